import type { Model, Store } from '../../core/contracts/store';
import { keyOf, rowIdentity } from '../../core/plan/keys';
import { getPath, isDate, isPlainObject, isRecord, type Row } from '../../core/support/objects';
import { relationOf } from '../../core/support/relations';
import { identityOf } from '../../core/support/values';
import { foreignKeyOf } from '../model/model-info';
import { holdsForeignKey } from '../scopes/conditions';
import { fetchedValuesOf } from '../scopes/seen-rows';

/** A value of a user's class may refer back to its row. */
const DEEPEST_INSTANCE = 8;

/** Whether two values of a column are the same. `1` equals `'1'`, as drivers differ in that, but not inside JSON. */
export function isSameValue(left: unknown, right: unknown): boolean {
  const areBothPlain = typeof left !== 'object' && typeof right !== 'object';
  return left === right || (areBothPlain ? identityOf(left) === identityOf(right) : areEqual(left, right, 0));
}

function areEqual(left: unknown, right: unknown, instances: number): boolean {
  if (left === right || Object.is(left, right) || instances > DEEPEST_INSTANCE) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return false;
  if (isDate(left) || ArrayBuffer.isView(left)) return identityOf(left) === identityOf(right);
  if (Array.isArray(left) !== Array.isArray(right)) return false;
  const depth = instances + Number(isRecord(left) && !isPlainObject(left));
  const [ours, theirs] = [contentOf(left), contentOf(right)];
  const keys = Object.keys(ours);
  return keys.length === Object.keys(theirs).length && keys.every((key) => areEqual(ours[key], theirs[key], depth));
}

/** An instance of a class may keep its state where only its methods see it. */
function contentOf(value: object): Row {
  if (Array.isArray(value) || isPlainObject(value)) return value as Row;
  if (value instanceof Map || value instanceof Set) return { items: [...value] };
  const own = value as { toJSON?(): unknown; toString(): string };
  return own.toJSON ? { json: own.toJSON() } : { text: own.toString(), keys: { ...value } };
}

/** The columns and foreign keys in which a row, as checks have seen it, differs from the row as it is now. */
export function changedProperties(store: Store, model: Model, seen: object, now: object): string[] {
  const info = store.describe(model);
  const before = fetchedValuesOf(seen);
  const columns = info.columns.filter((column) => {
    const [noted, right] = [getPath(before, column), getPath(now, column)];
    const left = noted === undefined ? getPath(seen, column) : noted;
    // What was not fetched was not read.
    return left !== undefined && right !== undefined && !isSameValue(left, right);
  });
  const relations = Object.keys(info.relations).filter((name) => {
    const foreignKey = foreignKeyOf(info, name);
    const isAmongColumns = foreignKey.length > 0 && foreignKey.every((part) => getPath(before, part) !== undefined);
    if (!holdsForeignKey(info.relations[name]!) || isAmongColumns) return false;
    const [left, right] = [seen, now].map((row) => linkedKeyOf(store, model, row, name));
    return left !== undefined && right !== undefined && identityOf(left) !== identityOf(right);
  });
  return [...columns, ...relations];
}

/** The key that a row's to-one relation refers to: `null` for none, and `undefined` where the row does not tell. */
export function linkedKeyOf(store: Store, model: Model, row: object, name: string): Row | null | undefined {
  const { model: target, references = store.describe(target).primaryKey } = store.describe(model).relations[name]!;
  const known = store.referenceOf?.(model, row, name);
  const related = known === undefined ? relationOf(row, name) : known;
  return isRecord(related) ? keyOf(related, references) : related === null ? null : undefined;
}

/** Whether two lists have the same rows, in any order. */
export function haveSameRows(left: object[], right: object[], primaryKey: string[]): boolean {
  const [ours, theirs] = [left, right].map((rows) => new Set(rows.map((row) => rowIdentity(row, primaryKey))));
  return ours.size === theirs.size && [...ours].every((identity) => theirs.has(identity));
}
