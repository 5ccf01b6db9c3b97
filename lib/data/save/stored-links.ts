// The links that a row has before an update. Those that its caller cannot see must outlast the update.
import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import { getOwn, isRecord, toList } from '../../core/support/objects';
import { relationOf, setRelation } from '../../core/support/relations';
import { holdsForeignKey } from '../scopes/conditions';
import { scopesOfRun } from '../scopes/in-validation';
import { both, isUnrestricted, type Restriction } from '../scopes/restriction';
import { rowsOutside } from '../scopes/visible-rows';
import { haveSameRows } from './comparison';
import type { Draft } from './draft';
import { lockInOrder } from './locks';
import { refusalOf } from './refusals';

/** Linked rows that a save has kept although its caller cannot see them. */
export interface KeptLinks {
  readonly draft: Draft;
  readonly attribute: string;
  readonly hidden: Set<object>;
}

/** What each parent's caller may unlink under a relation; `undefined` if that is everything. */
export async function unlinkScopesOf(
  store: Store,
  parents: Draft[],
  attribute: string,
  relation: RelationInfo,
): Promise<Restriction[] | undefined> {
  const restrictions: Restriction[] = [];
  for (const { frame, fieldScopes } of parents) {
    const scopes = scopesOfRun(frame.run, store);
    const general = await (relation.heldBy ? scopes.toChange(relation.model, relation) : scopes.of(relation.model));
    const own = fieldScopes?.get(attribute);
    restrictions.push(own ? both(own, general) : general);
  }
  return restrictions.every(isUnrestricted) ? undefined : restrictions;
}

/** For each parent, those of its rows that are outside its restriction. Rows that unlinking would change are locked. */
export async function hiddenAmong(
  store: Store,
  { model, heldBy }: RelationInfo,
  lists: object[][],
  restrictions: Restriction[],
): Promise<Set<object>[]> {
  const groups = lists.map((rows, index) => ({ rows, restriction: restrictions[index] }));
  if (!heldBy || !store.lockRows) return rowsOutside(store, model, groups);
  const wanted = groups.flatMap(({ rows, restriction }) =>
    rows.map((row) => ({ model, row, restriction, purpose: 'update' as const, liveOnly: false })),
  );
  const locked = await lockInOrder(store, wanted);
  let next = 0;
  return lists.map((rows) => new Set(rows.filter(() => !locked[next++])));
}

/** Adds to each submitted list of keys the linked rows that its caller cannot see. A `null` for such a row changes nothing. */
export async function keepHiddenLinks(store: Store, model: Model, updates: Draft[]): Promise<KeptLinks[]> {
  const kept: KeptLinks[] = [];
  for (const [attribute, relation] of Object.entries(store.describe(model).relations)) {
    const isOwn = holdsForeignKey(relation!);
    const given = updates.filter(({ values }) =>
      isOwn ? values[attribute] === null : getOwn(values, attribute) !== undefined,
    );
    if (given.length === 0) continue;
    const restrictions = await unlinkScopesOf(store, given.filter(isClients(attribute)), attribute, relation!);
    const storeHides = isOwn && Boolean(store.hidesRows?.(relation!.model));
    // Only a version needs to know whether a list has changed. The store writes just the difference anyway.
    const comparesLists = !isOwn && given.some(isUnderVersion);
    if (!restrictions && !storeHides && !comparesLists) continue;

    const instances = given.map(({ instance }) => instance!);
    const loaded = await needStore(store, 'A scoped relation', 'load').load(model, instances, attribute);
    const stored = new Map(given.map((draft, index) => [draft, toList(loaded[index]).filter(isRecord)]));
    const parents = given.filter(isClients(attribute));
    const lists = parents.map((draft) => stored.get(draft)!);
    // The store has given `null` for a row that it hides, too.
    if (storeHides) lists.forEach((rows, index) => rows.length > 0 || delete parents[index].values[attribute]);

    const hidden = restrictions ? await hiddenAmong(store, relation!, lists, restrictions) : [];
    for (const [index, draft] of parents.entries()) {
      if (!hidden[index]?.size) continue;
      const { values } = draft;
      kept.push({ draft, attribute, hidden: hidden[index] });
      if (relation!.kind.endsWith('many')) values[attribute] = [...toList(values[attribute] ?? []), ...hidden[index]];
      else if (values[attribute] === null) Reflect.deleteProperty(values, attribute);
      else throw refusalOf(draft.frame, store, 'invalid.constraint');
    }
    const { primaryKey } = store.describe(relation!.model);
    for (const draft of comparesLists ? given.filter(({ values }) => values[attribute] !== undefined) : []) {
      const rows = toList(draft.values[attribute] ?? []).map((one) => (isRecord(one) ? one : { [primaryKey[0]]: one }));
      draft.isChanged ||= !haveSameRows(rows, stored.get(draft)!, primaryKey);
    }
  }
  return kept;
}

function isClients(attribute: string): (draft: Draft) => boolean {
  return ({ extra }) => !Object.hasOwn(extra, attribute);
}

function isUnderVersion({ version, parent }: Draft): boolean {
  return version !== undefined || (parent !== undefined && isUnderVersion(parent));
}

/** Leaves the kept rows out of what the save gives back. */
export function concealKeptLinks(store: Store, kept: KeptLinks[]): void {
  for (const { draft, attribute, hidden } of kept.filter((links) => links.draft.stored)) {
    const { model } = store.describe(draft.model!).relations[attribute]!;
    const identify = (row: object): unknown => rowIdentity(row, store.describe(model).primaryKey);
    const identities = new Set([...hidden].map(identify));
    const value = relationOf(draft.stored!, attribute);
    const visible = Array.isArray(value) ? value.filter((row: object) => !identities.has(identify(row))) : null;
    setRelation(draft.stored!, attribute, visible);
  }
}
