import { DefinitionError } from '../errors/definition-error';
import { isReal, type Moment } from '../fields/formats/calendar';
import { readIsoDate, readIsoDateTime, readIsoTime } from '../fields/formats/iso-8601';
import { LONGEST_NUMBER, NUMBER_TEXT } from '../fields/numbers';
import { parseUuid } from '../fields/uuid';
import { isDate } from '../support/objects';
import { familyOf, integerRange, typeName, type Family } from '../typeorm/column-types';
import type { Column, Sql } from './statement';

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

export function familyOfColumn(column: Column): Family {
  const { type, generationStrategy, isArray } = column.referencedColumn ?? column;
  return isArray ? 'other' : generationStrategy === 'uuid' ? 'uuid' : familyOf(type);
}

/** What to compare a column with to find an entity's value, or why there is no need to ask. */
export function comparableValue(sql: Sql, column: Column, value: unknown): unknown {
  const family = familyOfColumn(column);
  if ((column.referencedColumn ?? column).transformer) return transformed(sql, column, value);
  if (family === 'json' || family === 'other') return holdable(sql, column, sql.prepare(column, value));
  if (typeof value === 'object' && !isDate(value)) {
    throw new DefinitionError(
      `${column.entityMetadata.name}.${column.propertyPath} can only be compared with a single value.`,
    );
  }
  const checked = holdable(sql, column, value);
  return typeof checked === 'symbol' || !READERS[family] ? checked : sql.prepare(column, checked);
}

function transformed(sql: Sql, column: Column, value: unknown): unknown {
  try {
    return holdable(sql, column, sql.prepare(column, value));
  } catch {
    // A transformer is written for the entity's own values, not for whatever a client sends as a key.
    return MALFORMED;
  }
}

/** Vets a value in the database's own terms. PostgreSQL would throw on a bad one, and MariaDB would take `'abc'` for 0. */
export function holdable(sql: Sql, column: Column, value: unknown): unknown {
  const source = column.referencedColumn ?? column;
  const family = familyOfColumn(column);
  if (isDate(value)) return READERS[family] && !Number.isNaN(value.getTime()) ? value : MALFORMED;
  if (typeof value === 'object') return family === 'json' || family === 'other' ? value : MALFORMED;
  const text = `${value as string}`;
  if (family === 'boolean') return /^(?:true|1)$/.test(text) || (/^(?:false|0)$/.test(text) ? false : MALFORMED);
  if (typeof value === 'boolean') return MALFORMED;
  if (text.length > LONGEST_KEY || text.includes('\0') || !text.isWellFormed()) return UNHOLDABLE;

  switch (family) {
    case 'integer':
      return integerValue(
        text,
        integerRange(sql.dialect === 'sqlite' ? 'bigint' : source.type, sql.dialect === 'mysql' && source.unsigned),
      );
    case 'float':
    case 'decimal':
      return numberValue(text, /^(?:real|float4)$/.test(typeName(source.type)) ? 1e37 : 1e300);
    case 'uuid':
      return typeof parseUuid(text) === 'string' ? parseUuid(text) : MALFORMED;
    case 'enum':
      return source.enum?.some((member) => String(member) === text) === false ? UNHOLDABLE : text;
    default:
      return !READERS[family] || isRealMoment(READERS[family](text)) ? text : MALFORMED;
  }
}

function integerValue(text: string, [min, max]: [bigint, bigint]): unknown {
  if (!/^[+-]?\d+$/.test(text)) return MALFORMED;
  if (text.length > LONGEST_NUMBER || BigInt(text) < min || BigInt(text) > max) return UNHOLDABLE;
  return Number.isSafeInteger(Number(text)) ? Number(text) : String(BigInt(text));
}

function numberValue(text: string, largest: number): unknown {
  const match = text.length <= LONGEST_NUMBER && NUMBER_TEXT.exec(text);
  if (!match) return MALFORMED;
  const size = Math.abs(Number(text));
  if (!/[1-9]/.test(match[2] + (match[3] ?? ''))) return '0';
  return size > largest || size < 1 / largest ? UNHOLDABLE : text;
}

function isRealMoment(moment: Moment | undefined): boolean {
  return moment !== undefined && isReal(moment) && Math.abs(moment.offset ?? 0) < WIDEST_OFFSET;
}

/** A column as an operand. PostgreSQL's rarer types are compared as text, which no value can make it refuse. */
export function operand(sql: Sql, column: Column, alias?: string): string {
  const isRare =
    sql.dialect === 'postgres' &&
    ['json', 'other'].includes(familyOfColumn(column)) &&
    !isBinary(column) &&
    !column.isArray;
  return isRare ? `CAST(${sql.column(column, alias)} AS text)` : sql.column(column, alias);
}

function isBinary(column: Column): boolean {
  return ['bytea', 'Buffer', 'Uint8Array'].includes(typeName((column.referencedColumn ?? column).type));
}
