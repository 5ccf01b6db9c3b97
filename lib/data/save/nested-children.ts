import type { Model, Store } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate, isRecord, toList } from '../../core/support/objects';
import type { Children, Draft } from './draft';
import { refusalOf } from './refusals';
import type { SaveScopes } from './save-scopes';

/** The children of one parent under one relation, and the stored ones that the input does not list. */
export interface Family extends Children {
  readonly parent: Draft;
  readonly attribute: string;
  unlisted: object[];
  /** The stored ones that the caller cannot see, which stay as they are. */
  hidden: object[];
}

/** Reads, inside the transaction, which children the updated parents have now. */
export async function familiesOf(store: Store, model: Model, drafts: Draft[], scopes: SaveScopes): Promise<Family[]> {
  const families = drafts.flatMap((parent) =>
    [...parent.children].map(([attribute, children]): Family => ({
      ...children,
      parent,
      attribute,
      unlisted: [],
      hidden: [],
    })),
  );
  // A dotted source beside the relation itself is about the object that was submitted.
  const isRedirected = ({ parent, attribute, drafts: [child] }: Family): boolean =>
    child?.isImplied && isRecord(parent.values[attribute]);
  for (const {
    parent,
    attribute,
    drafts: [child],
  } of families.filter(isRedirected))
    child.instance = parent.values[attribute] as object;

  const updated = families.filter((family) => family.parent.instance && !isRedirected(family));
  for (const attribute of new Set(updated.map((family) => family.attribute))) {
    const group = updated.filter((family) => family.attribute === attribute);
    const parents = group.map(({ parent }) => parent.instance!);
    const current = await needStore(store, 'Saving nested objects', 'load').load(model, parents, attribute);
    group.forEach((family, index) => compare(family, toList(current[index]).filter(isRecord), store));

    const unlisted = (): Promise<object[][]> => Promise.resolve(group.map((family) => family.unlisted));
    (
      await scopes.hiddenAmong(
        group.map(({ parent }) => parent),
        attribute,
        group[0].relation,
        unlisted,
      )
    )?.forEach((hidden, index) => {
      group[index].hidden = [...hidden];
      group[index].unlisted = group[index].unlisted.filter((row) => !hidden.has(row));
    });
  }
  return families;
}

function compare(family: Family, stored: object[], store: Store): void {
  const { primaryKey } = store.describe(family.relation.model);
  const unlisted = new Map(stored.map((row) => [rowIdentity(row, primaryKey), row]));
  for (const child of family.drafts) {
    if (child.isImplied) child.instance = stored.at(0);
    // The child may have gone to another parent since it was validated.
    if (child.instance && !unlisted.delete(rowIdentity(child.instance, primaryKey)))
      throw refusalOf(child.frame, store, 'does_not_exist');
  }
  family.unlisted = [...unlisted.values()];
}

/** Deletes orphans where the field says so. A single child that holds the key, and was set to `null`, is unlinked. */
export async function dropUnlisted(store: Store, families: Family[], scopes: SaveScopes): Promise<void> {
  const orphans = new Map<Model, Family[]>();
  for (const family of families) {
    const { relation, unlisted, deletesOrphans } = family;
    // A row that other parents may share has lost its link by now, and stays.
    if (deletesOrphans && relation.kind.startsWith('one')) {
      if (unlisted.length > 0) getOrCreate(orphans, relation.model, () => []).push(family);
    } else if (relation.kind === 'one-to-one' && relation.heldBy && unlisted.length > 0) {
      await store.update!(relation.model, [{ instance: unlisted[0], values: { [relation.heldBy]: null } }]);
    }
  }
  for (const [model, losing] of orphans) {
    await scopes.checkRemoval(model, losing);
    const rows = losing.flatMap(({ unlisted }) => unlisted);
    await needStore(store, "orphans: 'delete'", 'remove').remove(model, rows);
  }
}

/** What the parent's side of the relation is to link to. */
export function linkedValue(family: Family): unknown {
  const visible = relationValue(family, (child) => child.stored!);
  return Array.isArray(visible)
    ? [...(visible as object[]), ...family.hidden]
    : (visible ?? family.hidden.at(0) ?? null);
}

/** What the relation holds after the save, as far as the caller can see. */
export function relationValue(
  { relation, drafts, unlisted, deletesOrphans }: Family,
  pick: (child: Draft) => object,
): unknown {
  const listed = drafts.map(pick);
  return relation.kind.endsWith('many') ? [...(deletesOrphans ? [] : unlisted), ...listed] : (listed.at(0) ?? null);
}
