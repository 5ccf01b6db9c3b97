import type { Model, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import { checkUnderstood, findWithin, isUnrestricted, type Restriction } from './restriction';
import { keyOf, rowIdentity } from '../../core/plan/keys';
import { getOrCreate } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';

/** Fetches live rows again by their keys. One that is gone or outside the restriction is `undefined`. */
export async function findRowsWithin(
  store: Store,
  model: Model,
  restriction: Restriction,
  rows: object[],
): Promise<(object | undefined)[]> {
  const { primaryKey } = store.describe(model);
  if (rows.some((row) => rowIdentity(row, primaryKey) === undefined)) throw lacksKey(model);
  const keys = rows.map((row) => keyOf(row, primaryKey));
  return (await findWithin(store, model, restriction, keys)).map((match) => match.rows.at(0));
}

function lacksKey(model: Model): DefinitionError {
  return new DefinitionError(
    `A ${nameOfModel(model)} without its primary key cannot be held to its scope. Fetch or return it with its key.`,
  );
}

/** Stored rows of one model, and what they must be within. */
export interface ScopedRows {
  readonly rows: object[];
  readonly restriction: Restriction;
}

/** For each list, those of its rows that are outside its restriction. Equal restrictions share a query. */
export async function rowsOutside(store: Store, model: Model, lists: ScopedRows[]): Promise<Set<object>[]> {
  const { primaryKey } = store.describe(model);
  const identities = new Map<Restriction, string>();
  const groups = new Map<string, number[]>();
  lists.forEach(({ rows, restriction }, index) => {
    if (rows.length === 0 || (isUnrestricted(restriction) && !store.hidesRows?.(model))) return;
    getOrCreate(
      groups,
      getOrCreate(identities, restriction, () => identityOf(restriction)),
      () => [],
    ).push(index);
  });
  const identify = (row: object): string => {
    const identity = rowIdentity(row, primaryKey);
    if (identity !== undefined) return identity;
    throw lacksKey(model);
  };

  const outside = lists.map(() => new Set<object>());
  for (const indexes of groups.values()) {
    const { restriction } = lists[indexes[0]];
    checkUnderstood(store, restriction, `The scope of ${nameOfModel(model)}`);
    const distinct = [
      ...new Map(indexes.flatMap((index) => lists[index].rows.map((row) => [identify(row), row] as const))),
    ];
    const matches = await findWithin(
      store,
      model,
      restriction,
      distinct.map(([, row]) => keyOf(row, primaryKey)),
    );
    const hidden = new Set(
      distinct.filter((_, index) => matches[index].rows.length === 0).map(([identity]) => identity),
    );
    for (const index of indexes)
      for (const row of lists[index].rows) if (hidden.has(identify(row))) outside[index].add(row);
  }
  return outside;
}
