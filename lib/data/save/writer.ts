import type { SaveInfo } from '../../core/contracts/info';
import type { Model, Store } from '../../core/contracts/store';
import { FrameInfo } from '../../core/engine/frame-info';
import { DefinitionError } from '../../core/errors/definition-error';
import { noteUnstoredValues } from '../model/unstored-values';
import { needStore } from '../../core/plan/environment';
import { referenceTo } from '../../core/plan/keys';
import type { Hook } from '../../core/plan/shape';
import { getOrCreate, getPath, isRecord, setOwn, setPath, type Row } from '../../core/support/objects';
import { setRelation } from '../../core/support/relations';
import { cloneValue, identityOf } from '../../core/support/values';
import { fillDraft, type Draft } from './draft';
import { dropUnlisted, familiesOf, linkedValue, relationValue } from './nested-children';
import { SaveScopes } from './save-scopes';

/** Writes drafts level by level, so that all rows of one model on one level share their queries. */
export class Writer {
  /** Every draft that went to the store, for tracing a refused write back to the input. */
  readonly written: Draft[] = [];
  private readonly scopes: SaveScopes | undefined;

  constructor(private readonly store: Store | undefined) {
    this.scopes = store && new SaveScopes(store);
  }

  async write(drafts: Draft[]): Promise<void> {
    await this.scopes?.impose(drafts);
    const byModel = new Map<Model, Draft[]>();
    for (const draft of drafts) {
      const hook = hookOf(draft);
      if (hook) await this.writeByHook(draft, hook);
      else getOrCreate(byModel, draft.model!, () => []).push(draft);
    }
    for (const [model, rows] of byModel) await this.writeRows(model, rows);
  }

  /** Refuses the save if it has taken a row out of its scope. */
  async verifyScopes(exempt: Set<Draft>): Promise<void> {
    this.scopes?.concealKeptLinks();
    await this.scopes?.verify(exempt);
  }

  /** Hands the caller's own objects their new values. This waits for the commit, so that a failed save changes none. */
  applyToInstances(): void {
    for (const { instance, stored } of this.written) if (instance && stored) Object.assign(instance, stored);
  }

  private async writeByHook(draft: Draft, hook: Hook): Promise<void> {
    const { frame, instance, extra, model } = draft;
    const { dto, Blank } = frame.shape!;
    if (instance && this.scopes?.holds(draft)) await this.scopes.lock(model!, [draft]);
    const data = new Blank();
    for (const [key, value] of Object.entries({ ...frame.data, ...extra })) setOwn(data, key, value);
    const info: SaveInfo = Object.assign(new FrameInfo(frame, undefined), { store: this.store });
    const stored = (await hook.run.apply(dto, instance ? [instance, data, info] : [data, info])) ?? instance;
    if (stored === undefined)
      throw new DefinitionError(`${dto.name}.create returned nothing. Return the stored object.`);
    draft.stored = stored;
    draft.instance = undefined;
  }

  private async writeRows(model: Model, drafts: Draft[]): Promise<void> {
    const store = needStore(this.store, 'save', 'insert', 'update');
    const { primaryKey } = store.describe(model);
    for (const draft of drafts) {
      fillDraft(draft, store);
      this.written.push(draft);
    }
    // Concurrent saves of one row take turns from here on, so that each sees the links and children of the last.
    const [scopes, updates] = [this.scopes!, drafts.filter((draft) => draft.instance)];
    await scopes.lock(model, updates);
    await scopes.checkRawKeys(model, drafts);
    await scopes.keepHiddenLinks(model, updates);
    await this.applyPatches(store, model, drafts);
    const families = await familiesOf(store, model, drafts, scopes);
    const referred = families.filter(({ relation }) => !relation.heldBy);
    const dependent = families.filter(({ relation }) => relation.heldBy);

    // Whatever holds a foreign key is written after the row that it refers to.
    await this.write(referred.flatMap((family) => family.drafts));
    for (const family of referred) {
      // First among the values, so that a foreign key column in `extra` wins over it.
      const { parent, attribute } = family;
      parent.values = { [attribute]: undefined, ...parent.values };
      parent.values[attribute] = linkedValue(family);
    }
    await this.insertAndUpdate(model, drafts);

    await dropUnlisted(store, families, scopes);
    for (const { parent, drafts: children, relation } of dependent) {
      const reference = referenceTo(parent.stored!, relation.references ?? primaryKey);
      for (const child of children) child.extra[relation.heldBy!] = reference;
    }
    await this.write(dependent.flatMap((family) => family.drafts));
    for (const family of families)
      setRelation(family.parent.stored!, family.attribute, relationValue(family, resultOf));
  }

  private async insertAndUpdate(model: Model, drafts: Draft[]): Promise<void> {
    const store = needStore(this.store, 'save', 'insert', 'update');
    const { primaryKey, generatesKey } = store.describe(model);
    for (const { values, unstored } of drafts) noteUnstoredValues(values, unstored);
    // Updates go first: they may give up a unique value that a new row takes.
    const updates = drafts.filter((draft) => draft.instance);
    for (const { values, instance } of updates) {
      const isKept = (property: string): boolean =>
        generatesKey || identityOf(values[property]) === identityOf(getPath(instance, property));
      for (const property of primaryKey.filter(isKept)) Reflect.deleteProperty(values, property);
    }
    const changes = updates.map(({ instance, values }) => ({ instance: instance!, values }));
    if (changes.length > 0) (await store.update(model, changes)).forEach((row, index) => (updates[index].stored = row));

    const inserts = drafts.filter((draft) => !draft.instance);
    const rows = inserts.map(({ values }) => values);
    if (rows.length > 0) (await store.insert(model, rows)).forEach((row, index) => (inserts[index].stored = row));
  }

  /** A value for a path into a JSON column keeps the other keys that the column has now. */
  private async applyPatches(store: Store, model: Model, drafts: Draft[]): Promise<void> {
    for (const column of new Set(drafts.flatMap(({ patches }) => patches.map((patch) => patch.column)))) {
      const patched = drafts.filter(({ patches }) => patches.some((patch) => patch.column === column));
      const updates = patched.filter(({ instance, values }) => instance && values[column] === undefined);
      const instances = updates.map((draft) => draft.instance!);
      const current =
        store.load && updates.length > 0
          ? await store.load(model, instances, column)
          : instances.map((row) => cloneValue(getPath(row, column)));
      updates.forEach(({ values }, index) => (values[column] = current[index]));
      for (const { values, patches } of patched) {
        if (!isRecord(values[column])) values[column] = {};
        for (const patch of patches)
          if (patch.column === column) setPath(values[column] as Row, patch.path, patch.value);
      }
    }
  }
}

/** The class's own `create` or `update`, which one without a model must have. */
function hookOf({ frame, instance, model, isImplied }: Draft): Hook | undefined {
  const { dto, create, update } = frame.shape!;
  const hook = isImplied ? undefined : instance ? update : create;
  if (hook || model) return hook;
  const needed = instance ? 'update(instance, data, info)' : 'create(data, info)';
  throw new DefinitionError(
    `${dto.name} has no model, so save needs static ${needed}. Add it, or add @Meta({ model }).`,
  );
}

/** The caller's own object for an update, and the new one for an insert. */
export function resultOf({ instance, stored }: Draft): object {
  return instance ?? stored!;
}
