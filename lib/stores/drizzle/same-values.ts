// A row has a value in the spelling of the database and its driver, and a field gives its own. These tell when both mean
// the same, so that a value which comes back as it was shown writes nothing.
import Big from 'big.js';
import { wallTimeOf } from '../../core/fields/formats/calendar';
import { readIsoDateTime } from '../../core/fields/formats/iso-8601';
import { familyOf, type ColumnType, type Family } from '../../data/model/column-types';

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

const SAME_TEXTS: Partial<Record<Family, Comparison>> = {
  datetime: ofTexts(isSameMoment),
  time: ofTexts((stored, value) => toMicroseconds(stored) === toMicroseconds(value)),
  decimal: ofTexts((stored, value) => DECIMAL.test(stored) && DECIMAL.test(value) && new Big(stored).eq(value)),
};

/** One driver gives a `Buffer`, and another a `Uint8Array`. */
const isSameBytes: Comparison = (stored, value) =>
  ArrayBuffer.isView(stored) && ArrayBuffer.isView(value) && Buffer.compare(stored as Buffer, value as Buffer) === 0;

export function comparisonFor({ type, holds, isArray, transform }: ColumnType): Comparison | undefined {
  const family = familyOf(type);
  const isSame = family === 'binary' ? isSameBytes : holds === 'string' && !transform ? SAME_TEXTS[family] : undefined;
  if (!isArray) return isSame;
  return (stored, value) =>
    Array.isArray(stored) &&
    Array.isArray(value) &&
    stored.length === value.length &&
    stored.every((item, index) => (isSame ?? Object.is)(item, value[index]));
}
