import Big from 'big.js';
import { Failure, failure } from '../errors/problem';
import { badCount, firstMistake } from '../metadata/mistakes';
import { fieldFactory, type FieldFactory } from './declare';
import { mayHaveLostDigits } from './formats/number';
import { trim } from './formats/text';
import { LONGEST_NUMBER, NOT_A_NUMBER, notANumber, NUMBER_TEXT, TOO_LONG } from './numbers';
import { RANGE_OPTIONS, rangeOf, type RangeOptions } from './range';
import { writeText } from './text';

/** The precision and the bounds of a `DecimalField`. */
export interface DecimalOptions extends RangeOptions<string | number> {
  /** The most digits before and after the point together. No limit by default. */
  maxDigits?: number;
  /** The most that input may have, and the number that the value is padded to. No limit by default. */
  decimalPlaces?: number;
  /** How output is cut to `decimalPlaces`. `'ROUND_HALF_EVEN'` by default. */
  rounding?: `ROUND_${'UP' | 'DOWN' | 'CEILING' | 'FLOOR' | 'HALF_UP' | 'HALF_DOWN' | 'HALF_EVEN'}`;
  /** `false` writes a number instead of text. `true` by default. */
  coerceToString?: boolean;
}

/** `digits` times ten to the `exponent`. Trailing zeros are kept, since they count as places. */
interface Decimal {
  sign: string;
  digits: string;
  exponent: number;
}

/** A constructor of our own, which a program's settings of big.js do not reach. Until it is made, big.js is not loaded. */
let Exact: Big.BigConstructor | undefined;

function toExact(text: string): Big {
  return new (Exact ??= Big())(text);
}

const ROUNDINGS: Record<string, (value: Big, places: number) => Big.RoundingMode> = {
  ROUND_UP: () => Big.roundUp,
  ROUND_DOWN: () => Big.roundDown,
  ROUND_CEILING: (value) => (value.s < 0 ? Big.roundDown : Big.roundUp),
  ROUND_FLOOR: (value) => (value.s < 0 ? Big.roundUp : Big.roundDown),
  ROUND_HALF_UP: () => Big.roundHalfUp,
  ROUND_HALF_DOWN: (value, places) =>
    value
      .abs()
      .mod(`1e-${places}`)
      .eq(`5e-${places + 1}`)
      ? Big.roundDown
      : Big.roundHalfUp,
  ROUND_HALF_EVEN: () => Big.roundHalfEven,
};

function read(input: unknown): Decimal | Failure {
  if (typeof input !== 'string' && typeof input !== 'number' && typeof input !== 'bigint') return NOT_A_NUMBER;
  const text = trim(String(input));
  if (text.length > LONGEST_NUMBER) return TOO_LONG;
  const match = NUMBER_TEXT.exec(text);
  if (!match) return notANumber(text);
  const [, sign, whole, fraction = '', exponent = 0] = match;
  const digits = (whole + fraction).replace(/^0+(?=\d)/, '');
  return { sign: sign === '-' ? sign : '', digits, exponent: Number(exponent) - fraction.length };
}

/** Plain notation with at least `places` decimals. An exponent may not make the text longer than input can be. */
function write({ sign, digits, exponent }: Decimal, places: number): string | Failure {
  if (Math.abs(exponent) > LONGEST_NUMBER) return TOO_LONG;
  const decimals = Math.max(places, -exponent);
  const scaled = (digits === '0' ? '' : digits + '0'.repeat(decimals + exponent)).padStart(decimals + 1, '0');
  const text = sign + (decimals > 0 ? `${scaled.slice(0, -decimals)}.${scaled.slice(-decimals)}` : scaled);
  return text.length > LONGEST_NUMBER ? TOO_LONG : text;
}

function isBelow(left: string | number | bigint, right: string | number | bigint): boolean {
  const [roughLeft, roughRight] = [Number(left), Number(right)];
  if (roughLeft !== roughRight) return roughLeft < roughRight;
  const exact = (value: unknown): Big => toExact(write(read(value) as Decimal, 0) as string);
  return exact(left).lt(exact(right));
}

/** Matches text with just the places that `parse` pads to, and whole digits that surely fit. */
function canonicalPattern(places: number | undefined, maxWholeDigits: number): RegExp | undefined {
  const USUAL_DIGITS = 30;
  if (!Number.isInteger(places) || !(places! > 0 && places! <= USUAL_DIGITS && maxWholeDigits >= 1)) return undefined;
  return new RegExp(
    String.raw`^-?(?:0|[1-9]\d{0,${Math.min(Math.floor(maxWholeDigits), USUAL_DIGITS) - 1}})\.\d{${places}}$`,
  );
}

/**
 * An exact decimal, as text. Input is never rounded.
 *
 * @example
 * ```ts
 * class Product {
 *   @DecimalField({ maxDigits: 8, decimalPlaces: 2, minValue: 0 }) price!: string; // 9.5 gives '9.50'
 * }
 * ```
 */
export const DecimalField: FieldFactory<string, DecimalOptions> = fieldFactory((options) => {
  const { maxDigits, decimalPlaces, rounding = 'ROUND_HALF_EVEN', coerceToString = true } = options;
  const maxWholeDigits = maxDigits === undefined || decimalPlaces === undefined ? Infinity : maxDigits - decimalPlaces;
  const tooManyDigits = failure('max_digits', { max_digits: maxDigits });
  const tooManyPlaces = failure('max_decimal_places', { max_decimal_places: decimalPlaces });
  const tooManyWholeDigits = failure('max_whole_digits', { max_whole_digits: maxWholeDigits });
  const hasBadBound = [options.minValue, options.maxValue].some(
    (at) => at !== undefined && read(at) instanceof Failure,
  );
  const range = rangeOf<string>(hasBadBound ? {} : options, isBelow);

  const canonical = canonicalPattern(decimalPlaces, maxWholeDigits);

  return {
    kind: 'scalar',
    name: 'DecimalField',
    optionNames: ['maxDigits', 'decimalPlaces', 'rounding', 'coerceToString', ...RANGE_OPTIONS],
    mistake: firstMistake(
      badCount({ maxDigits, decimalPlaces }),
      maxWholeDigits < 0 && 'decimalPlaces is above maxDigits, which counts the digits on both sides. Raise maxDigits.',
      !Object.hasOwn(ROUNDINGS, rounding) && `rounding must be one of ${Object.keys(ROUNDINGS).join(', ')}.`,
      hasBadBound && "minValue and maxValue must be decimals, such as '0.01'.",
      range.mistake,
    ),
    usual: canonical && { type: 'text', pattern: canonical, test: (text) => range.check(text) === text },
    parse(input) {
      if (options.allowNull && typeof input === 'string' && trim(input) === '') return null;
      const decimal = read(input);
      if (decimal instanceof Failure) return decimal;
      const places = Math.max(-decimal.exponent, 0);
      const wholeDigits = Math.max(decimal.digits.length + decimal.exponent, 0);
      if (wholeDigits + places > (maxDigits ?? Infinity)) return tooManyDigits;
      if (places > (decimalPlaces ?? Infinity)) return tooManyPlaces;
      if (wholeDigits > maxWholeDigits) return tooManyWholeDigits;
      if (typeof input === 'number' && mayHaveLostDigits(input)) return NOT_A_NUMBER.withHint('hint.lost_digits');
      const text = write(decimal, decimalPlaces ?? 0);
      return text instanceof Failure ? text : range.check(text);
    },
    serialize(value) {
      const decimal = read(writeText(value));
      if (decimal instanceof Failure) return decimal;
      let text = write(decimal, decimalPlaces ?? 0);
      if (text instanceof Failure) return text;
      if (decimalPlaces !== undefined && -decimal.exponent > decimalPlaces) {
        const exact = toExact(text);
        text = exact.toFixed(decimalPlaces, ROUNDINGS[rounding](exact, decimalPlaces));
      }
      return coerceToString ? text : Number(text);
    },
    identify: (text: string) => toExact(text).toString(),
    // A field that writes numbers must take them back.
    isExact: (input) => typeof input === 'string' || !coerceToString,
    jsonSchema(io) {
      const whole = maxWholeDigits < Infinity ? `{1,${Math.max(maxWholeDigits, 1)}}` : '+';
      const places = decimalPlaces === undefined ? '+' : `{1,${decimalPlaces}}`;
      const fraction = decimalPlaces === 0 ? '' : String.raw`(\.\d${places})?`;
      const asText = { type: 'string', pattern: String.raw`^-?\d${whole}${fraction}$` };
      const asNumber = { type: 'number', ...range.schema };
      if (coerceToString && options.convert === false) return asText;
      return io === 'input' ? { anyOf: [asText, asNumber] } : coerceToString ? asText : asNumber;
    },
  };
});
