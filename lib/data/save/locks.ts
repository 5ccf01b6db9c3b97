import type { LockQuery, Match, Model, Store, Values } from '../../core/contracts/store';
import { keyOf, rowIdentity } from '../../core/plan/keys';
import { getOrCreate } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { nameOfModel } from '../../core/support/model-names';
import {
  asPredicate,
  checkUnderstood,
  findWithin,
  isUnrestricted,
  readsOtherTables,
  UNRESTRICTED,
  type Restriction,
} from '../scopes/restriction';
import { findRowsWithin } from '../scopes/visible-rows';

export type Purpose = NonNullable<LockQuery['purpose']>;

/** A stored row that a write needs, and the scope that it must be within. */
export interface Wanted {
  readonly model: Model;
  readonly row: object;
  readonly purpose: Purpose;
  readonly restriction: Restriction;
  /** A soft-deleted row counts as gone. */
  readonly liveOnly: boolean;
  /** A row to link that the save may also write to. Two saves that shared its lock would deadlock. */
  readonly alone?: boolean;
  /** Its current values are needed, also from a store whose lock does not give them. */
  readonly isRead?: boolean;
}

const STRONGEST_FIRST: Purpose[] = ['delete', 'update', 'link'];

/** Names a row, for those who wait for it and for messages. */
export function nameOfRow(store: Store, model: Model, row: object): string {
  return `${nameOfModel(model)} ${identityOf(keyOf(row, store.describe(model).primaryKey))}`;
}

/**
 * Locks rows in one order, by model and then by key, so that two writes cannot hold each other up. Gives each row as
 * it is now, or `undefined` where it is gone or outside its scope.
 */
export async function lockInOrder(store: Store, all: readonly Wanted[]): Promise<(object | undefined)[]> {
  const found = new Map<Wanted, object | undefined>();
  const lock = async (group: Wanted[], purpose: Purpose, restriction: Restriction, liveOnly: boolean): Promise<void> =>
    (await lockGroup(store, group, purpose, restriction, liveOnly)).forEach((row, at) => found.set(group[at], row));
  const later: Wanted[][] = [];

  for (const own of byModel(all)) {
    const purpose = STRONGEST_FIRST.find((one) => own.some((wanted) => wanted.purpose === one))!;
    const groups = byCondition(own);
    const [{ restriction, liveOnly }] = own;
    // A statement that has waited for a lock still sees other tables as they were before, and on MySQL such a read fixes
    // the transaction's snapshot. So a scope through a relation is checked once all locks are held.
    if (groups.length === 1 && !readsOtherTables(restriction.predicate)) {
      await lock(own, purpose, restriction, liveOnly);
    } else if (store.lockRows ?? store.lock) {
      await lock(own, purpose, UNRESTRICTED, false);
      later.push(...groups.filter(([first]) => first.liveOnly || !isUnrestricted(first.restriction)));
    } else later.push(...groups);
  }
  for (const group of later) {
    const [{ purpose, restriction, liveOnly }] = group;
    await lock(group, purpose, restriction, liveOnly);
  }
  return all.map((wanted) => found.get(wanted));
}

/** Finds a row to link for each key. Under a scope it is locked too, so that it cannot leave before the commit. */
export async function findAndLock(
  store: Store,
  model: Model,
  restriction: Restriction,
  keys: Values[],
): Promise<(object | undefined)[]> {
  const matches = await findWithin(store, model, restriction, keys);
  return keepLocked(store, model, restriction, matches);
}

/** The first row of each match, unless it turns out under its lock to have left the scope. */
export async function keepLocked(
  store: Store,
  model: Model,
  restriction: Restriction,
  matches: Match[],
): Promise<(object | undefined)[]> {
  const rows = matches.map((match) => match.rows.at(0));
  if (!store.lockRows || isUnrestricted(restriction)) return rows;
  const lock = { model, purpose: 'link', restriction, liveOnly: true } as const;
  const locked = await lockInOrder(
    store,
    rows.flatMap((row) => (row ? [{ ...lock, row }] : [])),
  );
  let next = 0;
  return rows.map((row) => (row && locked[next++] ? row : undefined));
}

function byModel(all: readonly Wanted[]): Wanted[][] {
  const groups = new Map<Model, Wanted[]>();
  for (const wanted of all) getOrCreate(groups, wanted.model, () => []).push(wanted);
  return [...groups].sort(([left], [right]) => (nameOfModel(left) < nameOfModel(right) ? -1 : 1)).map(([, own]) => own);
}

function byCondition(own: Wanted[]): Wanted[][] {
  if (own.length === 1) return [own];
  const identities = new Map<Restriction, string>();
  const groups = new Map<string, Wanted[]>();
  for (const wanted of own) {
    const identity = getOrCreate(identities, wanted.restriction, () => identityOf(wanted.restriction));
    getOrCreate(groups, `${wanted.liveOnly} ${wanted.purpose} ${identity}`, () => []).push(wanted);
  }
  return [...groups.values()];
}

async function lockGroup(
  store: Store,
  group: Wanted[],
  purpose: Purpose,
  restriction: Restriction,
  liveOnly: boolean,
): Promise<(object | undefined)[]> {
  const [{ model }] = group;
  const objects = group.map(({ row }) => row);
  checkUnderstood(store, restriction, `The scope of ${nameOfModel(model)}`);
  const isScoped = !isUnrestricted(restriction);
  const predicate = isScoped && store.understandsPredicates ? asPredicate(restriction) : undefined;
  if (store.lockRows && (predicate || !isScoped))
    return store.lockRows({ model, objects, predicate, purpose, liveOnly, alone: group.some(({ alone }) => alone) });

  // This store's lock, if it has one, gives no rows and has no shared mode.
  const isLocked = store.lock !== undefined && purpose !== 'link';
  const exists = !isLocked
    ? []
    : await (predicate ? store.lock!(model, objects, predicate) : store.lock!(model, objects));
  const mustFind = purpose === 'link' || (isScoped && !(isLocked && predicate));
  const { primaryKey } = store.describe(model);
  const mayFind = group.some(({ isRead }) => isRead) && objects.every((row) => rowIdentity(row, primaryKey));
  const current = mustFind || mayFind ? await findRowsWithin(store, model, restriction, objects) : [];
  return objects.map((row, at) => (exists[at] === false ? undefined : (current[at] ?? (mustFind ? undefined : row))));
}
