import { getOrCreate } from '../../support/objects';
import { DAY_IN_SECONDS, readOffset } from './calendar';

// Zones come from declarations and settings, never from input, so this stays small.
const formatters = new Map<string, Intl.DateTimeFormat>();

/** Seconds east of UTC. */
export function offsetAt(time: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const formatter = getOrCreate(
    formatters,
    timeZone,
    () => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
  );
  return readOffset(formatter.format(time).split('GMT')[1]);
}

/** The instant at which the zone's clocks read `wallTime`, unless they skip or repeat it. */
export function instantOf(wallTime: number, timeZone: string): number | undefined {
  if (timeZone === 'UTC') return wallTime;
  const nearby = [-DAY_IN_SECONDS, DAY_IN_SECONDS].map((shift) => offsetAt(wallTime + shift * 1000, timeZone));
  const fitting = [...new Set(nearby)].filter((offset) => offsetAt(wallTime - offset * 1000, timeZone) === offset);
  return fitting.length === 1 ? wallTime - fitting[0] * 1000 : undefined;
}

export function badTimeZone(timeZone: string | undefined): string | undefined {
  try {
    if (timeZone !== undefined) offsetAt(0, timeZone);
    return undefined;
  } catch {
    return `"${timeZone}" is no time zone. Use an IANA name, such as 'Europe/Berlin'.`;
  }
}
