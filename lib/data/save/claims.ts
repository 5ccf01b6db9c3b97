import type { Model, Store } from '../../core/contracts/store';
import { rowIdentity } from '../../core/plan/keys';
import type { Shape } from '../../core/plan/shape';
import { getOrCreate, isRecord, toList } from '../../core/support/objects';
import { holdsForeignKey } from '../scopes/conditions';
import { UNRESTRICTED } from '../scopes/restriction';
import type { CallerScopes } from '../scopes/scopes';
import { mayLackRows, seenRelationOf } from '../scopes/seen-rows';
import { findRowsWithin } from '../scopes/visible-rows';
import { changedProperties } from './comparison';
import { lockInOrder, nameOfRow, type Wanted } from './locks';
import { isContended, RowChanged } from './retries';

/** A row that was checked before the transaction, and must still be what it was. */
export interface Claim extends Wanted {
  /** User code may have read its values. If one has changed, that code must run again. */
  readonly isWatched: boolean;
  /** The error for a row that is gone or has left its scope. Without one, that counts as a change. */
  refusal?(): Error;
  /** Sees the row under its lock, before any change is looked for. */
  onLocked?(current: object): void;
  /** Given where the row's loaded lists are watched too: what its caller sees, and the class that it was loaded for. */
  readonly viewer?: { readonly scopes: CallerScopes; readonly shape: Shape };
}

/** How far loaded to-one relations are followed, as in `task.project.team`. */
const DEEPEST_RELATION = 3;

/** Throws before a transaction is begun in vain, where other writers are already waiting for a watched row. */
export function yieldToWaitingWriters(store: Store, claims: readonly Claim[]): void {
  const busy = claims.find(({ isWatched, model, row }) => isWatched && isContended(() => nameOfRow(store, model, row)));
  if (busy) throw new RowChanged(nameOfRow(store, busy.model, busy.row));
}

/** Locks the rows and checks them again. It comes first in a transaction. Gives each row as it is now. */
export async function confirmClaims(store: Store, given: readonly Claim[], isRetry: boolean): Promise<object[]> {
  const claims = [...given, ...loadedParentsOf(store, given)];
  const current = await lockInOrder(store, claims);
  const changeOf = ({ model, row }: Claim): RowChanged => new RowChanged(nameOfRow(store, model, row));

  const lost = claims.find((_, index) => !current[index]);
  if (lost) throw lost.refusal?.() ?? changeOf(lost);
  claims.forEach((claim, index) => claim.onLocked?.(current[index]!));

  for (const [index, claim] of claims.entries()) {
    const { isWatched, model, row } = claim;
    if (!isWatched || !hasReallyChanged(store, model, row, current[index]!)) continue;
    const [again] = isRetry ? await lockInOrder(store, [claim]) : [];
    if (hasReallyChanged(store, model, row, current[index]!, again)) throw changeOf(claim);
  }
  const outdated = await findChangedList(store, given, isRetry);
  if (outdated) throw changeOf(outdated);
  return current as object[];
}

/**
 * `again` is a second read of the row, if there was one. A value that differs on every load, such as a link that a
 * listener signs, is no other writer's doing.
 */
function hasReallyChanged(store: Store, model: Model, seen: object, now: object, again?: object): boolean {
  const unsteady = again ? changedProperties(store, model, again, now) : [];
  return changedProperties(store, model, seen, now).some((property) => !unsteady.includes(property));
}

/** The rows that came loaded under the to-one relations of the watched ones, where a rule or `authorize` may have looked. */
function loadedParentsOf(store: Store, claims: readonly Claim[]): Claim[] {
  const watched = claims.filter(({ isWatched }) => isWatched);
  const seen = new Set(watched.map(({ row }) => row));
  const parents: Claim[] = [];
  const follow = (model: Model, row: object, depth: number): void => {
    for (const [name, relation] of Object.entries(store.describe(model).relations)) {
      const parent = holdsForeignKey(relation!) ? seenRelationOf(row, name) : undefined;
      if (!isRecord(parent) || seen.has(parent) || !hasKey(store, relation!.model, parent)) continue;
      seen.add(parent);
      const lock = { purpose: 'link', restriction: UNRESTRICTED, liveOnly: false } as const;
      parents.push({ model: relation!.model, row: parent, ...lock, isWatched: true });
      if (depth < DEEPEST_RELATION) follow(relation!.model, parent, depth + 1);
    }
  };
  for (const { model, row } of watched) follow(model, row, 1);
  return parents;
}

/** Whether a row can be named. A view may have no key. */
export function hasKey(store: Store, model: Model, row: object): boolean {
  const { primaryKey } = store.describe(model);
  return primaryKey.length > 0 && rowIdentity(row, primaryKey) !== undefined;
}

/** Lists are read and not locked. Saves that change one through its owner take turns at the owner's lock. */
async function findChangedList(store: Store, claims: readonly Claim[], isRetry: boolean): Promise<Claim | undefined> {
  const byModel = new Map<Model, Claim[]>();
  for (const claim of claims)
    if (claim.isWatched && claim.viewer && store.load) getOrCreate(byModel, claim.model, () => []).push(claim);

  for (const [model, own] of byModel) {
    for (const [name, relation] of Object.entries(store.describe(model).relations)) {
      const owners = holdsForeignKey(relation!) ? [] : own.filter(({ row }) => seenRelationOf(row, name) !== undefined);
      if (owners.length === 0) continue;
      const objects = owners.map(({ row }) => row);
      const lists = await store.load!(model, objects, name);
      const again = isRetry ? await store.load!(model, objects, name) : undefined;
      for (const [index, owner] of owners.entries()) {
        const [now, second] = [lists[index], again?.[index]].map(rowsIn);
        if (await hasListChanged(store, relation!.model, name, owner, now, second)) return owner;
      }
    }
  }
  return undefined;
}

function rowsIn(value: unknown): object[] {
  return toList(value).filter(isRecord);
}

/** `again` is a second read of the list, if there was one. */
async function hasListChanged(
  store: Store,
  model: Model,
  relation: string,
  { row: owner, viewer }: Claim,
  now: object[],
  again: object[],
): Promise<boolean> {
  const { primaryKey } = store.describe(model);
  const [unseen, second] = [now, again].map((rows) => new Map(rows.map((row) => [rowIdentity(row, primaryKey), row])));
  for (const row of rowsIn(seenRelationOf(owner, relation)).filter((one) => hasKey(store, model, one))) {
    const identity = rowIdentity(row, primaryKey);
    const current = unseen.get(identity);
    if (!current || hasReallyChanged(store, model, row, current, second.get(identity))) return true;
    unseen.delete(identity);
  }
  if (unseen.size === 0 || mayLackRows(owner, relation, viewer!.shape)) return false;
  return (await findRowsWithin(store, model, await viewer!.scopes.of(model), [...unseen.values()])).some(Boolean);
}

/** Resolves the scopes that confirming these claims may need. */
export async function resolveScopesOf(store: Store, claims: readonly Claim[]): Promise<void> {
  for (const { isWatched, viewer, model, row } of claims) {
    if (!isWatched || !viewer) continue;
    for (const [name, relation] of Object.entries(store.describe(model).relations))
      if (!holdsForeignKey(relation!) && seenRelationOf(row, name) !== undefined)
        await viewer.scopes.resolve([relation!.model]);
  }
}
