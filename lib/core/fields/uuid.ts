import { failure } from '../errors/problem';
import { toList } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';
import { trim } from './formats/text';
import { writeText } from './text';

/** Which UUIDs a `UUIDField` takes. */
export interface UUIDOptions {
  /** The version, or the versions, to accept. Any by default. */
  version?: number | readonly number[];
}

const INVALID = failure('invalid.uuid');
const CANONICAL = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const ANY_SPELLING = /^(?:urn:)?(?:uuid:)?\{?([-\da-f]{32,64})\}?$/i;

export function parseUuid(input: unknown): unknown {
  if (typeof input !== 'string') return INVALID;
  if (CANONICAL.test(input)) return input;
  const digits = ANY_SPELLING.exec(trim(input))?.[1].replaceAll('-', '').toLowerCase();
  return digits?.length === 32 ? digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : INVALID;
}

/**
 * A UUID, as lower-case text with hyphens.
 *
 * @example
 * ```ts
 * class Invite {
 *   @UUIDField({ version: 4 }) token!: string;
 * }
 * ```
 */
export const UUIDField: FieldFactory<string, UUIDOptions> = fieldFactory(({ version }) => {
  const versions = version === undefined ? undefined : toList(version);
  const isKnown = versions?.every((one) => Number.isInteger(one) && one >= 1 && one <= 8) && versions.length > 0;
  // Only the standard's own variant has versions.
  const pattern = isKnown ? `^.{14}[${versions!.join('')}].{4}[89ABab]` : undefined;
  const versioned = pattern === undefined ? undefined : new RegExp(pattern);
  const otherVersion = failure('invalid.uuid_version', { version });
  return {
    kind: 'scalar',
    name: 'UUIDField',
    optionNames: ['version'],
    mistake: isKnown === false && 'version must be a number from 1 to 8, or a list of them.',
    usual: { type: 'text', pattern: CANONICAL, test: versioned && ((text) => versioned.test(text)) },
    parse(input) {
      const uuid = parseUuid(input);
      return typeof uuid === 'string' && versioned?.test(uuid) === false ? otherVersion : uuid;
    },
    serialize: (value) => parseUuid(writeText(value)),
    jsonSchema: () => ({ type: 'string', format: 'uuid', ...(pattern && { pattern }) }),
  };
});
