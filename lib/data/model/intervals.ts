// PostgreSQL keeps the months, days and time of an interval apart, since months and days have no fixed length.
import { pad } from '../../core/fields/formats/calendar';
import { readDuration } from '../../core/fields/formats/duration';
import { isRecord } from '../../core/support/objects';

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly microseconds: bigint;
}

const LONGEST_TEXT = 200;
const SECOND = 1_000_000n;
const UNITS = ['years', 'months', 'weeks', 'days', 'hours', 'minutes', 'seconds'] as const;
type Amounts = Partial<Record<(typeof UNITS)[number], string>>;

const WHOLE = String.raw`([+-]?\d{1,18})`;
const SECONDS = String.raw`([+-]?\d{1,18}(?:\.\d{1,6})?)`;
const ISO = new RegExp(
  `^(-?)P(?=T?[\\d+-])(?:${WHOLE}Y)?(?:${WHOLE}M)?(?:${WHOLE}W)?(?:${WHOLE}D)?(?:T(?:${WHOLE}H)?(?:${WHOLE}M)?(?:${SECONDS}S)?)?$`,
  'i',
);
const WORDS = new RegExp(
  `^(?=.)(?:${WHOLE} years? ?)?(?:${WHOLE} mon(?:th)?s? ?)?(?:${WHOLE} weeks? ?)?(?:${WHOLE} days? ?)?` +
    `(?:${WHOLE} hours? ?)?(?:${WHOLE} min(?:ute)?s? ?)?(?:${SECONDS} sec(?:ond)?s? ?)?` +
    String.raw`(?:([+-]?)(\d{1,10}):([0-5]\d):([0-5]\d(?:\.\d{1,6})?))?$`,
  'i',
);

function microsecondsIn(seconds: string): bigint {
  const [whole, fraction = ''] = seconds.split('.');
  return BigInt(whole + fraction.padEnd(6, '0'));
}

function sumOf(amounts: Amounts, sign = 1): Interval {
  const { years = '0', months = '0', weeks = '0', days = '0', hours = '0', minutes = '0', seconds = '0' } = amounts;
  return {
    months: sign * (Number(years) * 12 + Number(months)),
    days: sign * (Number(weeks) * 7 + Number(days)),
    microseconds: BigInt(sign) * ((BigInt(hours) * 60n + BigInt(minutes)) * 60n * SECOND + microsecondsIn(seconds)),
  };
}

function byUnit(amounts: string[]): Amounts {
  return Object.fromEntries(UNITS.map((unit, index) => [unit, amounts[index]]));
}

function ofSeconds(seconds: number | undefined): Interval | undefined {
  return seconds !== undefined && Math.abs(seconds) < 1e15 ? sumOf({ seconds: seconds.toFixed(6) }) : undefined;
}

function readText(text: string): Interval | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const period = ISO.exec(text);
  if (period) return sumOf(byUnit(period.slice(2)), period[1] ? -1 : 1);
  const words = WORDS.exec(text);
  if (!words) return ofSeconds(readDuration(text));
  const [sign, hours, minutes, seconds] = words.slice(1 + UNITS.length);
  const named = sumOf(byUnit(words.slice(1)));
  const clock = sumOf({ hours, minutes, seconds }, sign === '-' ? -1 : 1);
  return { ...named, microseconds: named.microseconds + clock.microseconds };
}

/** The object that node-postgres makes of an interval. */
function readParts({ milliseconds = 0, ...parts }: Record<string, unknown>): Interval | undefined {
  const isKnown = ([unit, amount]: [string, unknown]): boolean =>
    UNITS.some((known) => known === unit) && Number.isSafeInteger(amount);
  if (!Object.entries(parts).every(isKnown) || !Number.isFinite(milliseconds)) return undefined;
  const whole = sumOf(Object.fromEntries(Object.entries(parts).map(([unit, amount]) => [unit, String(amount)])));
  return { ...whole, microseconds: whole.microseconds + BigInt(Math.round(Number(milliseconds) * 1000)) };
}

/** Reads ISO 8601, PostgreSQL's text, its driver's object, and whatever a `DurationField` reads. */
export function readInterval(value: unknown): Interval | undefined {
  if (typeof value === 'string') return readText(value.trim());
  if (typeof value === 'number') return ofSeconds(value);
  return isRecord(value) && ('toPostgres' in value || Object.keys(value).length > 0) ? readParts(value) : undefined;
}

export function fitsIntervalColumn({ months, days, microseconds }: Interval): boolean {
  return Math.max(Math.abs(months), Math.abs(days)) < 2 ** 31 && BigInt.asIntN(64, microseconds) === microseconds;
}

function clockOf(microseconds: bigint): { hours: number; minutes: number; seconds: number; fraction: string } {
  const size = microseconds < 0n ? -microseconds : microseconds;
  const whole = Number(size / SECOND);
  const fraction = String(Number(size % SECOND) / 1e6).slice(1);
  return { hours: Math.floor(whole / 3600), minutes: Math.floor(whole / 60) % 60, seconds: whole % 60, fraction };
}

/** As PostgreSQL writes it under `IntervalStyle = iso_8601`, where each part has its own sign. */
export function writeIsoInterval({ months, days, microseconds }: Interval): string {
  const { hours, minutes, seconds, fraction } = clockOf(microseconds);
  const sign = microseconds < 0n ? '-' : '';
  const part = (amount: number, unit: string, before = ''): string => (amount === 0 ? '' : `${before}${amount}${unit}`);
  const date = part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  const time =
    part(hours, 'H', sign) + part(minutes, 'M', sign) + (seconds || fraction ? `${sign}${seconds}${fraction}S` : '');
  return date || time ? `P${date}${time && `T${time}`}` : 'PT0S';
}

/** As PostgreSQL writes it by default, so that an unchanged value equals the stored text. */
export function writePostgresInterval({ months, days, microseconds }: Interval): string {
  const parts: string[] = [];
  let followsNegative = false;
  for (const [unit, amount] of Object.entries({ year: Math.trunc(months / 12), mon: months % 12, day: days })) {
    if (amount === 0) continue;
    parts.push(`${followsNegative && amount > 0 ? '+' : ''}${amount} ${unit}${amount === 1 ? '' : 's'}`);
    followsNegative = amount < 0;
  }
  if (microseconds !== 0n || parts.length === 0) {
    const { hours, minutes, seconds, fraction } = clockOf(microseconds);
    const sign = microseconds < 0n ? '-' : followsNegative ? '+' : '';
    parts.push(`${sign}${pad(hours)}:${pad(minutes)}:${pad(seconds)}${fraction}`);
  }
  return parts.join(' ');
}

/** The same text for every spelling of one interval. */
export function intervalText(value: unknown): string | undefined {
  const interval = readInterval(value);
  return interval && writePostgresInterval(interval);
}
