import type { Column } from 'drizzle-orm';
import { familyOf, heldAfter, type ColumnType, type Family } from '../../data/model/column-types';
import type { Dialect } from '../sql/statement';

/** What Drizzle's subclasses of `Column` add. */
interface Details {
  /** The item of an array in 0.45. */
  baseColumn?: Column;
  /** The depth of an array in 1.0, and the length of a vector in both. */
  dimensions?: number;
  config: { customTypeParams?: { toDriver?: unknown; fromDriver?: unknown } };
}

const HELD: Record<string, ColumnType['holds']> = {
  string: 'string',
  number: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  date: 'Date',
  'object date': 'Date',
};

const SAMPLES: Partial<Record<Family, string>> = {
  date: '2020-01-02',
  datetime: '2020-01-02 03:04:05',
  uuid: '00000000-0000-4000-8000-000000000000',
};

export function columnTypeOf(column: Column, dialect: Dialect): ColumnType {
  const { baseColumn, dimensions = 0 } = column as unknown as Details;
  const depth = baseColumn ? 1 : /Vector$/.test(column.columnType) ? 0 : dimensions;
  if (depth === 0) return singleType(column, dialect);
  const item = singleType(baseColumn ?? column, dialect);
  // No field is generated for these.
  const isOdd = depth > 1 || baseColumn?.columnType === 'PgArray' || item.transform;
  return isOdd ? { type: 'array', isArray: true } : { ...item, isArray: true };
}

function singleType(column: Column, dialect: Dialect): ColumnType {
  const { columnType, dataType, enumValues } = column;
  const holds = HELD[dataType] ?? HELD[dataType.split(' ')[0]];
  const members = enumValues?.length ? enumValues : undefined;
  if (columnType.includes('Enum')) return { type: 'enum', members, holds };
  if (dataType.endsWith('json')) return { type: column.getSQLType() === 'jsonb' ? 'jsonb' : 'json' };
  if (holds === 'boolean') return { type: 'boolean', holds };

  const stored = readSqlType(column.getSQLType(), dialect);
  const family = familyOf(stored.type);
  const transform = {
    to: (value: unknown): unknown => column.mapToDriverValue(value),
    // It also reads what a field made of the input, but is written for drivers, which give a big integer as text.
    from: (value: unknown): unknown => column.mapFromDriverValue(typeof value === 'bigint' ? String(value) : value),
  };
  const custom = (column as unknown as Details).config.customTypeParams;
  if (custom?.toDriver || custom?.fromDriver) {
    const held = heldAfter(transform, stored.type, SAMPLES[family]);
    // Its field goes by the type alone, and must give the number that SQLite's drivers give.
    const isNumber = held === 'custom' && dialect === 'sqlite' && family === 'integer';
    return { ...stored, ...(isNumber && { type: 'integer' }), transform, holds: held };
  }
  if (columnType === 'SQLiteNumericBigInt') return { type: 'bigint', holds };
  // Such a mode is a conversion like a custom type's: a date in an integer, or a big integer in a decimal or a blob.
  const converts = holds === 'Date' ? family === 'integer' : holds === 'bigint' && family !== 'integer';
  return { ...stored, members, holds, transform: converts ? transform : undefined };
}

/** Takes apart such a type as `timestamp (3) with time zone` or `decimal(8,2) unsigned`. */
function readSqlType(text: string, dialect: Dialect): ColumnType {
  const [before, sizes = '', after = ''] = text.toLowerCase().split(/[()]/);
  const words = `${before} ${after}`.split(' ').filter(Boolean);
  const type = words.filter((word) => word !== 'unsigned').join(' ');
  const isUnsigned = words.includes('unsigned');
  const [size, scale] = sizes.match(/\d+/g)?.map(Number) ?? [];

  if (dialect === 'mysql' && type === 'serial') return { type: 'bigint', isUnsigned: true };
  if (dialect === 'sqlite' && familyOf(type) === 'integer') return { type: 'bigint' };
  if (familyOf(type) === 'text') return { type, length: size ?? (/^char(?:acter)?$/.test(type) ? 1 : undefined) };
  if (familyOf(type) !== 'decimal') return { type, isUnsigned };
  return { type, isUnsigned, precision: size ?? (dialect === 'mysql' ? 10 : undefined), scale };
}
