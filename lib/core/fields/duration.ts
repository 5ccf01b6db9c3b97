import { Failure, failure } from '../errors/problem';
import { firstMistake } from '../metadata/mistakes';
import { isRecord } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';
import { DAY_IN_SECONDS } from './formats/calendar';
import {
  readDuration,
  readInterval,
  roundToMicroseconds,
  writeClockDuration,
  writeIsoDuration,
} from './formats/duration';
import { trim } from './formats/text';
import { RANGE_OPTIONS, rangeOf, type RangeOptions } from './range';

/** The bounds of a `DurationField`, in seconds, and its spelling in output. */
export interface DurationOptions extends RangeOptions {
  /** Output as `'3 04:05:06'` (`'django'`, the default), as `'P3DT04H05M06S'`, or as a number. */
  format?: 'django' | 'iso-8601' | 'seconds';
}

const INVALID = failure('invalid.duration', { format: '[D ][[hh:]mm:]ss[.uuuuuu], P3DT4H5M6S' });
const OUT_OF_RANGE = failure('overflow');
const LONGEST = 1e9 * DAY_IN_SECONDS;
const WRITERS = { django: writeClockDuration, 'iso-8601': writeIsoDuration, seconds: Number };

function toSeconds(input: unknown): number | Failure {
  const seconds =
    typeof input === 'string' ? readDuration(input) : Number.isFinite(input) ? (input as number) : undefined;
  if (seconds === undefined) return INVALID;
  return Math.abs(seconds) < LONGEST ? roundToMicroseconds(seconds) : OUT_OF_RANGE;
}

/** `1,000` would be read as one second, and `1 000` as one day. */
const GROUPED = /^-?[1-9]\d{0,2}[ ,]\d{3}$/;
const MONTHS_OR_YEARS = /^[+-]?P[\d,.]+[MY]/i;

function readTyped(text: string): number | Failure {
  if (GROUPED.test(text)) return INVALID.withHint('hint.separator');
  const seconds = toSeconds(text);
  return seconds === INVALID && MONTHS_OR_YEARS.test(text) ? INVALID.withHint('hint.months') : seconds;
}

/**
 * A length of time, in seconds. It is read from a number, `3 04:05:06` or `P3DT4H5M6S`.
 *
 * @example
 * ```ts
 * class Video {
 *   @DurationField({ maxValue: 3600, format: 'iso-8601' }) length!: number; // '01:30' gives 90
 * }
 * ```
 */
export const DurationField: FieldFactory<number, DurationOptions> = fieldFactory((options) => {
  const { format = 'django' } = options;
  const { check, mistake, schema } = rangeOf<number>(options);
  return {
    kind: 'scalar',
    name: 'DurationField',
    optionNames: ['format', ...RANGE_OPTIONS],
    mistake: firstMistake(
      mistake,
      !Object.hasOwn(WRITERS, format) && "format must be 'django', 'iso-8601' or 'seconds'.",
    ),
    parse(input) {
      const seconds = typeof input === 'string' ? readTyped(trim(input)) : toSeconds(input);
      return seconds instanceof Failure ? seconds : check(seconds);
    },
    serialize(value) {
      const seconds = toSeconds(
        isRecord(value) ? readInterval(value) : typeof value === 'bigint' ? Number(value) : value,
      );
      return seconds instanceof Failure ? seconds : WRITERS[format](seconds);
    },
    jsonSchema(io) {
      const [asText, asNumber] = [{ type: 'string' }, { type: 'number', ...schema }];
      return io === 'input' ? { anyOf: [asText, asNumber] } : format === 'seconds' ? asNumber : asText;
    },
  };
});
