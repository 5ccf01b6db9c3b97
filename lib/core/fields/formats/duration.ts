import { DAY_IN_SECONDS, pad, readMicroseconds } from './calendar';

const LONGEST_TEXT = 200;

const DAYS_AND_CLOCK = /^(?:(-?\d+) (?:days?, )?)?(-?)(\d+(?::\d+){0,2})(?:[,.](\d{1,12}))?$/;
const POSTGRES_INTERVAL = /^(?=.)(?:(-?\d+) days? ?)?(?:([+-]?)(\d+:\d\d:\d\d)(?:\.(\d{1,6}))?)?$/;
const AMOUNT = String.raw`(\d+(?:[,.]\d+)?)`;
// Years and months have no fixed length.
const ISO_PERIOD = new RegExp(
  `^([+-]?)P(?=T?\\d)(?:${AMOUNT}W)?(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
  'i',
);
const ISO_UNITS = [7 * DAY_IN_SECONDS, DAY_IN_SECONDS, 3600, 60, 1];
const INTERVAL_UNITS: Record<string, number> = {
  days: DAY_IN_SECONDS,
  hours: 3600,
  minutes: 60,
  seconds: 1,
  milliseconds: 0.001,
};

/** Seconds, or `undefined` if the text is no duration. */
export function readDuration(text: string): number | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const clock = DAYS_AND_CLOCK.exec(text) ?? POSTGRES_INTERVAL.exec(text);
  if (clock) {
    // The days have a sign of their own: `-1 23:00:00` is minus one hour.
    const [, days = '0', sign, time = '0', fraction] = clock;
    const seconds = time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
    const direction = sign === '-' ? -1 : 1;
    return Number(days) * DAY_IN_SECONDS + direction * seconds + (direction * readMicroseconds(fraction)) / 1e6;
  }
  const period = ISO_PERIOD.exec(text);
  if (!period) return undefined;
  const amountOf = (index: number): number => Number((period[index + 2] ?? '0').replace(',', '.'));
  return (period[1] === '-' ? -1 : 1) * ISO_UNITS.reduce((sum, unit, index) => sum + unit * amountOf(index), 0);
}

/** The seconds in the object that PostgreSQL's driver makes of an interval, unless that has months or years. */
export function readInterval(interval: object): number | undefined {
  const parts = Object.entries(interval).filter(([, amount]) => amount !== 0);
  const seconds = parts.reduce((sum, [unit, amount]) => sum + INTERVAL_UNITS[unit] * (amount as number), 0);
  const isInterval = 'toPostgres' in interval || Object.keys(interval).length > 0;
  return isInterval && Number.isFinite(seconds) ? seconds : undefined;
}

export function roundToMicroseconds(seconds: number): number {
  return Number(seconds.toFixed(6)) + 0;
}

function partsOf(total: number): { days: number; clock: string[]; fraction: string } {
  const whole = Math.floor(total);
  const days = Math.floor(whole / DAY_IN_SECONDS);
  const rest = whole - days * DAY_IN_SECONDS;
  const microseconds = Math.round((total - whole) * 1e6);
  return {
    days,
    clock: [Math.floor(rest / 3600), Math.floor(rest / 60) % 60, rest % 60].map((part) => pad(part)),
    fraction: microseconds > 0 ? `.${pad(microseconds, 6)}` : '',
  };
}

export function writeClockDuration(seconds: number): string {
  const { days, clock, fraction } = partsOf(seconds);
  return `${days === 0 ? '' : `${days} `}${clock.join(':')}${fraction}`;
}

export function writeIsoDuration(seconds: number): string {
  const { days, clock, fraction } = partsOf(Math.abs(seconds));
  return `${seconds < 0 ? '-' : ''}P${days}DT${clock[0]}H${clock[1]}M${clock[2]}${fraction}S`;
}
