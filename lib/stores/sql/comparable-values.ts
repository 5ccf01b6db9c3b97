import { DefinitionError } from '../../core/errors/definition-error';
import { isReal, wallTimeOf, type Moment } from '../../core/fields/formats/calendar';
import { readIsoDate, readIsoDateTime, readIsoTime, writeIsoDate } from '../../core/fields/formats/iso-8601';
import { LONGEST_NUMBER, NUMBER_TEXT } from '../../core/fields/numbers';
import { parseUuid } from '../../core/fields/uuid';
import { familyOf, type Family } from '../../data/model/column-types';
import { getOrCreate, isDate, isPlainObject } from '../../core/support/objects';
import { fitsIntervalColumn, readInterval, writePostgresInterval } from '../../data/model/intervals';
import type { Sql } from './statement';
import type { Column } from './table';

/** The value is not of the column's type. */
export const MALFORMED = Symbol('malformed');
/** The value is of the column's type, but no row can have it. */
const UNHOLDABLE = Symbol('unholdable');

const LONGEST_KEY = 65_535;
/** PostgreSQL refuses larger offsets. */
const WIDEST_OFFSET = 16 * 3600;
/** The families whose values may be objects. */
const OBJECT_FAMILIES: Family[] = ['json', 'binary', 'interval', 'other'];
const READERS: Partial<Record<Family, (text: string) => Moment | undefined>> = {
  date: readIsoDate,
  time: readIsoTime,
  datetime: readIsoDateTime,
};

export function familyOfColumn({ type, isArray }: Column): Family {
  return isArray ? 'other' : familyOf(type);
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
  if (family === 'integer' && Number.isSafeInteger(value)) return withinRange(sql, column, value as number);
  if (OBJECT_FAMILIES.includes(family)) return holdable(sql, column, column.toDatabase(value));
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

const ranges = new WeakMap<Column, number[]>();

/** The short way for the commonest kind of key. */
function withinRange({ dialect }: Sql, column: Column, value: number): unknown {
  const [min, max] = getOrCreate(ranges, column, () => dialect.integerRange(column).map(Number));
  return value < min || value > max ? UNHOLDABLE : value;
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
  if (family === 'binary')
    return ArrayBuffer.isView(value) ? value : typeof value === 'string' ? Buffer.from(value) : MALFORMED;
  if (family === 'interval') return intervalValue(value);
  if (typeof value === 'object') return OBJECT_FAMILIES.includes(family) ? value : MALFORMED;
  const text = `${value as string}`;
  if (family === 'boolean') return /^(?:true|1)$/.test(text) || (/^(?:false|0)$/.test(text) ? false : MALFORMED);
  if (typeof value === 'boolean') return family === 'integer' ? Number(value) : MALFORMED;
  if (text.length > LONGEST_KEY || !isStorableText(text)) return UNHOLDABLE;
  if (isOutside(sql, column, text)) return UNHOLDABLE;

  switch (family) {
    case 'integer':
      return integerValue(text, sql.dialect.integerRange(column));
    case 'year':
      // MySQL would take 24 for 2024.
      return text === '0' ? 0 : integerValue(text, [1901n, 2155n]);
    case 'float':
    case 'decimal':
      return numberValue(text, sql.dialect.isSinglePrecision(column));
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
  if (stored === 0 || !Number.isFinite(stored)) return UNHOLDABLE;
  // MySQL compares a FLOAT as a double, which 0.1 is not.
  return isSingle ? String(stored) : text;
}

function intervalValue(value: unknown): unknown {
  const interval = readInterval(value);
  return !interval ? MALFORMED : fitsIntervalColumn(interval) ? writePostgresInterval(interval) : UNHOLDABLE;
}

function isRealMoment(moment: Moment | undefined): boolean {
  return moment !== undefined && isReal(moment) && Math.abs(moment.offset ?? 0) < WIDEST_OFFSET;
}

/** Whether a text has a character that the column's character set is known to lack. */
export function isOutside({ view }: Sql, column: Column, value: unknown): boolean {
  return typeof value === 'string' && view.outsiders?.get(column)?.test(value) === true;
}

export function isStorableText(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/** An array column as if it held one of its items. */
export function itemOf(column: Column): Column {
  const toDatabase = (item: unknown): unknown => {
    const list = column.toDatabase([item]);
    // Drizzle gives the text of the whole array.
    return typeof list === 'string' ? onlyItemIn(list) : (list as unknown[])[0];
  };
  return { ...column, isArray: false, toDatabase };
}

function onlyItemIn(arrayText: string): string {
  const item = arrayText.slice(1, -1);
  return item.startsWith('"') ? item.slice(1, -1).replace(/\\(.)/gs, '$1') : item;
}
