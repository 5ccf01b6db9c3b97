import type { JsonSchema, ScalarType } from '../contracts/field';
import type { MessageKey } from '../errors/english';
import { Failure, failure } from '../errors/problem';
import { firstMistake } from '../metadata/mistakes';
import { isDate } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';
import { isReal, momentAt, wallTimeOf, type Moment } from './formats/calendar';
import {
  readIsoDate,
  readIsoDateTime,
  readIsoTime,
  SURE_DATE,
  SURE_INSTANT,
  writeIsoDate,
  writeIsoTime,
} from './formats/iso-8601';
import { badFormat, hintFor, strftime, strptime } from './formats/strftime';
import { trim } from './formats/text';
import { badTimeZone, instantOf, offsetAt } from './formats/time-zone';

/** How a date or a time is spelt on the wire. */
export interface DateOptions {
  /** strftime formats or `'iso-8601'` (the default), tried in order. */
  inputFormats?: readonly string[];
  /** The format of output. `'iso-8601'` by default. */
  format?: string;
}

/** How an instant is spelt on the wire, and in which zone. */
export interface DateTimeOptions extends DateOptions {
  /** The zone of input without an offset, and of output with a `format`. By default the Validator's. */
  timeZone?: string;
  /** Refuses input that has no UTC offset. `false` by default. */
  requireOffset?: boolean;
}

/** What sets dates, times and date-times apart when they are read. */
interface Notation {
  name: string;
  invalid: MessageKey;
  readIso: (text: string) => Moment | undefined;
  /** Reads the other ISO text in which the value may be stored. */
  readOther: (text: string) => Moment | undefined;
  isoHint: string;
  isoSchema: JsonSchema;
  /** Matches text that is valid and canonical as it is. */
  sure?: RegExp;
}

interface Formats {
  base: Pick<ScalarType, 'kind' | 'name' | 'optionNames' | 'mistake' | 'jsonSchema'>;
  read: (input: unknown) => Moment | Failure;
  readIso: (input: unknown) => Moment | Failure;
  /** Also takes what a database or a JSON cache makes of the value. */
  readStored: (value: unknown) => Moment | Failure;
  invalid: Failure;
  /** Missing for ISO 8601. */
  outputFormat: string | undefined;
}

const isIso = (format: unknown): boolean => String(format).toLowerCase() === 'iso-8601';

function formatsOf(notation: Notation, { inputFormats = ['iso-8601'], format = 'iso-8601' }: DateOptions): Formats {
  const mistake =
    Array.isArray(inputFormats) && inputFormats.length > 0
      ? firstMistake(...[...(inputFormats as string[]), format].filter((one) => !isIso(one)).map(badFormat))
      : "inputFormats must list at least one format, such as ['%d.%m.%Y'].";
  const accepted = mistake ? [] : inputFormats;
  const hints = accepted.map((one) => (isIso(one) ? notation.isoHint : hintFor(one)));
  const invalid = failure(notation.invalid, { format: hints.join(', ') });
  const firstOf = (readers: Notation['readIso'][]) => (input: unknown) => {
    if (typeof input !== 'string') return invalid;
    const text = trim(input);
    for (const reader of readers) {
      // A format may itself begin or end with a space.
      const moment = reader(input) ?? (text === input ? undefined : reader(text));
      if (moment && isReal(moment)) return moment;
    }
    return invalid;
  };

  return {
    base: {
      kind: 'scalar',
      name: notation.name,
      optionNames: ['inputFormats', 'format'],
      mistake,
      jsonSchema: (io) => ({
        type: 'string',
        ...((io === 'input' ? inputFormats : [format]).every(isIso) && notation.isoSchema),
      }),
    },
    read: firstOf(accepted.map((one) => (isIso(one) ? notation.readIso : strptime(one)))),
    readIso: firstOf([notation.readIso]),
    readStored: firstOf([notation.readIso, notation.readOther]),
    invalid,
    outputFormat: isIso(format) ? undefined : format,
  };
}

/** A field whose value is ISO text. A `Date` names no single day or time of day until a zone is chosen. */
function isoTextField(
  notation: Notation,
  writeIso: (moment: Moment) => string,
  givenDate?: Failure,
): FieldFactory<string, DateOptions> {
  return fieldFactory((options) => {
    const { base, read, readIso, readStored, outputFormat } = formatsOf(notation, options);
    const sure = options.inputFormats ? undefined : notation.sure;
    const parse = (input: unknown): unknown => {
      const moment = read(input);
      return moment instanceof Failure ? (givenDate && isDate(input) ? givenDate : moment) : writeIso(moment);
    };
    return {
      ...base,
      usual: sure && { type: 'text', pattern: sure },
      parse,
      parseOwn:
        options.inputFormats &&
        ((input) => {
          const moment = readIso(input);
          return moment instanceof Failure ? parse(input) : writeIso(moment);
        }),
      serialize(value) {
        const moment = isDate(value) && isInRange(value.getTime()) ? momentAt(value.getTime(), 0) : readStored(value);
        if (moment instanceof Failure) return moment;
        return outputFormat ? strftime(moment, outputFormat) : writeIso(moment);
      },
    };
  });
}

const EARLIEST = Date.parse('0001-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');
const OUT_OF_RANGE = failure('overflow');

function isInRange(time: number): boolean {
  return time >= EARLIEST && time <= LATEST;
}

/**
 * A calendar date, as text such as `'2024-02-29'`.
 *
 * @example
 * ```ts
 * class Person {
 *   @DateField({ inputFormats: ['iso-8601', '%d.%m.%Y'] }) birthday!: string;
 * }
 * ```
 */
export const DateField: FieldFactory<string, DateOptions> = isoTextField(
  {
    name: 'DateField',
    invalid: 'invalid.date',
    readIso: readIsoDate,
    readOther: readIsoDateTime,
    isoHint: 'YYYY-MM-DD',
    isoSchema: { format: 'date' },
    sure: SURE_DATE,
  },
  writeIsoDate,
  failure('datetime'),
);

/**
 * A time of day, as text such as `'10:20:00'`.
 *
 * @example
 * ```ts
 * class Shop {
 *   @TimeField() opensAt!: string;
 * }
 * ```
 */
export const TimeField: FieldFactory<string, DateOptions> = isoTextField(
  {
    name: 'TimeField',
    invalid: 'invalid.time',
    readIso: readIsoTime,
    readOther: readIsoDateTime,
    isoHint: 'hh:mm[:ss[.uuuuuu]]',
    // JSON Schema's own `time` format demands an offset.
    isoSchema: { pattern: String.raw`^\d\d?:\d\d?(:\d\d?(\.\d+)?)?$` },
  },
  writeIsoTime,
);

const DATE_TIME: Notation = {
  name: 'DateTimeField',
  invalid: 'invalid.datetime',
  readIso: readIsoDateTime,
  readOther: readIsoDate,
  isoHint: 'YYYY-MM-DDThh:mm[:ss[.uuu]][Z|+hh:mm]',
  isoSchema: { format: 'date-time' },
};

/**
 * An instant, as a `Date`. Input without an offset is in the `timeZone`, which is UTC by default.
 *
 * @example
 * ```ts
 * class Meeting {
 *   @DateTimeField({ timeZone: 'Europe/Berlin' }) startsAt!: Date;
 * }
 * ```
 */
export const DateTimeField: FieldFactory<Date, DateTimeOptions> = fieldFactory((options) => {
  const { base, read, readStored, invalid, outputFormat } = formatsOf(DATE_TIME, options);

  function readInput(input: unknown): Moment | Failure {
    const moment = read(input);
    if (!(moment instanceof Failure))
      return options.requireOffset && moment.offset === undefined ? invalid.withHint('hint.offset') : moment;
    // A query string turns the plus of an offset into a space.
    const withPlus = typeof input === 'string' ? input.replace(/ (?=\d\d(?::?\d\d)?$)/, '+') : input;
    return withPlus === input || read(withPlus) instanceof Failure ? moment : moment.withHint('hint.plus');
  }

  function toDate(input: unknown, reader: Formats['read'], timeZone: string): Date | Failure {
    if (typeof input !== 'string' && isDate(input) && !Number.isNaN(input.getTime())) return dateAt(input.getTime());
    const moment = reader(input);
    if (moment instanceof Failure) return moment;
    const wallTime = wallTimeOf(moment);
    const time = moment.offset === undefined ? instantOf(wallTime, timeZone) : wallTime - moment.offset * 1000;
    return time === undefined ? failure('make_aware', { timezone: timeZone }) : dateAt(time);
  }

  return {
    ...base,
    optionNames: [...base.optionNames, 'timeZone', 'requireOffset'],
    mistake: firstMistake(
      base.mistake,
      badTimeZone(options.timeZone),
      options.requireOffset &&
        Array.isArray(options.inputFormats) &&
        !options.inputFormats.some((format: string) => isIso(format) || /%z/i.test(format)) &&
        'requireOffset needs an input format with %z, or nothing can pass.',
    ),
    parse: (input, environment) =>
      !options.inputFormats && typeof input === 'string' && SURE_INSTANT.test(input)
        ? new Date(input)
        : toDate(input, readInput, options.timeZone ?? environment.timeZone),
    serialize(value, environment) {
      const timeZone = options.timeZone ?? environment.timeZone;
      const date = toDate(value, readStored, timeZone);
      if (date instanceof Failure) return date;
      const time = date.getTime();
      return outputFormat ? strftime(momentAt(time, offsetAt(time, timeZone)), outputFormat) : date.toISOString();
    },
  };
});

function dateAt(time: number): Date | Failure {
  return isInRange(time) ? new Date(time) : OUT_OF_RANGE;
}
