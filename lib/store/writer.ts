import type { SaveInfo } from '../contracts/info';
import type { Model, Store } from '../contracts/store';
import { FrameInfo } from '../engine/info';
import { DefinitionError } from '../errors/definition-error';
import { needStore } from '../plan/environment';
import { referenceTo, rowIdentity } from '../plan/keys';
import { getOrCreate, getPath, isRecord, setOwn, setPath, toList, type Row } from '../support/objects';
import { identityOf } from '../support/values';
import { fillDraft, type Children, type Draft } from './draft';

/** The children of one parent under one relation, and the stored ones that the input does not list. */
interface Family extends Children {
  readonly parent: Draft;
  readonly attribute: string;
  unlisted: object[];
}

/** Writes drafts level by level, so that all rows of one model on one level share their queries. */
export class Writer {
  /** Every draft that went to the store, for tracing a refused write back to the input. */
  readonly written: Draft[] = [];

  constructor(private readonly store: Store | undefined) {}

  async write(drafts: Draft[]): Promise<void> {
    const byModel = new Map<Model, Draft[]>();
    for (const draft of drafts) {
      if (!(await this.writeByHook(draft))) getOrCreate(byModel, draft.model!, () => []).push(draft);
    }
    for (const [model, rows] of byModel) await this.writeRows(model, rows);
  }

  /** Hands the caller's own objects their new values. This waits for the commit, so that a failed save changes none. */
  applyToInstances(): void {
    for (const { instance, stored } of this.written) if (instance && stored) Object.assign(instance, stored);
  }

  private async writeByHook(draft: Draft): Promise<boolean> {
    const { frame, instance, extra, model } = draft;
    const { dto, create, update, Blank } = frame.shape!;
    const hook = draft.isImplied ? undefined : instance ? update : create;
    if (!hook) {
      if (model) return false;
      const needed = instance ? 'update(instance, data, info)' : 'create(data, info)';
      throw new DefinitionError(
        `${dto.name} has no model, so save needs static ${needed}. Add it, or add @Meta({ model }).`,
      );
    }
    const data = new Blank();
    for (const [key, value] of Object.entries({ ...frame.data, ...extra })) setOwn(data, key, value);
    const info: SaveInfo = Object.assign(new FrameInfo(frame, undefined), { store: this.store });
    const stored = (await hook.run.apply(dto, instance ? [instance, data, info] : [data, info])) ?? instance;
    if (stored === undefined)
      throw new DefinitionError(`${dto.name}.create returned nothing. Return the stored object.`);
    draft.stored = stored;
    draft.instance = undefined;
    return true;
  }

  private async writeRows(model: Model, drafts: Draft[]): Promise<void> {
    const store = needStore(this.store, 'save', 'insert', 'update');
    const { primaryKey } = store.describe(model);
    for (const draft of drafts) {
      fillDraft(draft, store);
      this.written.push(draft);
    }
    const families = await this.familiesOf(model, drafts);
    const referred = families.filter(({ relation }) => !relation.heldBy);
    const dependent = families.filter(({ relation }) => relation.heldBy);

    // Whatever holds a foreign key is written after the row that it refers to.
    await this.write(referred.flatMap((family) => family.drafts));
    for (const family of referred) family.parent.values[family.attribute] = valueOf(family, (child) => child.stored!);
    await this.insertAndUpdate(model, drafts);

    await this.dropUnlisted(families);
    for (const { parent, drafts: children, relation } of dependent) {
      const reference = referenceTo(parent.stored!, relation.references ?? primaryKey);
      for (const child of children) child.extra[relation.heldBy!] = reference;
    }
    await this.write(dependent.flatMap((family) => family.drafts));
    for (const family of families) setPath(family.parent.stored as Row, family.attribute, valueOf(family, resultOf));
  }

  private async insertAndUpdate(model: Model, drafts: Draft[]): Promise<void> {
    const store = needStore(this.store, 'save', 'insert', 'update');
    const { primaryKey, generatesKey } = store.describe(model);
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

  /** Reads, inside the transaction, which children the updated parents have now. */
  private async familiesOf(model: Model, drafts: Draft[]): Promise<Family[]> {
    const families = drafts.flatMap((parent) =>
      [...parent.children].map(([attribute, children]): Family => ({ ...children, parent, attribute, unlisted: [] })),
    );
    const updated = families.filter(({ parent }) => parent.instance);
    for (const attribute of new Set(updated.map((family) => family.attribute))) {
      const store = needStore(this.store, 'Saving nested objects', 'load');
      const group = updated.filter((family) => family.attribute === attribute);
      const { primaryKey } = store.describe(group[0].relation.model);
      const current = await store.load(
        model,
        group.map(({ parent }) => parent.instance!),
        attribute,
      );
      group.forEach((family, index) => {
        const stored = toList(current[index]).filter(isRecord);
        for (const child of family.drafts) if (child.isImplied) child.instance = stored.at(0);
        const listed = new Set(family.drafts.map(({ instance }) => instance && rowIdentity(instance, primaryKey)));
        family.unlisted = stored.filter((row) => !listed.has(rowIdentity(row, primaryKey)));
      });
    }
    return families;
  }

  /** Deletes orphans where the field says so. A single child that holds the key, and was set to `null`, is unlinked. */
  private async dropUnlisted(families: Family[]): Promise<void> {
    const orphans = new Map<Model, object[]>();
    for (const { relation, unlisted, deletesOrphans } of families) {
      if (deletesOrphans) {
        for (const row of unlisted) getOrCreate(orphans, relation.model, () => []).push(row);
      } else if (relation.kind === 'one-to-one' && relation.heldBy && unlisted.length > 0) {
        await this.store!.update!(relation.model, [{ instance: unlisted[0], values: { [relation.heldBy]: null } }]);
      }
    }
    for (const [model, rows] of orphans) await needStore(this.store, "orphans: 'delete'", 'remove').remove(model, rows);
  }
}

/** The caller's own object for an update, and the new one for an insert. */
export function resultOf({ instance, stored }: Draft): object {
  return instance ?? stored!;
}

function valueOf({ relation, drafts, unlisted, deletesOrphans }: Family, pick: (child: Draft) => object): unknown {
  const listed = drafts.map(pick);
  return relation.kind.endsWith('many') ? [...(deletesOrphans ? [] : unlisted), ...listed] : (listed.at(0) ?? null);
}
