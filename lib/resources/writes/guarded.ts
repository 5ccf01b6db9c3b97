// What every write of a view set shares: the rows that it depends on, trying again, and the statuses of its refusals.
import type { Info } from '../../core/contracts/info';
import { ValidationError } from '../../core/errors/validation-error';
import type { Claim } from '../../data/save/claims';
import { nameOfRow } from '../../data/save/locks';
import { RowChanged, untilUnchanged, WriteConflictError } from '../../data/save/retries';
import { fetchCurrent } from '../../data/save/revalidation';
import { isUnrestricted } from '../../data/scopes/restriction';
import { noteAsFetched } from '../../data/scopes/seen-rows';
import { conflict, forbidden, notFound, Refusal } from '../refusal';
import type { Resource } from '../resource';

const OUT_OF_REACH = 'This change would put the object out of your reach.';
const NOT_YOURS = 'You may not change this object.';
const BUSY = 'Others are changing the same objects. Try again in a moment.';
const RETRY_AFTER_IN_SECONDS = 1;

/** Runs a write until no row has changed under it. `onReference` words a refusal by a foreign key. */
export async function guardedWrite<Result>(
  resource: Resource,
  onReference: string,
  attempt: (isRetry: boolean) => Promise<Result>,
): Promise<Result> {
  try {
    return await untilUnchanged(attempt);
  } catch (error) {
    throw refusalFor(resource, error, onReference) ?? error;
  }
}

function refusalFor({ store, route }: Resource, error: unknown, onReference: string): Refusal | undefined {
  if (error instanceof ValidationError) {
    const isReference = error.cause !== undefined && store.violation?.(error.cause)?.kind === 'reference';
    return refusalForIssues(error) ?? (isReference ? conflict(onReference, error) : undefined);
  }
  const { kind, isElsewhere } = store.violation?.(error) ?? {};
  if (error instanceof WriteConflictError || kind === 'busy')
    return new Refusal(503, BUSY, { cause: error, retryAfter: RETRY_AFTER_IN_SECONDS });
  if (route.action !== 'destroy') return undefined;
  if (kind === 'reference') return conflict(onReference, error);
  return kind === 'policy' && !isElsewhere ? forbidden(NOT_YOURS, error) : undefined;
}

/** Two codes say more than that the input is bad. */
export function refusalForIssues(error: ValidationError): Refusal | undefined {
  const stale = error.issues.find(({ code }) => code === 'stale');
  if (stale) return conflict(stale.message, error);
  return error.issues.some(({ code }) => code === 'out_of_scope') ? forbidden(OUT_OF_REACH, error) : undefined;
}

/**
 * The error for a row that was found, and is not there under its lock. The next attempt will not find it and answer
 * accordingly, unless the database lets the caller read the row but not change it.
 */
export function lostRow({ store, model }: Resource, row: object): Error {
  return new RowChanged(nameOfRow(store, model, row), forbidden(NOT_YOURS));
}

/** Runs `authorize` on fetched rows, and gives the rows to go on with. Empty places stay. */
export async function authorized<Row extends object | undefined>(
  resource: Resource,
  fetched: Row[],
  isRetry: boolean,
  infoOf: (row: object, index: number) => Info = (row) => resource.info(row),
): Promise<Row[]> {
  const { store, model, scope } = resource;
  const found = fetched.filter((row) => row !== undefined);
  const current = isRetry && found.length > 0 ? await fetchCurrent(store, model, found, scope) : found;
  const lost = current.indexOf(undefined);
  if (lost >= 0) throw lostRow(resource, found[lost]);

  let next = 0;
  const rows = fetched.map((row) => row && current[next++]) as Row[];
  if (isRetry || resource.hooks.authorize) for (const row of current) noteAsFetched(row!);
  await resource.authorizeAll(rows.flatMap((row, index) => (row ? [infoOf(row, index)] : [])));
  return rows;
}

/** The parents that the path names. Where one has no scope, its foreign key is guard enough. */
export function claimsOnParents({ parents, store }: Resource): Claim[] {
  return parents
    .filter(({ model, restriction }) => !isUnrestricted(restriction) || store.describe(model).softDeletes)
    .map(({ model, row, restriction }) => {
      return { model, row, restriction, purpose: 'link', liveOnly: true, isWatched: false, refusal: () => notFound() };
    });
}
