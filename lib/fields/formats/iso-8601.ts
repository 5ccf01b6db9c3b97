import { blankMoment, pad, readMicroseconds, readOffset, type Moment } from './calendar';

const DATE = String.raw`(\d{4})-(\d\d?)-(\d\d?)`;
const TIME = String.raw`(\d\d?):(\d\d?)(?::(\d\d?)(?:[,.](\d{1,12}))?)?(Z|[+-]\d\d(?::?\d\d)?)?`;

const DATE_ONLY = new RegExp(`^${DATE}$`);
const TIME_ONLY = new RegExp(`^${TIME}$`);
const DATE_AND_TIME = new RegExp(`^${DATE}[ T]${TIME}$`);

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
