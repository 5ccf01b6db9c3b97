import type { SaveInfo } from '../../core/contracts/info';
import type { Model, Store } from '../../core/contracts/store';
import { FrameInfo } from '../../core/engine/frame-info';
import { DefinitionError } from '../../core/errors/definition-error';
import { needStore } from '../../core/plan/environment';
import { referenceTo } from '../../core/plan/keys';
import type { Hook } from '../../core/plan/shape';
import { getOrCreate, getPath, isRecord, setOwn, setPath, type Row } from '../../core/support/objects';
import { setRelation } from '../../core/support/relations';
import { cloneValue, identityOf } from '../../core/support/values';
import { noteUnstoredValues } from '../model/unstored-values';
import { scopesOfRun } from '../scopes/in-validation';
import type { CallerScopes } from '../scopes/scopes';
import { hookOf, resultOf, type Draft } from './draft';
import { checkForeignKeyColumns, lookUpPlainKeys } from './foreign-key-columns';
import { lockInOrder } from './locks';
import { childListsOf, compareWithStored, dropUnlisted, linkedValue, relationValue } from './nested-children';
import type { Plan } from './plan';
import { refusalOf } from './refusals';
import { checkSharedColumns } from './shared-columns';
import type { SharedRows } from './shared-rows';
import { concealKeptLinks, keepHiddenLinks, type KeptLinks } from './stored-links';
import { dropUnchanged } from './unchanged';
import { nextVersion, raiseRemainingVersions } from './versions';

/** Writes a plan level by level, so that all rows of one model on one level share their queries. Its claims are locked by now. */
export class Writer {
  /** Every draft that went to the store or to a hook, for checking it afterwards and for tracing a refused write. */
  readonly written: Draft[] = [];
  private readonly keptLinks: KeptLinks[] = [];

  constructor(
    private readonly store: Store | undefined,
    private readonly shared: SharedRows | undefined,
  ) {}

  async writePlan({ roots, missing }: Plan): Promise<void> {
    if (missing.length > 0) await this.shared!.findOrCreate(missing);
    await this.write(roots);
    if (!this.store) return;
    await raiseRemainingVersions(this.store, this.written);
    concealKeptLinks(this.store, this.keptLinks);
  }

  /** Hands the caller's own objects their new values. This waits for the commit, so that a failed save changes none. */
  applyToInstances(): void {
    for (const { instance, stored } of this.written) if (instance && stored) Object.assign(instance, stored);
  }

  private async write(drafts: Draft[]): Promise<void> {
    const byModel = new Map<Model, Draft[]>();
    for (const draft of drafts) {
      if (draft.sameAs) continue;
      const hook = hookOf(draft);
      if (hook) await this.writeByHook(draft, hook);
      // A matched row is changed only where it holds the foreign key.
      else if (draft.isMatch && !draft.via!.heldBy) draft.stored = draft.instance;
      else getOrCreate(byModel, draft.model!, () => []).push(draft);
    }
    for (const [model, rows] of byModel) await this.writeRows(model, rows);
  }

  private async writeByHook(draft: Draft, hook: Hook): Promise<void> {
    const { frame, instance, extra, values } = draft;
    const { dto, Blank } = frame.shape!;
    const data = new Blank();
    for (const [key, value] of Object.entries({ ...frame.data, ...values, ...extra }))
      setOwn(data, key, this.shared ? this.shared.withRows(value, frame.run.environment.shapes) : value);
    const info: SaveInfo = Object.assign(new FrameInfo(frame, undefined), { store: this.store });
    this.written.push(draft);
    draft.isWrittenByHook = true;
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
      this.written.push(draft);
      this.shared!.fillIn(draft);
    }
    const updates = drafts.filter((draft) => draft.instance);
    await this.lockLateComers(model, updates);
    for (const [scopes, own] of byCaller(store, drafts)) await checkForeignKeyColumns(store, scopes, model, own);
    await lookUpPlainKeys(store, model, drafts);
    if (updates.length > 0)
      for (const links of await keepHiddenLinks(store, model, updates)) this.keptLinks.push(links);
    await this.applyPatches(store, model, drafts);

    const lists = childListsOf(drafts);
    await this.shared!.match(lists);
    await compareWithStored(store, model, lists);
    const referred = lists.filter(({ relation }) => !relation.heldBy);
    const dependent = lists.filter(({ relation }) => relation.heldBy);

    // Whatever holds a foreign key is written after the row that it refers to.
    await this.write(inCreationOrder(referred.flatMap((list) => list.drafts)));
    for (const list of referred) {
      // First among the values, so that a foreign key column in `extra` wins over it.
      const { parent, attribute } = list;
      parent.values = { [attribute]: undefined, ...parent.values };
      parent.values[attribute] = linkedValue(list);
    }
    await this.insertAndUpdate(model, drafts);

    await dropUnlisted(store, lists);
    for (const { parent, drafts: children, relation } of dependent) {
      const reference = referenceTo(parent.stored!, relation.references ?? primaryKey);
      for (const child of children) placeUnder(child, relation.heldBy!, reference);
    }
    await this.write(dependent.flatMap((list) => list.drafts));
    for (const list of lists) setRelation(list.parent.stored!, list.attribute, relationValue(list, resultOf));
  }

  /** The row behind a dotted `source`, or one that `matchBy` has found, is known only inside the transaction. */
  private async lockLateComers(model: Model, updates: Draft[]): Promise<void> {
    const late = updates.filter(({ current }) => !current);
    if (late.length === 0) return;
    const lock = { model, purpose: 'update', liveOnly: false } as const;
    const wanted = late.map(({ instance, restriction }) => ({ ...lock, row: instance!, restriction }));
    (await lockInOrder(this.store!, wanted)).forEach((current, index) => {
      if (!current) throw refusalOf(late[index].frame, this.store!, 'does_not_exist');
      late[index].current = current;
    });
  }

  private async insertAndUpdate(model: Model, drafts: Draft[]): Promise<void> {
    const store = needStore(this.store, 'save', 'insert', 'update');
    const { primaryKey, generatesKey } = store.describe(model);
    for (const draft of drafts) {
      checkSharedColumns(draft, store);
      noteUnstoredValues(draft.values, draft.unstored);
    }
    // Updates go first: they may give up a unique value that a new row takes.
    const updates = drafts.filter((draft) => draft.instance);
    for (const draft of updates) {
      const { values, instance, version } = draft;
      const isKept = (property: string): boolean =>
        generatesKey || identityOf(values[property]) === identityOf(getPath(instance, property));
      for (const property of primaryKey.filter(isKept)) Reflect.deleteProperty(values, property);
      dropUnchanged(draft, store);
      if (version && draft.isChanged) values[version.column] ??= nextVersion(draft);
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
      const rows = updates.map((draft) => draft.current!);
      const isLocked = store.lockRows !== undefined && rows.every((row) => getPath(row, column) !== undefined);
      const current =
        store.load && !isLocked && updates.length > 0
          ? await store.load(model, rows, column)
          : rows.map((row) => cloneValue(getPath(row, column)));
      updates.forEach(({ values }, index) => (values[column] = current[index]));
      for (const { values, patches } of patched) {
        if (!isRecord(values[column])) values[column] = {};
        for (const patch of patches)
          if (patch.column === column) setPath(values[column] as Row, patch.path, patch.value);
      }
    }
  }
}

/** Set anew, so that it comes after any submitted value for the same column. */
function placeUnder(child: Draft, relation: string, parent: object): void {
  child.extra[relation] = parent;
  if (hookOf(child)) return;
  child.children.delete(relation);
  Reflect.deleteProperty(child.values, relation);
  child.values[relation] = parent;
}

/** Shared rows are created in one order, so that two saves with the same new values cannot hold each other up. */
function inCreationOrder(drafts: Draft[]): Draft[] {
  const shared = drafts.filter(({ matchKey }) => matchKey !== undefined);
  if (shared.length === 0) return drafts;
  shared.sort((left, right) => (left.matchKey! < right.matchKey! ? -1 : 1));
  return [...shared, ...drafts.filter(({ matchKey }) => matchKey === undefined)];
}

/** Leaves out what belongs to a call without the `scopes` setting. */
function byCaller(store: Store, drafts: Draft[]): Map<CallerScopes, Draft[]> {
  const groups = new Map<CallerScopes, Draft[]>();
  for (const draft of drafts) {
    const { run } = draft.frame;
    if (run.environment.scopes.length > 0) getOrCreate(groups, scopesOfRun(run, store), () => []).push(draft);
  }
  return groups;
}
