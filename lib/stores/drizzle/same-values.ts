// A column that Drizzle holds as text has the database's spelling, and a field gives its own. These tell when both mean
// the same, so that a value which comes back as it was shown writes nothing.
import Big from 'big.js';
import { wallTimeOf } from '../../core/fields/formats/calendar';
import { readIsoDateTime } from '../../core/fields/formats/iso-8601';
import type { Family } from '../../data/model/column-types';

type Comparison = (stored: unknown, value: unknown) => boolean;

const DECIMAL = /^-?\d+(?:\.\d+)?$/;

function millisecondsOf(text: string): number | undefined {
  const moment = readIsoDateTime(text);
  return moment && wallTimeOf(moment) - (moment.offset ?? 0) * 1000;
}

/** A date-time is shown to the millisecond. One that is given with more digits means those digits. */
function isSameMoment(stored: string, value: string): boolean {
  const moment = /\.\d{4}/.test(value) ? undefined : millisecondsOf(value);
  return moment !== undefined && moment === millisecondsOf(stored);
}

function ofTexts(isSame: (stored: string, value: string) => boolean): Comparison {
  return (stored, value) =>
    stored === value || (typeof stored === 'string' && typeof value === 'string' && isSame(stored, value));
}

const toMicroseconds = (time: string): string =>
  time.replace(/\.(\d+)$/, (_, part: string) => `.${part.padEnd(6, '0')}`).replace('.000000', '');

export const SAME_TEXTS: Partial<Record<Family, Comparison>> = {
  datetime: ofTexts(isSameMoment),
  time: ofTexts((stored, value) => toMicroseconds(stored) === toMicroseconds(value)),
  decimal: ofTexts((stored, value) => DECIMAL.test(stored) && DECIMAL.test(value) && new Big(stored).eq(value)),
};
