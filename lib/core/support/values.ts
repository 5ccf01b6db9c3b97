import { isDate, isPlainObject, isRecord, setOwn } from './objects';

/** A deep copy of lists, dates, maps, sets and objects, which keeps prototypes. */
export function cloneValue<Value>(value: Value, seen = new Map<unknown, unknown>()): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (seen.has(value)) return seen.get(value) as Value;
  if (isDate(value)) return new Date(value.getTime()) as Value;
  if (value instanceof Set) return new Set(cloneValue([...value], seen)) as Value;
  if (value instanceof Map) return new Map(cloneValue([...value], seen)) as Value;
  // Files, typed arrays and the like keep their state where a copy of their keys would not reach it.
  if (Symbol.toStringTag in value) return value;
  const copy = (Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value) as object)) as object;
  seen.set(value, copy);
  for (const [key, item] of Object.entries(value)) setOwn(copy, key, cloneValue(item, seen));
  return copy as Value;
}

const objectIds = new WeakMap<object, number>();
let lastObjectId = 0;

/** Text that is the same for equal values. `1` equals `'1'`, since drivers return big keys as text. */
export function identityOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return JSON.stringify(`${value as string}`);
  if (isDate(value)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(identityOf).join()}]`;
  if (ArrayBuffer.isView(value)) return `<${new Uint8Array(value.buffer, value.byteOffset, value.byteLength).join()}>`;
  if (isPlainObject(value)) {
    const keys = Object.keys(value).sort();
    return `{${keys.map((key) => `${JSON.stringify(key)}:${identityOf(value[key])}`).join()}}`;
  }
  // Some ORMs give decimals as objects.
  if ((value as Record<symbol, unknown>)[Symbol.toStringTag] === 'Decimal')
    return identityOf((value as { toFixed(): string }).toFixed());
  // An entity may refer back to its parent, so it is not walked.
  if (!objectIds.has(value)) objectIds.set(value, ++lastObjectId);
  return `#${objectIds.get(value)}`;
}

/** Names the kind of a value for a message, without quoting it. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'a list';
  return isRecord(value) ? 'an object' : `a ${typeof value}`;
}

export function isListOfText(value: unknown): value is readonly string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
