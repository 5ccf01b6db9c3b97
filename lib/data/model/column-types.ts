import type { ColumnType } from '../../core/contracts/column-type';
import { momentAt } from '../../core/fields/formats/calendar';
import { writeIsoDate } from '../../core/fields/formats/iso-8601';

export type Family =
  | 'integer'
  | 'float'
  | 'decimal'
  | 'text'
  | 'uuid'
  | 'boolean'
  | 'enum'
  | 'date'
  | 'time'
  | 'datetime'
  | 'json'
  | 'binary'
  | 'interval'
  | 'year'
  | 'other';

export type { ColumnType };

const INTEGER_BITS: Record<string, number | undefined> = {
  ...{ tinyint: 8, smallint: 16, int2: 16, smallserial: 16, mediumint: 24 },
  ...{ int: 32, integer: 32, int4: 32, serial: 32, bigint: 64, int8: 64, bigserial: 64, 'unsigned big int': 64 },
};

const FAMILIES: [Family, RegExp][] = [
  ['float', /^(?:float[48]?|double|double precision|real)$/],
  ['decimal', /^(?:decimal|numeric|dec|fixed)$/],
  ['text', /char|text$|^clob$|^string$/],
  ['uuid', /^uuid$/],
  ['boolean', /^bool(?:ean)?$/],
  ['enum', /^(?:simple-)?enum$/],
  ['date', /^date$/],
  ['datetime', /^(?:datetime|timestamp)/],
  ['time', /^time(?: without time zone)?$/],
  ['json', /^(?:simple-json|jsonb?)$/],
  ['binary', /^(?:bytea|(?:var)?binary|(?:tiny|medium|long)?blob)$/],
  ['interval', /^interval\b/],
  ['year', /^year$/],
];

const families = new Map<string, Family>();

export function familyOf(type: string): Family {
  if (!families.has(type))
    families.set(
      type,
      / collate /i.test(type)
        ? familyOf(type.split(/ collate /i)[0])
        : INTEGER_BITS[type]
          ? 'integer'
          : (FAMILIES.find(([, names]) => names.test(type))?.[0] ?? 'other'),
    );
  return families.get(type)!;
}

export function integerRange(type: string, isUnsigned = false): [min: bigint, max: bigint] {
  const size = 2n ** BigInt(INTEGER_BITS[type]!);
  return isUnsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

const DAY_IN_MILLISECONDS = 86_400_000;

/** The day that a date column's `Date` stands for. Ours are midnight UTC; a database driver's are midnight in the process's zone. */
export function dayOf(date: Date): string {
  const time = date.getTime();
  return writeIsoDate(momentAt(time, time % DAY_IN_MILLISECONDS === 0 ? 0 : -60 * date.getTimezoneOffset()));
}

/** Whether a decimal comes back from a double with the same digits. */
export function fitsDouble(decimal: string): boolean {
  const digitsOf = (text: string): string => text.split(/e/i)[0].replace(/\D/g, '').replace(/^0+/, '');
  const [given, kept] = [digitsOf(decimal), digitsOf(Number(decimal).toExponential())];
  return Number.isFinite(Number(decimal)) && given === kept.padEnd(given.length, '0');
}
