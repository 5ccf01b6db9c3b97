import { DefinitionError } from '../../core/errors/definition-error';
import { isReal, wallTimeOf, type Moment } from '../../core/fields/formats/calendar';
import { readIsoDate, readIsoDateTime, readIsoTime, writeIsoDate } from '../../core/fields/formats/iso-8601';
import { LONGEST_NUMBER, NUMBER_TEXT } from '../../core/fields/numbers';
import { parseUuid } from '../../core/fields/uuid';
import { familyOf, integerRange, type Family } from '../../data/model/column-types';
import { isDate, isPlainObject } from '../../core/support/objects';
import type { Sql } from './statement';
import type { Column } from './table';

/** The value is not of the column's type. */
export const MALFORMED = Symbol('malformed');
/** The value is of the column's type, but no row can have it. */
const UNHOLDABLE = Symbol('unholdable');

const LONGEST_KEY = 65_535;
/** PostgreSQL refuses larger offsets. */
const WIDEST_OFFSET = 16 * 3600;
const READERS: Partial<Record<Family, (text: string) => Moment | undefined>> = {
  date: readIsoDate,
  time: readIsoTime,
  datetime: readIsoDateTime,
};

export function familyOfColumn({ type, isArray }: Column): Family {
  const family = familyOf(type);
  return isArray || family === 'binary' || family === 'interval' || family === 'year' ? 'other' : family;
}

export function isText(column: Column): boolean {
  return familyOfColumn(column) === 'text';
}

/** The values of an enum, as rows have them. */
export function membersOf({ members = [] }: Column): string[] {
  return Object.values(members).map(String);
}

/** What to compare a column with to find a row's value, or a symbol that says why there is no need to ask. */
export function comparableValue(sql: Sql, column: Column, value: unknown): unknown {
  const family = familyOfColumn(column);
  if (column.transform) return transformed(sql, column, value);
  if (family === 'json' || family === 'other') return holdable(sql, column, column.toDatabase(value));
  // An ORM's decimal is an object with a text of its own.
  const isDecimal = family === 'decimal' && typeof value === 'object' && !isPlainObject(value) && !Array.isArray(value);
  if (typeof value === 'object' && !isDate(value) && !isDecimal)
    throw new DefinitionError(`The column "${column.name}" can only be compared with a single value.`);

  const checked = holdable(sql, column, isDecimal ? (value as { toString(): string }).toString() : value);
  if (typeof checked === 'symbol' || !(READERS[family] || family === 'enum')) return checked;
  if (typeof checked !== 'string') return column.toDatabase(checked);
  if (family === 'date') return column.toDatabase(writeIsoDate(readIsoDate(checked)!));
  if (family !== 'datetime') return column.toDatabase(checked);
  // An ORM would read text without an offset in the zone of the process.
  const moment = readIsoDateTime(checked)!;
  return column.toDatabase(new Date(wallTimeOf(moment) - (moment.offset ?? 0) * 1000));
}

function transformed(sql: Sql, column: Column, value: unknown): unknown {
  try {
    return holdable(sql, column, column.toDatabase(value));
  } catch {
    // A transformer is written for the row's own values, not for whatever a client sends as a key.
    return MALFORMED;
  }
}

/** Vets a value in the database's own terms. PostgreSQL would throw on a bad one, and MariaDB would take `'abc'` for 0. */
export function holdable(sql: Sql, column: Column, value: unknown): unknown {
  const family = familyOfColumn(column);
  if (isDate(value)) return READERS[family] && !Number.isNaN(value.getTime()) ? value : MALFORMED;
  if (typeof value === 'object') return family === 'json' || family === 'other' ? value : MALFORMED;
  const text = `${value as string}`;
  if (family === 'boolean') return /^(?:true|1)$/.test(text) || (/^(?:false|0)$/.test(text) ? false : MALFORMED);
  if (typeof value === 'boolean') return family === 'integer' ? Number(value) : MALFORMED;
  if (text.length > LONGEST_KEY || text.includes('\0') || !text.isWellFormed()) return UNHOLDABLE;
  if (isOutside(sql, column, text)) return UNHOLDABLE;

  switch (family) {
    case 'integer':
      return integerValue(
        text,
        integerRange(sql.dialect === 'sqlite' ? 'bigint' : column.type, sql.dialect === 'mysql' && column.isUnsigned),
      );
    case 'float':
    case 'decimal':
      return numberValue(text, sql.dialect === 'postgres' && /^(?:real|float4)$/.test(column.type));
    case 'uuid':
      return typeof parseUuid(text) === 'string' ? parseUuid(text) : MALFORMED;
    case 'enum':
      return column.members && !membersOf(column).includes(text) ? UNHOLDABLE : text;
    case 'json':
      return column.type === 'jsonb' && text.includes('\\u0000') ? UNHOLDABLE : text;
    default:
      return !READERS[family] || isRealMoment(READERS[family](text)) ? text : MALFORMED;
  }
}

function integerValue(text: string, [min, max]: [bigint, bigint]): unknown {
  if (!/^[+-]?\d+$/.test(text)) return MALFORMED;
  if (text.length > LONGEST_NUMBER || BigInt(text) < min || BigInt(text) > max) return UNHOLDABLE;
  return Number.isSafeInteger(Number(text)) ? Number(text) : String(BigInt(text));
}

function numberValue(text: string, isSingle: boolean): unknown {
  const match = text.length <= LONGEST_NUMBER && NUMBER_TEXT.exec(text);
  if (!match) return MALFORMED;
  const stored = isSingle ? Math.fround(Number(text)) : Number(text);
  if (!/[1-9]/.test(match[2] + (match[3] ?? ''))) return '0';
  return stored === 0 || !Number.isFinite(stored) ? UNHOLDABLE : text;
}

function isRealMoment(moment: Moment | undefined): boolean {
  return moment !== undefined && isReal(moment) && Math.abs(moment.offset ?? 0) < WIDEST_OFFSET;
}

/** A column as an operand. PostgreSQL's rarer types are compared as text, which no value can make it refuse. */
export function operand(sql: Sql, column: Column, alias?: string): string {
  // Its cast would add a mask that no row shows.
  if (column.type === 'inet' && sql.dialect === 'postgres' && !column.isArray)
    return `abbrev(${sql.column(column, alias)})`;
  const isRare =
    sql.dialect === 'postgres' &&
    ['json', 'other'].includes(familyOfColumn(column)) &&
    !['bytea', 'jsonb'].includes(column.type) &&
    !column.isArray;
  return isRare ? `CAST(${sql.column(column, alias)} AS text)` : sql.column(column, alias);
}

/** Whether a text has a character that the column's character set is known to lack. */
export function isOutside({ view }: Sql, column: Column, value: unknown): boolean {
  return typeof value === 'string' && view.outsiders?.get(column)?.test(value) === true;
}
