import type { ScalarType, UsualNumber } from '../contracts/field';
import { Failure, failure } from '../errors/problem';
import { fieldFactory, type FieldFactory } from './declare';
import { hasSeparators, isGrouped } from './formats/number';
import { trim } from './formats/text';
import { RANGE_OPTIONS, rangeOf, type RangeOptions } from './range';

export const LONGEST_NUMBER = 1000;
export const TOO_LONG = failure('max_string_length');
export const NOT_A_NUMBER = failure('invalid.number');

/** Sign, whole digits, fraction and exponent. At least one digit stands before the exponent. */
export const NUMBER_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

const INTEGER_TEXT = /^([+-]?\d+)(?:\.0*)?$/;
const NOT_AN_INTEGER = failure('invalid.integer');
const UNSAFE_INTEGER = failure('invalid.unsafe_integer');
const NOT_A_BIG_INTEGER = failure('invalid.big_integer');

/** The failure of trimmed text that is no number. */
export function notANumber(text: string): Failure {
  return hasSeparators(text) ? NOT_A_NUMBER.withHint('hint.decimal_point') : NOT_A_NUMBER;
}

/** Typed, `1.000` may be a thousand. Stored, it is a decimal column's 1, so only input is asked this. */
function refusalOfGroups(input: unknown, invalid: Failure): Failure | undefined {
  const isAmbiguous = typeof input === 'string' && input.length <= LONGEST_NUMBER && isGrouped(trim(input));
  return isAmbiguous ? invalid.withHint('hint.separator') : undefined;
}

function toBigInt(input: unknown, invalid: Failure): bigint | Failure {
  if (typeof input === 'bigint') return input;
  // A larger number has already lost digits.
  if (Number.isSafeInteger(input)) return BigInt(input as number);
  if (typeof input !== 'string') return invalid;
  if (input.length > LONGEST_NUMBER) return TOO_LONG;
  const digits = INTEGER_TEXT.exec(trim(input))?.[1];
  return digits === undefined ? invalid : BigInt(digits);
}

function toInteger(input: unknown): number | Failure {
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(input) ? (input as number) + 0 : convertToInteger(input);
}

function convertToInteger(input: unknown): number | Failure {
  const whole = toBigInt(input, Number.isInteger(input) ? UNSAFE_INTEGER : NOT_AN_INTEGER);
  if (whole instanceof Failure) return whole;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : UNSAFE_INTEGER;
}

function toFloat(input: unknown): number | Failure {
  return Number.isFinite(input) ? (input as number) : convertToFloat(input);
}

function convertToFloat(input: unknown): number | Failure {
  if (typeof input === 'bigint') return toFloat(Number(input));
  if (typeof input !== 'string') return NOT_A_NUMBER;
  if (input.length > LONGEST_NUMBER) return TOO_LONG;
  const text = trim(input);
  return NUMBER_TEXT.test(text) ? toFloat(Number(text)) : notANumber(text);
}

function numberField(
  name: string,
  type: UsualNumber['type'],
  convert: (input: unknown) => number | Failure,
  serialize: ScalarType['serialize'],
): FieldFactory<number, RangeOptions> {
  return fieldFactory((options) => {
    const { minValue, maxValue } = options;
    const usual = { type, minValue, maxValue };
    const { check, mistake, schema } = rangeOf<number>(usual);
    return {
      kind: 'scalar',
      name,
      optionNames: RANGE_OPTIONS,
      mistake,
      parse(input) {
        const value = convert(input);
        return typeof value === 'number' ? check(value) : value;
      },
      usual,
      serialize,
      jsonSchema: () => ({ type, ...schema }),
    };
  });
}

/**
 * A safe integer, from a number or its text.
 *
 * @example
 * ```ts
 * class Line {
 *   @IntegerField({ minValue: 1, default: 1 }) count!: number;
 * }
 * ```
 */
export const IntegerField: FieldFactory<number, RangeOptions> = numberField(
  'IntegerField',
  'integer',
  (input) => refusalOfGroups(input, NOT_AN_INTEGER) ?? toInteger(input),
  toInteger,
);

/**
 * A finite number, from a number or its text.
 *
 * @example
 * ```ts
 * class Place {
 *   @FloatField({ minValue: -90, maxValue: 90 }) latitude!: number;
 * }
 * ```
 */
export const FloatField: FieldFactory<number, RangeOptions> = numberField('FloatField', 'number', toFloat, toFloat);

/**
 * A bigint, written out as text.
 *
 * @example
 * ```ts
 * class Transfer {
 *   @BigIntegerField({ minValue: 1n }) satoshis!: bigint;
 * }
 * ```
 */
export const BigIntegerField: FieldFactory<bigint, RangeOptions<bigint | number | string>> = fieldFactory((options) => {
  const exact = (bound: unknown): unknown => (typeof bound === 'string' ? toBigInt(bound, NOT_A_NUMBER) : bound);
  const bounds = { minValue: exact(options.minValue), maxValue: exact(options.maxValue) } as RangeOptions<bigint>;
  const { check, mistake, schema } = rangeOf<bigint>(bounds);
  const asText = { type: 'string', pattern: String.raw`^-?\d+$` };
  return {
    kind: 'scalar',
    name: 'BigIntegerField',
    optionNames: RANGE_OPTIONS,
    mistake,
    parse(input) {
      const value = refusalOfGroups(input, NOT_A_BIG_INTEGER) ?? toBigInt(input, NOT_A_BIG_INTEGER);
      return value instanceof Failure ? value : check(value);
    },
    serialize(value) {
      const whole = toBigInt(value, NOT_A_BIG_INTEGER);
      return whole instanceof Failure ? whole : String(whole);
    },
    isExact: (input) => typeof input !== 'number',
    jsonSchema: (io) =>
      io === 'output' || options.convert === false
        ? { ...asText }
        : { anyOf: [{ ...asText }, { type: 'integer', ...schema }] },
  };
});
