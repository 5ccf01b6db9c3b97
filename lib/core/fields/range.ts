import type { JsonSchema } from '../contracts/field';
import { Failure, problem } from '../errors/problem';
import { firstMistake } from '../metadata/mistakes';

/** The bounds of a number, a decimal or a duration. */
export interface RangeOptions<Bound = number> {
  /** The least value that passes. No limit by default. */
  minValue?: Bound;
  /** The greatest value that passes. No limit by default. */
  maxValue?: Bound;
}

export const RANGE_OPTIONS = ['minValue', 'maxValue'];

export interface Range<Value> {
  /** The value itself, or the failure that still carries it. */
  check: (value: Value) => Value | Failure;
  mistake: string | undefined;
  schema: JsonSchema;
}

type Bound = number | bigint | string;

/** The check of `minValue` and `maxValue`. `isBelow` serves values that `<` cannot compare. */
export function rangeOf<Value extends Bound>(
  { minValue, maxValue }: RangeOptions<Bound>,
  isBelow: (left: Bound, right: Bound) => boolean = (left, right) => left < right,
): Range<Value> {
  const tooLow = [problem('min_value', { min_value: jsonReady(minValue) })];
  const tooHigh = [problem('max_value', { max_value: jsonReady(maxValue) })];
  const isNumeric = (bound: Bound | undefined): boolean =>
    bound === undefined || (bound !== null && bound !== '' && !Number.isNaN(Number(bound)));
  return {
    check(value) {
      if (maxValue !== undefined && isBelow(maxValue, value)) return new Failure(tooHigh, value);
      return minValue !== undefined && isBelow(value, minValue) ? new Failure(tooLow, value) : value;
    },
    mistake:
      isNumeric(minValue) && isNumeric(maxValue)
        ? firstMistake(
            minValue !== undefined &&
              maxValue !== undefined &&
              isBelow(maxValue, minValue) &&
              'minValue is above maxValue, so nothing can pass. Swap them.',
          )
        : 'minValue and maxValue must be numbers.',
    schema: {
      ...(Number.isFinite(Number(minValue)) && { minimum: Number(minValue) }),
      ...(Number.isFinite(Number(maxValue)) && { maximum: Number(maxValue) }),
    },
  };
}

/** Issues end up in `JSON.stringify`, which throws on a bigint. */
function jsonReady(bound: Bound | undefined): number | string | undefined {
  return typeof bound === 'bigint' ? String(bound) : bound;
}
