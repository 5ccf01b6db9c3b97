import { blankMoment, pad, readMicroseconds, readOffset, type Moment } from './calendar';

const DATE = String.raw`(\d{4})-(\d\d?)-(\d\d?)`;
const TIME = String.raw`(\d\d?):(\d\d?)(?::(\d\d?)(?:[,.](\d{1,12}))?)?(?: ?([Zz]|[+-]\d\d(?::?[0-5]\d)?))?`;

const DATE_ONLY = new RegExp(`^${DATE}$`);
const TIME_ONLY = new RegExp(`^${TIME}$`);
const DATE_AND_TIME = new RegExp(`^${DATE}[ Tt]${TIME}$`);

/** Text in the canonical spelling, of a day that every month has. It is real without a look at the calendar. */
const SURE_DAY = String.raw`(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])`;
export const SURE_DATE = new RegExp(`^${SURE_DAY}$`);
export const SURE_INSTANT = new RegExp(String.raw`^${SURE_DAY}T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$`);

export function readIsoDate(text: string): Moment | undefined {
  const match = DATE_ONLY.exec(text);
  return match ? withDate(blankMoment(), match) : undefined;
}

export function readIsoTime(text: string): Moment | undefined {
  const match = TIME_ONLY.exec(text);
  return match ? withTime(blankMoment(), match, 1) : undefined;
}

export function readIsoDateTime(text: string): Moment | undefined {
  const match = DATE_AND_TIME.exec(text);
  return match ? withTime(withDate(blankMoment(), match), match, 4) : undefined;
}

function withDate(moment: Moment, match: RegExpExecArray): Moment {
  moment.year = Number(match[1]);
  moment.month = Number(match[2]);
  moment.day = Number(match[3]);
  return moment;
}

function withTime(moment: Moment, match: RegExpExecArray, first: number): Moment {
  const zone = match[first + 4] as string | undefined;
  moment.hour = Number(match[first]);
  moment.minute = Number(match[first + 1]);
  moment.second = Number(match[first + 2] ?? 0);
  moment.microsecond = readMicroseconds(match[first + 3]);
  moment.offset = zone === undefined ? undefined : zone === 'Z' ? 0 : readOffset(zone);
  return moment;
}

export function writeIsoDate({ year, month, day }: Moment): string {
  return `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
}

export function writeIsoTime({ hour, minute, second, microsecond }: Moment): string {
  return `${pad(hour)}:${pad(minute)}:${pad(second)}${microsecond > 0 ? `.${pad(microsecond, 6)}` : ''}`;
}
