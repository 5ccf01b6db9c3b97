import { failure } from '../errors/problem';
import { fieldFactory, type FieldFactory } from './declare';
import { writeText } from './text';

const INVALID = failure('invalid.uuid');
const CANONICAL = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const ANY_SPELLING = /^(?:urn:)?(?:uuid:)?\{?([-\dA-Fa-f]{32,64})\}?$/;

export function parseUuid(input: unknown): unknown {
  if (typeof input !== 'string') return INVALID;
  if (CANONICAL.test(input)) return input;
  const digits = ANY_SPELLING.exec(input)?.[1].replaceAll('-', '').toLowerCase();
  return digits?.length === 32 ? digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : INVALID;
}

/** A UUID of any version, as lower-case text with hyphens. */
export const UUIDField: FieldFactory<string> = fieldFactory<string, object>(() => ({
  kind: 'scalar',
  name: 'UUIDField',
  optionNames: [],
  keeps: (input) => typeof input === 'string' && CANONICAL.test(input),
  parse: parseUuid,
  serialize: (value) => parseUuid(writeText(value)),
  jsonSchema: () => ({ type: 'string', format: 'uuid' }),
}));
