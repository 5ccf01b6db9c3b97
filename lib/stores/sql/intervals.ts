import { isRecord } from '../../core/support/objects';

const amount = (digits: number): string => String.raw`[+-]?\d{1,${digits}}(?:\.\d{1,9})?`;
const isoPart = (unit: string, digits: number): string => `(?:${amount(digits).replace('+', '')}${unit})?`;
const wordPart = (unit: string, digits: number): string => `(?:${amount(digits)} ${unit}s?(?: |$))?`;

// Each unit at most once, and with so few digits that no sum overflows: PostgreSQL throws on anything else.
const ISO = new RegExp(
  `^P(?!$)${isoPart('Y', 8)}${isoPart('M', 8)}${isoPart('W', 8)}${isoPart('D', 9)}` +
    `(?:T(?!$)${isoPart('H', 9)}${isoPart('M', 9)}${isoPart('S', 12)})?$`,
);
const DAYS = `${wordPart('year', 8)}${wordPart('mon(?:th)?', 8)}${wordPart('week', 8)}${wordPart('day', 9)}`;
const CLOCK = String.raw`[+-]?\d{1,9}:[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?`;
const WORDS = new RegExp(
  `^(?!$)(?:-?\\d{1,9} ${CLOCK}|${DAYS}(?:${CLOCK}|${wordPart('hour', 9)}${wordPart('minute', 9)}${wordPart('second', 12)}))$`,
);

/** An interval as text that PostgreSQL is sure to read, or `undefined`. node-postgres gives intervals as objects. */
export function intervalText(value: unknown): string | undefined {
  const text =
    isRecord(value) && typeof value.toISOString === 'function' ? (value.toISOString as () => unknown)() : value;
  return typeof text === 'string' && (ISO.test(text) || WORDS.test(text)) ? text : undefined;
}
