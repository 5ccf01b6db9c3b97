import { failure, type Failure } from '../errors/problem';
import { fieldFactory, type FieldFactory } from './declare';
import { trim } from './formats/text';

const INVALID = failure('invalid.boolean');
const LONGEST_WORD = 5;

const MEANINGS = new Map<unknown, boolean | null>([
  ...[1, '1', 't', 'true', 'y', 'yes', 'on'].map((word) => [word, true] as const),
  ...[0, '0', 'f', 'false', 'n', 'no', 'off'].map((word) => [word, false] as const),
  ...['', 'null'].map((word) => [word, null] as const),
]);

function interpret(input: unknown, allowNull: boolean | undefined): boolean | null | Failure {
  const word = typeof input === 'string' ? trim(input) : undefined;
  const meaning = MEANINGS.get(word !== undefined && word.length <= LONGEST_WORD ? word.toLowerCase() : input);
  return meaning === undefined || (meaning === null && !allowNull) ? INVALID : meaning;
}

/** A stored count, also as the text or the `BIT` bytes that a driver makes of it, says whether there are any. */
function countIn(value: unknown): number {
  if (ArrayBuffer.isView(value))
    return value.byteLength === 1 && (value as Uint8Array)[0] <= 1 ? (value as Uint8Array)[0] : NaN;
  const isCount =
    typeof value === 'string' ? /^\d+$/.test(value) : typeof value === 'number' || typeof value === 'bigint';
  return isCount ? Number(value) : NaN;
}

/**
 * A boolean, also from `1` and `0` and from words such as `yes` and `off`. A form that leaves out a required one means
 * `false`, as an unticked box does.
 *
 * @example
 * ```ts
 * class Consent {
 *   @BooleanField({ default: false }) newsletter!: boolean;
 * }
 * ```
 */
export const BooleanField: FieldFactory<boolean> = fieldFactory<boolean, object>(({ allowNull }) => ({
  kind: 'scalar',
  name: 'BooleanField',
  optionNames: [],
  omittedInForm: () => (allowNull ? null : false),
  usual: { type: 'boolean' },
  parse: (input) => (typeof input === 'boolean' ? input : interpret(input, allowNull)),
  serialize(value) {
    if (typeof value === 'boolean') return value;
    const count = countIn(value);
    return Number.isNaN(count) ? interpret(value, allowNull) : count !== 0;
  },
  jsonSchema: () => ({ type: 'boolean' }),
}));
