// A position holds the values that a row is ordered by. Where one of them is secret, clients get the keys of the row
// and of its two neighbours instead. That needs no secret key, so such a cursor opens in every process.
import type { Predicate } from '../../core/contracts/condition';
import type { ListedRow, OrderTerm, Values } from '../../core/contracts/store-queries';
import { getPath, isRecord } from '../../core/support/objects';
import { asPredicate, intersect, type Restriction } from '../../data/scopes/restriction';
import type { Attributes } from '../attributes';
import type { Resource } from '../resource';
import type { PageSource } from './pagination';

type Part = Parameters<PageSource['list']>[0];
/** The keys of the row before a position, of its own row, and of the row beyond it. */
type Neighbours = (Values | null)[];
const OWN = 1;

export type ListWithin = (restriction: Restriction, part: Part) => Promise<ListedRow[] | undefined>;

/** The rows of one request. `list` applies its filters, and `listWithin` only what it is given. */
interface Rows {
  usualOrder: OrderTerm[];
  list: PageSource['list'];
  listWithin: ListWithin;
}

/** The properties by which a cursor may name a row. */
export function cursorKeyOf(attributes: Attributes): string[] | undefined {
  const { store, model, options } = attributes;
  const keys = [store.describe(model).primaryKey, ...(options.lookupField ? [[options.lookupField]] : [])];
  return keys.find((key) => !key.some((property) => attributes.isSecret(property)));
}

/** Whether a position is one that `listByKeys` gave out. */
export function holdsKeys(position: unknown[] | undefined): boolean {
  return isRecord(position?.[OWN]);
}

/** Lists rows with positions that hold no value of the order. */
export async function listByKeys(resource: Resource, rows: Rows, part: Part): ReturnType<PageSource['list']> {
  const { primaryKey } = resource.store.describe(resource.model);
  const keyNames = cursorKeyOf(resource.attributes) ?? primaryKey;
  const { order = rows.usualOrder } = part;
  const inDirection = (keys: Neighbours): Neighbours =>
    order[0].descending === rows.usualOrder[0].descending ? keys : keys.toReversed();

  const neighbours = part.after && inDirection(neighboursIn(part.after, order, keyNames, primaryKey));
  const start = neighbours ? await resume(resource, rows.listWithin, order, neighbours) : {};
  const found = start && (await rows.list({ ...part, after: start.after }));
  const keys = found?.map(({ row }) => keyOf(row, keyNames)) ?? [];
  return found?.map(({ row }, index) => ({
    row,
    position: inDirection([keys[index - 1] ?? null, keys[index], keys[index + 1] ?? null]),
  }));
}

function keyOf(row: object, names: string[]): Values {
  const jsonReady = (value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  return Object.fromEntries(names.map((name) => [name, jsonReady(getPath(row, name))]));
}

/**
 * Of a position that holds values, as earlier versions gave out, only the primary key counts. A client could otherwise
 * make up positions, and find a secret value by halving.
 */
function neighboursIn(position: unknown[], order: OrderTerm[], keyNames: string[], primaryKey: string[]): Neighbours {
  const checked = (key: unknown, names: string[]): Values | null =>
    isRecord(key) && names.every((name) => ['string', 'number'].includes(typeof key[name]))
      ? Object.fromEntries(names.map((name) => [name, key[name]]))
      : null;
  if (holdsKeys(position)) return [0, 1, 2].map((index) => checked(position[index], keyNames));
  // Counted from the end, since a relation with a composite key has several values.
  const values = Object.fromEntries(order.map(({ property }, index) => [property, position.at(index - order.length)]));
  return [null, checked(values, primaryKey), null];
}

/** Where to go on, now that any of the three rows may have moved or gone. `undefined` if all have gone. */
async function resume(
  resource: Resource,
  listWithin: ListWithin,
  order: OrderTerm[],
  neighbours: Neighbours,
): Promise<{ after?: unknown[] } | undefined> {
  const { store, scope } = resource;
  const keys = (store.understandsPredicates ? neighbours : [neighbours[OWN]]).filter((key) => key !== null);
  if (keys.length === 0) return undefined;
  const each = keys.map((values): Restriction => ({ values, predicate: undefined }));
  const either: Predicate = { kind: 'or', parts: each.map(asPredicate) };
  const wanted = intersect(scope, each.length > 1 ? { values: {}, predicate: either } : each[0]);
  if (wanted.predicate && !store.understandsPredicates) return undefined;

  const found = (await listWithin(wanted, { order, limit: neighbours.length }))!;
  if (found.length === 0) return undefined;
  const texts = neighbours.map((key) => JSON.stringify(key));
  const places = found.map(({ row }) => texts.indexOf(JSON.stringify(keyOf(row, Object.keys(keys[0])))));
  const isInOrder = places.every((place, index) => index === 0 || places[index - 1] < place);
  // If one of three has moved, the middle one is still in its place. Of two, the first may repeat rows but hides none.
  const chosen = isInOrder && places.includes(OWN) ? places.indexOf(OWN) : found.length === neighbours.length ? 1 : 0;
  if (places[chosen] <= OWN) return { after: found[chosen].position };

  // The row beyond has not been sent yet, so the page starts with it.
  const backwards = order.map((term) => ({ ...term, descending: !term.descending }));
  const before = await listWithin(scope, { order: backwards, after: found[chosen].position, limit: 1 });
  return { after: before?.at(0)?.position };
}
