import type { ClassTransformOptions } from 'class-transformer';
import { getOrCreate, type Class, type Row } from '../../core/support/objects';
import { shapesOutput, transformedProperties, typingOf } from '../transform/metadata';
import { CASTS } from '../transform/values';
import { DEEPEST } from './plain-data';

const GIVEN_UP = Symbol('given up');

/** The `@Type` of each property that has one, or `false` for a class whose output is more than a copy. */
const typesByClass = new WeakMap<Class, Map<string, unknown> | false>();

/**
 * What `classToPlain` gives, which is how Nest answers without `transform`. `undefined` unless that is a mere copy.
 * No code of the application's runs here, so nothing is lost by giving up halfway.
 */
export function quickPlainOf(instance: object, options: ClassTransformOptions = {}): unknown {
  for (const name in options) if (name !== 'enableImplicitConversion' && name !== 'exposeDefaultValues') return;
  const plain = copyOf(instance, undefined, 0);
  return plain === GIVEN_UP ? undefined : plain;
}

function copyOf(value: unknown, type: unknown, depth: number): unknown {
  if (value === null || value === undefined) return value;
  if (typeof value !== 'object') {
    const isKept =
      typeof value !== 'function' && (type === undefined || (Object(value) as object).constructor === type);
    return isKept ? value : GIVEN_UP;
  }
  if (depth > DEEPEST) return GIVEN_UP;
  if (Array.isArray(value)) return copyOfList(value, type, depth);
  if (value instanceof Date) return type === undefined || type === Date ? new Date(value.getTime()) : GIVEN_UP;
  if (Symbol.toStringTag in value || 'then' in value) return GIVEN_UP;

  const dto = type ?? value.constructor ?? Object;
  const types = typeof dto === 'function' && getOrCreate(typesByClass, dto as Class, () => typesOf(dto as Class));
  if (!types) return GIVEN_UP;
  const copy: Row = {};
  for (const key in value) {
    if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
    const item = copyOf((value as Row)[key], types.size === 0 ? undefined : types.get(key), depth + 1);
    if (item === GIVEN_UP || key === '__proto__' || key === 'constructor') return GIVEN_UP;
    copy[key] = item;
  }
  return copy;
}

function copyOfList(list: unknown[], type: unknown, depth: number): unknown {
  const copy: unknown[] = [];
  for (const item of list) {
    const copied = item === undefined ? GIVEN_UP : copyOf(item, type, depth + 1);
    if (copied === GIVEN_UP) return GIVEN_UP;
    copy.push(copied);
  }
  return copy;
}

function typesOf(dto: Class): Map<string, unknown> | false {
  if (CASTS.has(dto) || shapesOutput(dto)) return false;
  const typings = transformedProperties(dto).map((property) => [property, typingOf(dto, property, {})] as const);
  if (typings.some(([, { choose, discriminator, container }]) => choose || discriminator || container === Map))
    return false;
  return new Map(typings.filter(([, { type }]) => type).map(([property, { type }]) => [property, type]));
}
