import { problem } from '../../errors/problem';
import { formNodeOf, FormReader } from '../../forms/form-reader';
import { isStructured } from '../../forms/form-values';
import { TO_CLASS } from '../../metadata/transformer';
import type { BoundField, Shape } from '../../plan/shape';
import { getAttribute, getPath, hasNamedFields, isBuiltInKey, setOwn, type Row } from '../../support/objects';
import { ABSENT, after, FAILED, Signal } from '../../support/signal';
import { PARTIAL, REJECTS_UNKNOWN, type Frame, type ValueStep } from '../frame';
import { checkSize } from './json';
import { report } from '../report';
import { allOf, pipe, trace } from './compose';
import { callForValue } from './user-code';

const REQUIRED = problem('required');
const STALE = problem('stale');
const UNKNOWN = problem('unknown');

/** Reads a field's input: by wire name, or by property from an instance of the class. */
export type Reader = (input: Row, isInstance: boolean) => unknown;

/** What a type brings if its input may also stand under the keys of other fields. */
export interface HasFallbackInput {
  withFallback(this: void, shape: Shape, field: BoundField, read: Reader): Reader;
}

/** Whether plain `input[key]` does all that the field's reader would. */
export function isReadDirectly({ key, property, type }: BoundField): boolean {
  return key === property && !isBuiltInKey(key) && type.kind !== 'hidden' && !('withFallback' in type);
}

export function readerOf(shape: Shape, field: BoundField): Reader {
  const read = ownReaderOf(shape, field);
  return (field.type as Partial<HasFallbackInput>).withFallback?.(shape, field, read) ?? read;
}

function ownReaderOf({ declared }: Shape, field: BoundField): Reader {
  const { key, property } = field;
  if (field.type.kind === 'hidden') return () => undefined;
  if (isReadDirectly(field)) return (input) => input[key];
  const read = (input: Row, name: string): unknown =>
    isBuiltInKey(name) && !Object.hasOwn(input, name) ? undefined : input[name];
  // `plainToInstance` knows nothing of our wire names, and puts such a key beside the property's initial value.
  const mayFallBack = !declared.has(key);
  return (input, isInstance) => {
    if (!isInstance) return read(input, key);
    return mayFallBack && Object.hasOwn(input, key) && input[key] !== undefined ? input[key] : read(input, property);
  };
}

/** Decides on an absent value: leaves it out, gives the default or asks for it. Any other goes to `present`. */
export function presenceStep(field: BoundField, present: ValueStep): ValueStep {
  const { type, options, label, required, makeDefault } = field;
  if (type.kind === 'scalar' && type.isVersion) return versionStep(field, present);
  const useDefault = makeDefault && callForValue(`${label}: its default`, (_, info) => makeDefault(info), field);

  const step: ValueStep = (input, frame, key) => {
    if (input !== undefined) return present(input, frame, key);
    if (frame.mode & PARTIAL || (options.createOnly && frame.instance !== undefined)) return ABSENT;
    if (useDefault) return trace(1, 'default', after(useDefault(undefined, frame, key), absentIfUndefined), frame, key);
    if (!required) return ABSENT;
    if (type.omittedInForm && formNodeOf(frame.input)) return present(type.omittedInForm(), frame, key);
    return trace(1, type.name, report(frame, key, REQUIRED, field), frame, key);
  };

  const { when } = options;
  if (!when) return step;
  const isWanted = callForValue(`${label}: its when`, (_, info) => when(info), field);
  return (input, frame, key) =>
    after(isWanted(undefined, frame, key), (wanted) => {
      if (wanted) return wanted instanceof Signal ? wanted : step(input, frame, key);
      (frame.note().omitted ??= []).push(field);
      return ABSENT;
    });
}

/** A save compares the version again under its lock, which also covers an instance that was fetched without it. */
function versionStep(field: BoundField, present: ValueStep): ValueStep {
  return (input, frame, key) => {
    if (frame.instance === undefined) return ABSENT;
    if (input === undefined) return trace(1, field.type.name, report(frame, key, REQUIRED, field), frame, key);
    const stored = getPath(frame.instance, field.source);
    return after(present(input, frame, key), (sent) =>
      sent instanceof Signal || stored === undefined || Number(stored) === sent
        ? sent
        : report(frame, key, STALE, field),
    );
  };
}

function absentIfUndefined(value: unknown): unknown {
  return value === undefined ? ABSENT : value;
}

/** Reports each key that no field of this call knows. A read-only field's key is known, and ignored. */
export function unknownKeysCheck(shape: Shape): (frame: Frame) => void {
  const onWire = shape.fields.filter(
    (field) => field.type.kind !== 'hidden' && (field.readsInput || field.writesOutput),
  );
  const wireKeys = new Set(onWire.map((field) => field.key));
  const instanceKeys = new Set([...wireKeys, ...shape.declared.keys(), ...shape.ownKeys]);

  return (frame) => {
    if ((frame.mode & REJECTS_UNKNOWN) === 0) return;
    const input = frame.prepared as Row;
    const known = frame.readsInstance ? instanceKeys : wireKeys;
    const omitted = frame.notes?.omitted?.map((field) => field.key);
    for (const key of Object.keys(input)) {
      if ((known.has(key) && !omitted?.includes(key)) || input[key] === undefined) continue;
      report(frame, key, UNKNOWN);
      frame.failed = true;
    }
  };
}

/** Applies class-transformer's `@Type` and `@Transform` to a copy of the input. An instance has been through them. */
export function transformStep(shape: Shape): ValueStep | undefined {
  const transforms = shape.fields.flatMap((field) => (field.readsInput && transformOf(field)) || []);
  const transformAll = allOf(transforms);
  if (!transformAll) return undefined;
  return (input, frame) => {
    if (!hasNamedFields(input) || frame.readsInstance) return input;
    return trace(0, 'class-transformer', transformAll({ ...input }, frame, undefined), frame, undefined);
  };
}

function transformOf(field: BoundField): ValueStep | undefined {
  const { key, property, label, transformation } = field;
  const type = transformation.type?.();
  const cast = CASTS.get(type);
  if (!cast && transformation.toClass.length === 0) return undefined;

  const isForTransform = transformation.toClass.length > 0;
  const castOne = (value: unknown): unknown =>
    cast && (typeof value === 'string' ? isForTransform || isLossless(type, value) : typeof value !== 'object')
      ? cast(value)
      : value;
  const transform = pipe(
    (value) => (Array.isArray(value) ? value.map(castOne) : castOne(value)),
    ...transformation.toClass.map((run) =>
      callForValue(
        `${label}: its @Transform`,
        (value, info) => run({ value, key: property, obj: info.input, type: TO_CLASS, options: {} }),
        field,
      ),
    ),
  );
  return (copy, frame) => {
    const input = getAttribute(copy as Row, key);
    // As in class-transformer, only `@Expose` makes a transform run for a missing key. A partial update gains none.
    if (input === undefined && (!transformation.isExposed || !isForTransform || frame.mode & PARTIAL)) return copy;
    checkSize(input, frame.run, frame.depth);
    return after(transform(input, frame, key), (value) => {
      if (value === FAILED) return FAILED;
      setOwn(copy as Row, key, isForTransform ? asFormValue(value, input, field, frame) : value);
      return copy;
    });
  };
}

/** A form hands a transform its text. What that has not taken apart is then read as the form would have read it. */
function asFormValue(value: unknown, input: unknown, field: BoundField, frame: Frame): unknown {
  const node = typeof input === 'string' && isStructured(field) ? formNodeOf(frame.input) : undefined;
  // In a JSON field, any value is final.
  if (!node || value === undefined || (field.type.kind === 'json' && value !== input)) return value;
  const { environment, options } = frame.run;
  return new FormReader(environment, options.action).reread(node, value, field, frame.depth);
}

const CASTS = new Map<unknown, (value: unknown) => unknown>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value) => new Date(value as string)],
]);

/** Other text is left to the field: `Boolean('false')` is true, and `new Date(text)` may use the machine's zone. */
function isLossless(type: unknown, text: string): boolean {
  return type === Number && String(Number(text)) === text;
}
