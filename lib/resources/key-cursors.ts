// A position holds the values that a row is ordered by. Where one of them is secret, clients get the keys of the row
// and of its two neighbours instead. That needs no secret key, so such a cursor opens in every process.
import type { Predicate } from '../core/contracts/condition';
import type { ListQuery, Values } from '../core/contracts/store';
import { getPath, isRecord } from '../core/support/objects';
import { asPredicate, intersect, type Restriction } from '../data/scopes/restriction';
import type { Attributes } from './attributes';
import type { PageSource } from './pagination';
import type { Resource } from './resource';

type Order = ListQuery['order'];
/** The row before a position, its own row, and the row beyond it. */
type Anchors = (Values | null)[];
const OWN = 1;

/** The properties by which a cursor may name a row. */
export function anchorKeyOf(attributes: Attributes): string[] | undefined {
  const { store, model, options } = attributes;
  const keys = [store.describe(model).primaryKey, ...(options.lookupField ? [[options.lookupField]] : [])];
  return keys.find((key) => !key.some((property) => attributes.isSecret(property)));
}

/** Makes a `list` whose positions hold no value of the order. */
export function anchored(resource: Resource, usualOrder: Order, list: PageSource['list']): PageSource['list'] {
  const { primaryKey } = resource.store.describe(resource.model);
  const keyNames = anchorKeyOf(resource.attributes) ?? primaryKey;

  return async (part) => {
    const { order = usualOrder } = part;
    const turned = (anchors: Anchors): Anchors =>
      order[0].descending === usualOrder[0].descending ? anchors : anchors.toReversed();
    const anchors = part.after && turned(anchorsIn(part.after, order, keyNames, primaryKey));
    const start = anchors ? await resume(resource, order, anchors) : {};
    const found = start && (await list({ ...part, after: start.after }));
    const keys = found?.map(({ row }) => keyOf(row, keyNames)) ?? [];
    return found?.map(({ row }, index) => ({
      row,
      position: turned([keys[index - 1] ?? null, keys[index], keys[index + 1] ?? null]),
    }));
  };
}

function keyOf(row: object, names: string[]): Values {
  const jsonReady = (value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  return Object.fromEntries(names.map((name) => [name, jsonReady(getPath(row, name))]));
}

/**
 * Of a position that holds values, as earlier versions gave out, only the primary key counts. A client could otherwise
 * make up positions, and find a secret value by halving.
 */
function anchorsIn(position: unknown[], order: Order, keyNames: string[], primaryKey: string[]): Anchors {
  const checked = (key: unknown, names: string[]): Values | null =>
    isRecord(key) && names.every((name) => ['string', 'number'].includes(typeof key[name]))
      ? Object.fromEntries(names.map((name) => [name, key[name]]))
      : null;
  if (isRecord(position[OWN])) return [0, 1, 2].map((index) => checked(position[index], keyNames));
  // Counted from the end, since a relation with a composite key has several values.
  const values = Object.fromEntries(order.map(({ property }, index) => [property, position.at(index - order.length)]));
  return [null, checked(values, primaryKey), null];
}

/** Where to go on, now that any of the three rows may have moved or gone. `undefined` if all have gone. */
async function resume(resource: Resource, order: Order, anchors: Anchors): Promise<{ after?: unknown[] } | undefined> {
  const { store, scope } = resource;
  const keys = (store.understandsPredicates ? anchors : [anchors[OWN]]).filter((key) => key !== null);
  if (keys.length === 0) return undefined;
  const each = keys.map((values): Restriction => ({ values, predicate: undefined }));
  const either: Predicate = { kind: 'or', parts: each.map(asPredicate) };
  const wanted = intersect(scope, each.length > 1 ? { values: {}, predicate: either } : each[0]);
  if (wanted.predicate && !store.understandsPredicates) return undefined;

  const found = (await resource.list(wanted, { order, limit: anchors.length }))!;
  if (found.length === 0) return undefined;
  const texts = anchors.map((key) => JSON.stringify(key));
  const places = found.map(({ row }) => texts.indexOf(JSON.stringify(keyOf(row, Object.keys(keys[0])))));
  const isInOrder = places.every((place, index) => index === 0 || places[index - 1] < place);
  // If one of three has moved, the middle one is still in its place. Of two, the first may repeat rows but hides none.
  const chosen = isInOrder && places.includes(OWN) ? places.indexOf(OWN) : found.length === anchors.length ? 1 : 0;
  if (places[chosen] <= OWN) return { after: found[chosen].position };

  // The row beyond has not been sent yet, so the page starts with it.
  const backwards = order.map((term) => ({ ...term, descending: !term.descending }));
  const before = await resource.list(scope, { order: backwards, after: found[chosen].position, limit: 1 });
  return { after: before?.at(0)?.position };
}
