import { Failure } from '../errors/problem';
import { hasOwnType } from '../plan/json-types';
import type { BoundField } from '../plan/shape';
import { isPlainObject, isRecord } from '../support/objects';
import type { Composite } from './composite';

type Test = (field: BoundField, value: unknown) => boolean;

/** Applies `test` to a field's single values, down through its lists and dictionaries. */
function throughout(test: Test, field: BoundField, value: unknown, isDeep: boolean): boolean {
  const { type, child, parts } = field;
  const holds = (inner: BoundField, item: unknown): boolean =>
    !isDeep || item === null || throughout(test, inner, item, true);
  if (type.kind === 'list') return Array.isArray(value) && value.every((item) => holds(child!, item));
  if (type.kind === 'dictionary')
    return isPlainObject(value) && Object.values(value).every((item) => holds(child!, item));
  const { partsAre } = type as Partial<Composite>;
  if (partsAre === 'alternatives') return parts.some((part) => throughout(test, part, value, isDeep));
  if (partsAre === undefined) return test(field, value);
  return (
    Array.isArray(value) &&
    (!isDeep || (value.length === parts.length && parts.every((part, index) => holds(part, value[index]))))
  );
}

function isOfJsonType({ type, holdsObjects }: BoundField, input: unknown): boolean {
  if (type.kind === 'scalar') return hasOwnType(type, input) && (!type.isList || Array.isArray(input));
  if (type.kind === 'related') return typeof input !== 'object';
  return !holdsObjects || isRecord(input);
}

/** Whether input has the JSON type of a field. Its items need not. */
export function isOfKind(field: BoundField, input: unknown): boolean {
  return throughout(isOfJsonType, field, input, false);
}

/** Whether a field need not convert the input, nor any item of it. */
export function needsNoConversion(field: BoundField, input: unknown): boolean {
  return throughout(isOfJsonType, field, input, true);
}

/** The zone decides only which instant a text means, and not whether it is one. */
const ANYWHERE = { timeZone: 'UTC' };

function isResultOf({ type, targets, holdsObjects }: BoundField, value: unknown): boolean {
  if (holdsObjects) return [...targets.values()].some((target) => value instanceof target);
  if (type.kind === 'related') return isRecord(value);
  if (type.kind !== 'scalar') return typeof value !== 'object' || Array.isArray(value) || isPlainObject(value);
  if (type.mayWait) return hasOwnType(type, value);
  const parsed = (type.parseOwn ?? type.parse)(value, ANYWHERE);
  return !(parsed instanceof Failure) && typeof parsed === typeof value;
}

/** Whether a field could have put this value into `data`. */
export function couldGive(field: BoundField, value: unknown): boolean {
  return throughout(isResultOf, field, value, true);
}

function isInputOf({ type }: BoundField, value: unknown): boolean {
  return type.kind !== 'scalar' || type.mayWait === true || !(type.parse(value, ANYWHERE) instanceof Failure);
}

/** Whether a field would take this value as input, with or without converting it. */
export function wouldTake(field: BoundField, value: unknown): boolean {
  return throughout(isInputOf, field, value, true);
}
