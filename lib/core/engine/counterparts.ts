// Pairs an object of the input with the stored object that it updates, by key.
import type { ScalarType } from '../contracts/field';
import { problem } from '../errors/problem';
import { keyAttributeOf, rowIdentity } from '../plan/keys';
import type { BoundField, Shape } from '../plan/shape';
import { getAttribute, getPath, isIterable, isRecord, type Row } from '../support/objects';
import { after, Signal } from '../support/signal';
import { identityOf } from '../support/values';
import { markOriginal } from './follow-hooks';
import { Frame, PARTIAL, type Key } from './frame';
import { report } from './report';
import { matchedFrames } from './validated-rows';

/** An option of a validation with `many`: `instance[i]` is the stored object of row `i`, whatever key the row has. */
export const PAIRED = Symbol('fieldwise.paired');

/** Validates an object, given its stored counterpart. */
export type EnterWith = (instance: object | undefined, mode: number) => unknown;

/** The stored objects that one input may stand for, and how they are told apart. */
export interface Candidates {
  shape: Shape;
  /** One object or a list of them. */
  stored: unknown;
  primaryKey: string[];
  /** Set where a parent holds them through a relation. `'only'` where it has one such child at most. */
  children?: 'only' | 'several';
  /** The attributes that may carry a part of the key, the part itself first. */
  sourcesOf?(property: string): string[];
  /** Goes on with a stored object, or refuses it if it is out of the caller's scope. */
  ifVisible?(instance: object, goOn: () => unknown, refuse: () => unknown): unknown;
  /** Decides on a key that none of them has. Without this, it is refused. */
  ifUnmatched?(keyValues: unknown[], asNew: () => unknown, refuse: () => unknown): unknown;
}

const MISSING = problem('does_not_exist');
const REPEATED = problem('unique.repeat');

/** The counterpart of an object that is not behind a relation. Nothing is known of keys, so to match no `id` is no error. */
export function counterpartIn(stored: unknown, input: unknown, frame: Frame, key: Key): object | undefined {
  const counterpart = frame.shape
    ? stored
    : typeof key === 'string'
      ? isRecord(stored) && getAttribute(stored, key)
      : isRecord(input) && indexOf(frame, stored, ['id']).get(rowIdentity(input, ['id']) ?? '');
  return isRecord(counterpart) ? counterpart : undefined;
}

/** Validates the input as an update of the candidate with its key, or as a new object if it has no key. */
export function enterMatch(candidates: Candidates, input: unknown, frame: Frame, key: Key, enter: EnterWith): unknown {
  const { shape, stored, primaryKey, children } = candidates;
  const { run, mode } = frame;
  if (!isRecord(input)) return enter(undefined, mode);
  const asNew = (): unknown => enter(undefined, mode & ~PARTIAL);
  const update = (instance: object): unknown =>
    after(enter(instance, mode), (data) => {
      if (data instanceof Signal) return data;
      // A hook of the parent may copy, filter or sort its list.
      if (children && !frame.shape) markOriginal(data as Row);
      run.use(matchedFrames).push(new Frame(run, frame, key, shape, input, instance, mode, data as Row));
      return data;
    });

  // Also for a row without a key: a uniqueness check reads this index to tell which rows are orphans.
  const siblings = frame.shape ? indexRows([stored], primaryKey) : indexOf(frame, stored, primaryKey);
  if (!children && (run.options as { [PAIRED]?: boolean })[PAIRED]) return update((stored as object[])[key as number]);
  const parts = primaryKey.map((property) =>
    readKey(shape, candidates.sourcesOf?.(property) ?? [property], input, frame),
  );
  const values = parts.map(({ value }) => value);
  const [{ name, field }] = parts;
  const refuse = (): unknown => report(frame, key, MISSING, field, [name]);
  const asUpdateOf = (instance: object): unknown =>
    candidates.ifVisible ? candidates.ifVisible(instance, () => update(instance), refuse) : update(instance);

  if (values.some((value) => value === undefined || value === null || value === ''))
    return children === 'only' && isRecord(stored) ? asUpdateOf(stored) : asNew();
  if (!values.every(canBeKey)) return refuse();

  // A stored key may have spaces that its field would trim, which could make it the key of another row.
  const asSent = identityOf(parts.map(({ value, text }) => text ?? value));
  const identity = siblings.has(asSent) ? asSent : identityOf(values);
  const instance = siblings.get(identity) ?? siblings.get(identityOf(parts.map(withoutPadding)));
  if (!instance) return candidates.ifUnmatched ? candidates.ifUnmatched(values, asNew, refuse) : refuse();
  const taken = frame.shape ? new Set<string>() : (frame.note().taken ??= new Set());
  if (taken.has(identity)) return report(frame, key, REPEATED, field, [name]);
  taken.add(identity);
  return asUpdateOf(instance);
}

/** A decimal is validated with all its places, where an ORM's decimal object has dropped the zeros at the end. */
function withoutPadding({ field, value }: { field?: BoundField; value: unknown }): unknown {
  const type = field?.type.kind === 'related' ? field.type.keyField?.type : field?.type;
  if (type?.name !== 'DecimalField' || typeof value !== 'string' || !value.includes('.')) return value;
  let end = value.length;
  while (value[end - 1] === '0') end--;
  return value.slice(0, value[end - 1] === '.' ? end - 1 : end);
}

function canBeKey(value: unknown): boolean {
  return typeof value !== 'object' || value instanceof Date || ArrayBuffer.isView(value);
}

/** Reads a part of the key from raw input, since its field is usually read-only. A relation may stand for its column. */
function readKey(
  shape: Shape,
  sources: string[],
  input: Row,
  frame: Frame,
): { name: string; field?: BoundField; value: unknown; text?: string } {
  const read = (one: BoundField): unknown =>
    (input instanceof shape.dto ? getAttribute(input, one.property) : undefined) ?? getAttribute(input, one.key);
  const holdsKey = ({ source, type }: BoundField): boolean =>
    source === sources[0] ||
    (type.kind === 'related' && !type.viewName && (type.isPrimaryKey ?? type.keyAttribute === undefined));
  const fields = sources.flatMap((source) =>
    [...shape.declared.values()].filter((one) => one.source === source && holdsKey(one)),
  );
  const field =
    fields.find((one) => one.readsInput && read(one) !== undefined) ??
    fields.find((one) => read(one) !== undefined) ??
    fields.at(0);
  const name = field?.key ?? sources[0];
  const given = field ? read(field) : getAttribute(input, name);
  const related = field?.type.kind === 'related' ? field.type : undefined;
  // A composite key is an object, with the wanted column as one of its parts.
  const [part] = Object.entries(related?.keyHolders ?? {}).find(([, column]) => column === sources[0]) ?? [];
  if (part !== undefined) {
    const key = (related!.keyField?.type as ScalarType | undefined)?.parse(given, frame.run.environment);
    return { name, field, value: getPath(key instanceof Signal || key === undefined ? given : key, part) };
  }
  const isStoredObject = related && isRecord(given) && input instanceof shape.dto;
  const raw = isStoredObject ? getPath(given, keyAttributeOf(related, field!.label, frame.run.store)) : given;
  const type = related ? related.keyField?.type : field?.type;
  if (raw === undefined || raw === null || type?.kind !== 'scalar' || type.mayWait) return { name, field, value: raw };
  const parsed = type.parse(raw, frame.run.environment);
  const text = typeof raw === 'string' && 'keepsStoredText' in type ? raw : undefined;
  return { name, field, value: parsed instanceof Signal ? raw : parsed, text };
}

function indexOf(list: Frame, stored: unknown, primaryKey: string[]): Map<string | undefined, object> {
  return (list.note().stored ??= indexRows(isIterable(stored) ? [...stored] : [], primaryKey));
}

function indexRows(rows: unknown[], primaryKey: string[]): Map<string | undefined, object> {
  return new Map(rows.filter(isRecord).map((row) => [rowIdentity(row, primaryKey), row]));
}
