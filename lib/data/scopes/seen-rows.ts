// What user code has seen of stored rows. A save compares it with the rows under their locks.
import type { ModelInfo } from '../../core/contracts/store';
import { hasRelation } from '../../core/plan/keys';
import type { Shape } from '../../core/plan/shape';
import { getOrCreate, isPlainObject } from '../../core/support/objects';
import { relationOf } from '../../core/support/relations';
import { hidesByOwnScope } from './scopes';

const loaded = new WeakMap<object, Map<string, unknown>>();
const loadedFor = new WeakMap<object, Shape[]>();
const asFetched = new WeakMap<object, object>();

/** Notes a row's values before user code sees it. A change that this code makes is then not taken for another writer's. */
export function noteAsFetched(row: object): void {
  if (!asFetched.has(row)) asFetched.set(row, plainCopyOf({ ...row }, new Set()) as object);
}

/** An instance of a class is kept as it is, since a copy would lack its private state. */
function plainCopyOf(value: unknown, seen: Set<unknown>): unknown {
  if ((!Array.isArray(value) && !isPlainObject(value)) || seen.has(value)) return value;
  seen.add(value);
  if (Array.isArray(value)) return value.map((item) => plainCopyOf(item, seen));
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plainCopyOf(part, seen)]));
}

/** Notes the relations that rows have loaded while a hook looks at them, since they lose them afterwards. */
export function noteLoadedRelations({ relations }: ModelInfo, rows: object[], shapes: Shape[]): void {
  for (const row of rows) {
    loadedFor.set(row, shapes);
    const known = getOrCreate(loaded, row, () => new Map<string, unknown>());
    for (const name of Object.keys(relations))
      if (hasRelation(row, name) && !known.has(name)) known.set(name, relationOf(row, name));
  }
}

/** What user code may have seen under a relation of a row; `undefined` if it was never loaded. */
export function seenRelationOf(row: object, name: string): unknown {
  const noted = loaded.get(row)?.get(name);
  return noted === undefined && hasRelation(row, name) ? relationOf(row, name) : noted;
}

/** Whether a field's own scope may have kept rows out of a loaded relation. `shape` is the class that updates the row. */
export function mayLackRows(row: object, name: string, shape: Shape): boolean {
  const fields = [shape, ...(loadedFor.get(row) ?? [])].flatMap((one) => one.fields);
  return fields.some((field) => field.source === name && hidesByOwnScope(field));
}

/** The row with the values that it was fetched with. */
export function fetchedValuesOf(row: object): object {
  return asFetched.get(row) ?? row;
}

/** Marks a validation that is run again. Only such a one pays for noting every row that it looks up. */
export const IS_RETRY = Symbol('fieldwise.isRetry');
