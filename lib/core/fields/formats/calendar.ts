/** A reading of a calendar and a clock. `offset`, in seconds east of UTC, is there if the text gave one. */
export interface Moment {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  microsecond: number;
  offset: number | undefined;
}

export const DAY_IN_SECONDS = 86_400;

/** The parts that a format leaves out keep these values. */
export function blankMoment(): Moment {
  return { year: 1900, month: 1, day: 1, hour: 0, minute: 0, second: 0, microsecond: 0, offset: undefined };
}

export function isReal({ year, month, day, hour, minute, second, offset = 0 }: Moment): boolean {
  const isRealDate = year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysIn(year, month);
  return isRealDate && hour < 24 && minute < 60 && second < 60 && Math.abs(offset) < DAY_IN_SECONDS;
}

function daysIn(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

const FOUR_CENTURIES_IN_MILLISECONDS = 146_097 * DAY_IN_SECONDS * 1000;

/** Milliseconds since the epoch, as if the moment were read in UTC. */
export function wallTimeOf({ year, month, day, hour, minute, second, microsecond }: Moment): number {
  // `Date.UTC` takes the years 0 to 99 for 1900 to 1999. The calendar repeats every 400 years.
  const later = Date.UTC(year + 400, month - 1, day, hour, minute, second, Math.floor(microsecond / 1000));
  return later - FOUR_CENTURIES_IN_MILLISECONDS;
}

/** What a clock that is `offset` seconds east of UTC reads at an instant. */
export function momentAt(time: number, offset: number): Moment {
  const date = new Date(time + offset * 1000);
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    microsecond: date.getUTCMilliseconds() * 1000,
    offset,
  };
}

/** Reads `Z`, `+05`, `-0800` or `+05:30:15` as seconds. */
export function readOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** Reads the digits after a decimal point. Those past the sixth are dropped. */
export function readMicroseconds(digits: string | undefined): number {
  return digits === undefined ? 0 : Number(digits.slice(0, 6).padEnd(6, '0'));
}

export function pad(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}
