import { getOwn } from '../../support/objects';
import {
  blankMoment,
  DAY_IN_SECONDS,
  momentAt,
  pad,
  readMicroseconds,
  readOffset,
  wallTimeOf,
  type Moment,
} from './calendar';

/** A moment being read, with the parts that only make sense once all are known. */
interface Draft extends Moment {
  clockHour?: number;
  isAfternoon?: boolean;
  dayOfYear?: number;
}

interface Directive {
  pattern: string;
  /** How an error message shows it. */
  hint: string;
  read(text: string): Partial<Draft>;
  write(moment: Moment): string;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const ONE_TO_TWELVE = '1[0-2]|0?[1-9]';
const DAY_IN_MILLISECONDS = DAY_IN_SECONDS * 1000;
const LONGEST_TEXT = 200;

function numeric(part: Exclude<keyof Moment, 'offset'>, pattern: string, hint: string): Directive {
  return { pattern, hint, read: (text) => ({ [part]: Number(text) }), write: (at) => pad(at[part], hint.length) };
}

function monthName(names: string[], hint: string): Directive {
  return {
    pattern: names.join('|'),
    hint,
    read: (text) => ({ month: names.findIndex((name) => name.toLowerCase() === text.toLowerCase()) + 1 }),
    write: ({ month }) => names[month - 1],
  };
}

function weekdayName(names: string[], hint: string): Directive {
  return {
    pattern: names.join('|'),
    hint,
    read: () => ({}),
    write: (at) => names[new Date(wallTimeOf(at)).getUTCDay()],
  };
}

function writeOffset({ offset = 0 }: Moment): string {
  const minutes = Math.floor(Math.abs(offset) / 60);
  return `${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}${pad(minutes % 60)}`;
}

const abbreviate = (name: string): string => name.slice(0, 3);
const startOfYear = (year: number): number => wallTimeOf({ ...blankMoment(), year });

const DIRECTIVES: Record<string, Directive> = {
  Y: numeric('year', String.raw`\d{4}`, 'YYYY'),
  m: numeric('month', ONE_TO_TWELVE, 'MM'),
  d: numeric('day', String.raw`3[01]|[12]\d|[ 0]?[1-9]`, 'DD'),
  H: numeric('hour', String.raw`2[0-3]|[01]?\d`, 'hh'),
  M: numeric('minute', String.raw`[0-5]?\d`, 'mm'),
  S: numeric('second', String.raw`[0-5]?\d`, 'ss'),
  f: {
    ...numeric('microsecond', String.raw`\d{1,6}`, 'uuuuuu'),
    read: (text) => ({ microsecond: readMicroseconds(text) }),
  },
  b: monthName(MONTHS.map(abbreviate), '[Jan-Dec]'),
  B: monthName(MONTHS, '[January-December]'),
  a: weekdayName(WEEKDAYS.map(abbreviate), '[Mon-Sun]'),
  A: weekdayName(WEEKDAYS, '[Monday-Sunday]'),
  y: {
    pattern: String.raw`\d\d`,
    hint: 'YY',
    read: (text) => ({ year: Number(text) + (Number(text) < 69 ? 2000 : 1900) }),
    write: ({ year }) => pad(year % 100),
  },
  j: {
    pattern: String.raw`\d{1,3}`,
    hint: 'DDD',
    read: (text) => ({ dayOfYear: Number(text) }),
    write: (at) => pad(Math.floor((wallTimeOf(at) - startOfYear(at.year)) / DAY_IN_MILLISECONDS) + 1, 3),
  },
  I: {
    pattern: ONE_TO_TWELVE,
    hint: 'hh',
    read: (text) => ({ clockHour: Number(text) }),
    write: ({ hour }) => pad(hour % 12 || 12),
  },
  p: {
    pattern: 'AM|PM',
    hint: '[AM|PM]',
    read: (text) => ({ isAfternoon: text.toUpperCase() === 'PM' }),
    write: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  },
  z: {
    pattern: String.raw`Z|[+-]\d\d:?[0-5]\d(?::?[0-5]\d)?`,
    hint: '[+hhmm|-hhmm]',
    read: (text) => ({ offset: readOffset(text) }),
    write: writeOffset,
  },
  Z: {
    pattern: 'UTC|GMT',
    hint: 'UTC',
    read: () => ({ offset: 0 }),
    write: (at) => (at.offset ? writeOffset(at) : 'UTC'),
  },
  '%': { pattern: '%', hint: '%', read: () => ({}), write: () => '%' },
};

const DIRECTIVE = /%(.?)/gs;

export function badFormat(format: unknown): string | undefined {
  if (typeof format !== 'string' || !format.includes('%')) {
    return `"${String(format)}" is no format. Write it with strftime directives, such as '%d.%m.%Y', or as 'iso-8601'.`;
  }
  const unknown = [...format.matchAll(DIRECTIVE)].find(([, letter]) => !getOwn(DIRECTIVES, letter));
  return unknown && `the format "${format}" has ${unknown[0]}. Use only %${Object.keys(DIRECTIVES).join(' %')}.`;
}

export function hintFor(format: string): string {
  return format.replace(DIRECTIVE, (_, letter: string) => DIRECTIVES[letter].hint);
}

export function strftime(moment: Moment, format: string): string {
  return format.replace(DIRECTIVE, (_, letter: string) => DIRECTIVES[letter].write(moment));
}

/** A reader of one format. Names are English, whatever the machine's locale. */
export function strptime(format: string): (text: string) => Moment | undefined {
  const directives: Directive[] = [];
  const source = format.replace(/%(.)|(\s+)|[$()*+.?[\\\]^{|}]/gs, (special, letter?: string, space?: string) => {
    if (letter === undefined) return space === undefined ? `\\${special}` : String.raw`\s+`;
    directives.push(DIRECTIVES[letter]);
    return `(${DIRECTIVES[letter].pattern})`;
  });
  const pattern = new RegExp(`^${source}$`, 'i');

  return (text) => {
    const match = text.length <= LONGEST_TEXT ? pattern.exec(text) : null;
    if (!match) return undefined;
    const draft: Draft = blankMoment();
    directives.forEach((directive, index) => Object.assign(draft, directive.read(match[index + 1])));
    const { clockHour, hour, isAfternoon } = draft;
    // Beside `%H`, too, AM or PM decides the half of the day, unless the hour contradicts it.
    if (hour > 12 && isAfternoon === false) return undefined;
    if (clockHour !== undefined || isAfternoon !== undefined)
      draft.hour = ((clockHour ?? hour) % 12) + (isAfternoon ? 12 : 0);
    if (draft.dayOfYear === undefined) return draft;
    const { year, month, day } = momentAt(startOfYear(draft.year) + (draft.dayOfYear - 1) * DAY_IN_MILLISECONDS, 0);
    return year === draft.year ? { ...draft, month, day } : undefined;
  };
}
