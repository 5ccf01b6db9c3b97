import type { Model, Store } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate, isRecord, toList } from '../../core/support/objects';
import { removalReachesHiddenRow } from '../scopes/cascade';
import { readCondition } from '../scopes/conditions';
import { scopesOfRun } from '../scopes/in-validation';
import { is } from '../scopes/operators';
import { asPredicate } from '../scopes/restriction';
import type { CallerScopes } from '../scopes/scopes';
import type { Children, Draft } from './draft';
import { refusalOf } from './refusals';
import { hiddenAmong, unlinkScopesOf } from './stored-links';

/** The children of one parent under one relation, and the stored ones that the input does not list. */
export interface ChildList extends Children {
  readonly parent: Draft;
  readonly attribute: string;
  unlisted: object[];
  /** The stored ones that the caller cannot see, which stay as they are. */
  hidden: object[];
}

export function childListsOf(drafts: Draft[]): ChildList[] {
  return drafts.flatMap((parent) =>
    [...parent.children].map(([attribute, children]) => ({ ...children, parent, attribute, unlisted: [], hidden: [] })),
  );
}

/** Reads, inside the transaction, which children the updated parents have now. */
export async function compareWithStored(store: Store, model: Model, lists: ChildList[]): Promise<void> {
  // A dotted source beside the relation itself is about the object that was submitted.
  const isRedirected = ({ parent, attribute, field }: ChildList): boolean =>
    !field && isRecord(parent.values[attribute]);
  for (const list of lists.filter(isRedirected)) list.drafts[0].instance = list.parent.values[list.attribute] as object;

  const updated = lists.filter((list) => list.parent.instance && !isRedirected(list));
  for (const attribute of new Set(updated.map((list) => list.attribute))) {
    const group = updated.filter((list) => list.attribute === attribute);
    const [{ relation }] = group;
    const parents = group.map(({ parent }) => parent);
    const instances = parents.map(({ instance }) => instance!);
    const current = await needStore(store, 'Saving nested objects', 'load').load(model, instances, attribute);
    group.forEach((list, index) => compare(list, toList(current[index]).filter(isRecord), store));

    const restrictions = await unlinkScopesOf(store, parents, attribute, relation);
    const unlisted = group.map((list) => list.unlisted);
    (restrictions ? await hiddenAmong(store, relation, unlisted, restrictions) : []).forEach((hidden, index) => {
      group[index].hidden = [...hidden];
      group[index].unlisted = group[index].unlisted.filter((row) => !hidden.has(row));
    });
    for (const list of group) list.parent.isChanged ||= list.unlisted.length > 0 && losesUnlisted(list);
  }
}

function compare(list: ChildList, stored: object[], store: Store): void {
  const { primaryKey } = store.describe(list.relation.model);
  const storedKeys = new Set(stored.map((row) => rowIdentity(row, primaryKey)));
  const unlisted = new Map(stored.map((row) => [rowIdentity(row, primaryKey), row]));
  for (const child of list.drafts) {
    if (child.isImplied && !child.isMatch) child.instance = stored.at(0);
    const identity = child.instance && rowIdentity(child.instance, primaryKey);
    if (child.isMatch) list.parent.isChanged ||= !storedKeys.has(identity);
    // The child may have gone to another parent since it was validated.
    if (child.instance && !unlisted.delete(identity) && !child.isMatch)
      throw refusalOf(child.frame, store, 'does_not_exist');
  }
  list.unlisted = [...unlisted.values()];
}

function losesUnlisted({ deletesOrphans, relation }: ChildList): boolean {
  return deletesOrphans || relation.kind.endsWith('one');
}

/** Deletes orphans where the field says so. A single child that holds the key, and was set to `null`, is unlinked. */
export async function dropUnlisted(store: Store, lists: ChildList[]): Promise<void> {
  const byAttribute = new Map<string, ChildList[]>();
  for (const list of lists) {
    const { relation, unlisted, deletesOrphans } = list;
    // A row that other parents may share has lost its link by now, and stays.
    const isDropped = deletesOrphans
      ? relation.kind.startsWith('one')
      : relation.kind === 'one-to-one' && relation.heldBy;
    if (isDropped && unlisted.length > 0)
      getOrCreate(byAttribute, `${list.attribute} ${deletesOrphans}`, () => []).push(list);
  }
  for (const group of byAttribute.values()) {
    const [{ relation, deletesOrphans }] = group;
    const rows = await lockUnlisted(store, group);
    if (rows.length === 0) continue;
    if (deletesOrphans) {
      await checkRemoval(store, relation.model, group);
      await needStore(store, "orphans: 'delete'", 'remove').remove(relation.model, rows);
    } else {
      const changes = rows.map((instance) => ({ instance, values: { [relation.heldBy!]: null } }));
      await store.update!(relation.model, changes);
    }
  }
}

/** A child that has gone to another parent since it was read is no orphan. */
async function lockUnlisted(store: Store, group: ChildList[]): Promise<object[]> {
  const [{ relation, deletesOrphans }] = group;
  const { model, heldBy } = relation;
  const objects = group.flatMap(({ unlisted }) => unlisted);
  if (!store.lockRows || !store.understandsPredicates) return objects;
  const parents = group.map(({ parent }) => parent.stored!);
  const predicate = heldBy
    ? asPredicate(readCondition(store, model, { [heldBy]: is.in(parents) }, 'A save'))
    : undefined;
  const locked = await store.lockRows({ model, objects, predicate, purpose: deletesOrphans ? 'delete' : 'update' });
  const held = new Set(objects.filter((_, index) => locked[index]));
  for (const list of group) list.unlisted = list.unlisted.filter((row) => held.has(row));
  return [...held];
}

/** Refuses to delete orphans if the database would carry that on to a row that the caller cannot see. */
async function checkRemoval(store: Store, model: Model, group: ChildList[]): Promise<void> {
  const byCaller = new Map<CallerScopes, ChildList[]>();
  for (const list of group) {
    const { run } = list.parent.frame;
    if (run.environment.scopes.length > 0) getOrCreate(byCaller, scopesOfRun(run, store), () => []).push(list);
  }
  for (const [scopes, own] of byCaller) {
    const reaches = (lists: ChildList[]): Promise<boolean> =>
      removalReachesHiddenRow(
        store,
        scopes,
        model,
        lists.flatMap(({ unlisted }) => unlisted),
      );
    if (!(await reaches(own))) continue;
    for (const list of own)
      if (own.length === 1 || (await reaches([list]))) throw refusalOf(list.parent.frame, store, 'invalid.constraint');
  }
}

/** What the parent's side of the relation is to link to. */
export function linkedValue(list: ChildList): unknown {
  const visible = relationValue(list, (child) => child.stored!);
  return Array.isArray(visible) ? [...(visible as object[]), ...list.hidden] : (visible ?? list.hidden.at(0) ?? null);
}

/** What the relation holds after the save, as far as the caller can see. */
export function relationValue(
  { relation, drafts, unlisted, deletesOrphans }: ChildList,
  pick: (child: Draft) => object,
): unknown {
  // Two children with one `matchBy` value are one row.
  const listed = [...new Map(drafts.map((child) => [child.matchKey ?? child, pick(child.sameAs ?? child)])).values()];
  return relation.kind.endsWith('many') ? [...(deletesOrphans ? [] : unlisted), ...listed] : (listed.at(0) ?? null);
}
