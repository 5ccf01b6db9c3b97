import { momentAt } from '../../core/fields/formats/calendar';
import { writeIsoDate } from '../../core/fields/formats/iso-8601';
import { isDate } from '../../core/support/objects';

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
  | 'other';

/** What a column can hold, and as what a row has it. */
export interface ColumnType {
  /** As SQL names it, in lower case and without its size: `varchar`, `int8`, `timestamp with time zone`. */
  readonly type: string;
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly isUnsigned?: boolean;
  /** A decimal that is stored as a double, as on SQLite. */
  readonly isApproximate?: boolean;
  /** A list of values of `type`. */
  readonly isArray?: boolean;
  /** The values of an enum as a row has them: a list, or a TypeScript enum. */
  readonly members?: readonly (string | number)[] | Readonly<Record<string, string | number>>;
  /**
   * The type of the row's property, where the ORM says so, which `data` then has too. A `Date` for a date is midnight
   * UTC, and one for a time is on 1970-01-01. `'custom'` is a class, or anything else that no field knows.
   */
  readonly holds?: 'string' | 'number' | 'bigint' | 'boolean' | 'Date' | 'custom';
  /** The user's own code converts between row and database, so the column's bounds say nothing of the property. */
  readonly transform?: { to(this: void, value: unknown): unknown; from(this: void, stored: unknown): unknown };
}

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
];

const families = new Map<string, Family>();

export function familyOf(type: string): Family {
  if (!families.has(type))
    families.set(
      type,
      INTEGER_BITS[type] ? 'integer' : (FAMILIES.find(([, names]) => names.test(type))?.[0] ?? 'other'),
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

const SAMPLES: Partial<Record<Family, unknown>> = { integer: 1, float: 1, decimal: '1', text: '{}' };

/** Where no type says what a conversion makes of the database's values, it is tried on one. */
export function heldAfter(
  { from }: NonNullable<ColumnType['transform']>,
  type: string,
  sample = SAMPLES[familyOf(type)],
): ColumnType['holds'] {
  try {
    const made = sample === undefined ? undefined : from(sample);
    if (made === undefined || made === null || Number.isNaN(made)) return undefined;
    return isDate(made) ? 'Date' : typeof made === 'object' ? 'custom' : (typeof made as ColumnType['holds']);
  } catch {
    return undefined;
  }
}
