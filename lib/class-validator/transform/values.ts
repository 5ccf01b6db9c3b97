import type { Run } from '../../core/engine/run';
import type { Path } from '../../core/errors/issue';
import { problem, type Problem } from '../../core/errors/problem';
import { isDate, isPlainObject, isThenable, type Class, type Row } from '../../core/support/objects';
import { isListType } from '../constraints/property-rules';
import type { Typing } from './metadata';

/** Makes an instance of one class, or a plain copy, from an object that stands at this depth. */
export type Build = (input: Row, run: Run, depth: number) => Row;

/** Converts a value that is held by an object at this depth. */
export type Convert = (value: unknown, run: Run, depth: number) => unknown;

/** Unwinds from a value at which class-transformer would crash. It becomes an issue. */
export class Unconvertible extends Error {
  readonly path: Path = [];

  constructor(readonly problem: Problem) {
    super(problem.code);
  }
}

/** Notes on the way out where an `Unconvertible` came from. */
export function within(key: string | number, error: unknown): unknown {
  if (error instanceof Unconvertible) error.path.unshift(key);
  return error;
}

const INVALID = problem('invalid');
const NULL = problem('null');
const UNBUILDABLE: unknown[] = [BigInt, Symbol, Promise, Function];
const NodeBuffer = (globalThis as { Buffer?: typeof Buffer }).Buffer;

function toBuffer(value: unknown): Buffer {
  const bytes = isPlainObject(value) && value.type === 'Buffer' ? value.data : value;
  // Any other object could ask for gigabytes by its `length`.
  if (typeof bytes === 'string' || Array.isArray(bytes) || ArrayBuffer.isView(bytes))
    return NodeBuffer!.from(bytes as string);
  throw new Unconvertible(INVALID);
}

/** The types to which class-transformer converts a value as a whole. */
export const CASTS = new Map<unknown, (value: unknown) => unknown>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value) => new Date(value as string)],
]);
if (NodeBuffer) CASTS.set(NodeBuffer, toBuffer);

/** Converts values as `plainToInstance` does, within the limits of the run. */
export function converterOf(typing: Typing, buildOf: (type: Class | undefined) => Build): Convert {
  const { type, container, discriminator } = typing;
  const single = discriminator ? taggedConverter(typing, buildOf) : singleConverter(type, buildOf);
  // Tags count only in the outermost list.
  const untagged = discriminator && converterOf({ type }, buildOf);

  function convertList(items: Iterable<unknown>, run: Run, depth: number): unknown[] {
    const list = Array.isArray(items) ? (items as unknown[]) : [...items];
    run.countItems(list.length);
    const converted: unknown[] = [];
    let index = 0;
    try {
      for (; index < list.length; index++) {
        const item = list[index];
        if (item === undefined && !(index in list)) continue;
        if (discriminator && (item === null || item === undefined)) throw new Unconvertible(NULL);
        converted.push(convertItem(item, run, depth));
      }
    } catch (error) {
      throw within(index, error);
    }
    return converted;
  }

  function convertItem(item: unknown, run: Run, depth: number): unknown {
    if (!isList(item)) return single(item, run, depth);
    // A list of objects is on one level with its rows, but a list within a list is not.
    run.checkDepth(depth + 1);
    return (untagged ?? convertList)(item, run, depth + 1);
  }

  function convertMap(entries: [unknown, unknown][], run: Run, depth: number): Map<unknown, unknown> {
    run.checkDepth(depth + 1);
    run.countItems(entries.length);
    const map = new Map<unknown, unknown>();
    for (const [key, item] of entries) {
      try {
        // class-transformer takes such a key for a member of the Map, and leaves it out.
        if (!(String(key) in map)) map.set(key, convertItem(item, run, depth + 1));
      } catch (error) {
        throw within(String(key), error);
      }
    }
    return map;
  }

  const collect = collectorOf(container);
  return (value, run, depth) => {
    if (typeof value !== 'object' || value === null) return container === Map ? value : single(value, run, depth);
    if (isList(value)) return collect(convertList(value, run, depth));
    if (value instanceof Map) return convertMap([...value], run, depth);
    return container === Map ? convertMap(Object.entries(value), run, depth) : single(value, run, depth);
  };
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set;
}

function collectorOf(container: unknown): (items: unknown[]) => unknown {
  if (container === Set) return (items) => new Set(items);
  return container !== Array && isListType(container)
    ? (items) => Object.assign(new container(), items)
    : (same) => same;
}

function singleConverter(type: unknown, buildOf: (type: Class | undefined) => Build): Convert {
  const cast = CASTS.get(type);
  if (cast) {
    return (value) => {
      try {
        return value === null || value === undefined ? value : cast(value);
      } catch {
        throw new Unconvertible(INVALID);
      }
    };
  }

  const isBuildable = !type || (typeof type === 'function' && !UNBUILDABLE.includes(type));
  // Found on first use, since a class may hold itself.
  let build: Build | undefined;
  return (value, run, depth) => {
    if (typeof value !== 'object' || value === null) return value;
    const isPlain = isPlainObject(value);
    if (!isPlain && isDate(value)) return new Date(value.getTime());
    if (!isPlain && NodeBuffer?.isBuffer(value)) return toBuffer(value);
    // Files, typed arrays and the like keep their state where a copy of their keys would not reach it.
    if (isThenable(value) || (!isPlain && Symbol.toStringTag in value)) return value;
    if (!isBuildable) throw new Unconvertible(INVALID);
    run.checkDepth(depth + 1);
    if (type || isPlain) return (build ??= buildOf((type || undefined) as Class))(value as Row, run, depth + 1);
    return buildOf((Object.getPrototypeOf(value) as object).constructor as Class)(value as Row, run, depth + 1);
  };
}

function taggedConverter(
  { type, discriminator, keepsTag }: Typing,
  buildOf: (type: Class | undefined) => Build,
): Convert {
  const { property, subTypes } = discriminator!;
  const members = new Map(subTypes.toReversed().map(({ name, value }) => [name, singleConverter(value, buildOf)]));
  const other = singleConverter(type, buildOf);
  return (value, run, depth) => {
    if (typeof value !== 'object' || value === null || !(property in value)) return other(value, run, depth);
    const { [property]: tag, ...untagged } = value as Row;
    return (members.get(tag as string) ?? other)(keepsTag ? value : untagged, run, depth);
  };
}
