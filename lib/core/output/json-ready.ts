import { transformationOf } from '../metadata/transformer';
import type { BoundField } from '../plan/shape';
import { isIterable, isPlainObject, setOwn, type Class, type Row } from '../support/objects';
import { cycleIn, settled } from './trail';

/** Writes an instance through its own class's fields, or gives `undefined` if the class has none. */
export type DtoWriter = (object: Row, type: Class) => unknown;

/** A JSON-ready copy of a value that no field describes. What its own class hides stays hidden. */
export function jsonReady(
  value: unknown,
  field: BoundField,
  writeDto: DtoWriter,
  ancestors = new Set<unknown>(),
): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value === 'number' && !Number.isFinite(value)) return null;
  if (typeof value !== 'object' || value === null) return value;
  if (ancestors.has(settled(value, field.label))) throw cycleIn(field);

  ancestors.add(value);
  const copy = copyOf(value as Row, (part) => jsonReady(part, field, writeDto, ancestors), writeDto);
  ancestors.delete(value);
  return copy;
}

function copyOf(object: Row, copy: (part: unknown) => unknown, writeDto: DtoWriter): unknown {
  const type = isPlainObject(object)
    ? undefined
    : (Object.getPrototypeOf(object) as { constructor: Class }).constructor;
  const written = type && !Array.isArray(object) ? writeDto(object, type) : undefined;
  if (written !== undefined) return written;
  const own = typeof object.toJSON === 'function' ? (object as { toJSON(): unknown }).toJSON() : object;
  if (own !== object && !isPlainObject(own)) return copy(own);
  if (isIterable(own) && !(own instanceof Map)) return Array.from(own, (item) => copy(item) ?? null);

  const record: Row = {};
  for (const [key, part] of own instanceof Map ? (own as Map<string, unknown>) : Object.entries(own as Row)) {
    const value = type && !transformationOf(type, key).writesOutput ? undefined : copy(part);
    if (value !== undefined) setOwn(record, String(key), value);
  }
  return record;
}
