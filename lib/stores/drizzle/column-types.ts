import type { Column } from 'drizzle-orm';
import { familyOf, type ColumnType, type Family } from '../../data/model/column-types';
import type { DrizzleDialect } from './dialects';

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

/** What the drivers give for each family of types that a custom type commonly converts. */
const FROM_DRIVER: Partial<Record<Family, ColumnType['holds']>> = {
  ...{ integer: 'number', float: 'number', decimal: 'string', text: 'string', uuid: 'string' },
  ...{ date: 'string', datetime: 'string', binary: undefined },
};

export function columnTypeOf(column: Column, dialect: DrizzleDialect): ColumnType {
  const { baseColumn, dimensions = 0 } = column as unknown as Details;
  const depth = baseColumn ? 1 : /Vector$/.test(column.columnType) ? 0 : dimensions;
  if (depth === 0) return singleType(column, dialect);
  const item = singleType(baseColumn ?? column, dialect);
  // No field is generated for these.
  const isOdd = depth > 1 || baseColumn?.columnType === 'PgArray' || item.transform;
  return isOdd ? { type: 'array', isArray: true } : { ...item, isArray: true };
}

function singleType(column: Column, dialect: DrizzleDialect): ColumnType {
  const { columnType, dataType, enumValues } = column;
  const holds = HELD[dataType] ?? HELD[dataType.split(' ')[0]];
  const members = enumValues?.length ? enumValues : undefined;
  if (columnType.includes('Enum')) return { type: 'enum', members, holds };
  // In 0.45 a point or a line in an object mode also has the data type of JSON.
  if (columnType.includes('Json')) return { type: column.getSQLType() === 'jsonb' ? 'jsonb' : 'json' };
  if (holds === 'boolean') return { type: 'boolean', holds };

  const stored = dialect.storedType(readSqlType(column.getSQLType()));
  const family = familyOf(stored.type);
  const transform = {
    to: (value: unknown): unknown => column.mapToDriverValue(value),
    // It also reads what a field made of the input, but is written for drivers, which give a big integer as text.
    from: (value: unknown): unknown => column.mapFromDriverValue(typeof value === 'bigint' ? String(value) : value),
  };
  const custom = (column as unknown as Details).config.customTypeParams;
  if (custom?.fromDriver && family in FROM_DRIVER) {
    const storedAs = family === 'integer' && dialect.hasRowId ? 'number' : undefined;
    return { ...stored, transform: { ...transform, storedAs }, holds: 'unknown' };
  }
  if (custom?.toDriver || custom?.fromDriver) return { ...stored, transform, holds: FROM_DRIVER[family] };
  // Drizzle reads the bytes of MySQL's binary types as UTF-8.
  if (family === 'binary' && holds === 'string') return { type: 'varchar', length: stored.length, holds };
  if (columnType === 'SQLiteNumericBigInt') return { type: 'bigint', holds };
  // Such a mode is a conversion like a custom type's: a date in an integer, or a big integer in a decimal or a blob.
  const converts = holds === 'Date' ? family === 'integer' : holds === 'bigint' && family !== 'integer';
  return { ...stored, members, holds, transform: converts ? transform : undefined };
}

/** Takes apart such a type as `timestamp (3) with time zone`, `decimal(8,2) unsigned` or `text collate "C"`. */
function readSqlType(text: string): ColumnType {
  const [, collation] = /\scollate\s+(\S+)/i.exec(text) ?? [];
  const [name] = text.toLowerCase().split(/\s(?:collate|character set|charset)\s/);
  const [before, sizes = '', after = ''] = name.split(/[()]/);
  const words = `${before} ${after}`.split(' ').filter(Boolean);
  const type = words.filter((word) => word !== 'unsigned').join(' ');
  const isUnsigned = words.includes('unsigned');
  const [size, scale] = sizes.match(/\d+/g)?.map(Number) ?? [];

  switch (familyOf(type)) {
    case 'text':
      return {
        type,
        length: size ?? (/^char(?:acter)?$/.test(type) ? 1 : undefined),
        collation: collation?.replace(/["'`]/g, ''),
      };
    case 'binary':
      return { type, length: size };
    case 'decimal':
      return { type, isUnsigned, precision: size, scale };
    case 'datetime':
      return { type, precision: size };
    default:
      return { type, isUnsigned };
  }
}
