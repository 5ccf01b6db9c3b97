import type { Column } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { wallTimeOf } from '../../core/fields/formats/calendar';
import { readIsoDateTime } from '../../core/fields/formats/iso-8601';
import { familyOf, type ColumnType, type Family } from '../../data/model/column-types';
import type { StoredColumn } from '../sql/plain-table';
import { isDate, isPlainObject } from '../../core/support/objects';
import type { DrizzleDialect } from './dialects';
import { comparisonFor } from './same-values';
import { isSql } from './type-guards';
import { respeltMoment } from './postgres-moments';

/** In Drizzle 1, the part of a column's conversions that depends on the driver. */
export interface Codecs {
  apply(column: Column, step: 'normalize' | 'normalizeParam', value: unknown): unknown;
}

export interface Conversions extends Pick<
  StoredColumn,
  'isReadAsText' | 'isUnchanged' | 'toDatabase' | 'fromDatabase'
> {
  /** A row's value as Drizzle is to get it. */
  toDrizzle(value: unknown): unknown;
}

export function conversionsOf(column: Column, type: ColumnType, dialect: DrizzleDialect, codecs?: Codecs): Conversions {
  const isBuiltIn = !type.isArray && column.dataType !== 'custom';
  const isJson = isBuiltIn && familyOf(type.type) === 'json' && dialect.hasRichTypes;
  const isSingle = isBuiltIn && type.holds !== undefined;
  const isPostgresMoment = isBuiltIn && dialect.writesOffsets && familyOf(type.type) === 'datetime';
  const toDrizzle =
    (isBuiltIn && (momentConversion(type, dialect) ?? CONVERSIONS[familyOf(type.type)])) ||
    ((value: unknown): unknown => value);
  const coded = (step: 'normalize' | 'normalizeParam', value: unknown): unknown =>
    codecs ? codecs.apply(column, step, value) : value;
  return {
    // Drizzle 0.45 would parse a JSON string twice on PostgreSQL.
    isReadAsText: isJson || (isBuiltIn && isAlteredByDriver(type, dialect)),
    isUnchanged: comparisonFor(type),
    toDrizzle,
    toDatabase(value) {
      if (value === null || isSql(value)) return value;
      if (isJson) return JSON.stringify(value);
      // mysql2 would write these into the statement as assignments or as a list.
      if (isSingle && (isPlainObject(value) || Array.isArray(value)))
        throw new DefinitionError(`The column "${column.name}" takes a single value.`);
      const mapped = column.mapToDriverValue(toDrizzle(value));
      return isSql(mapped) ? mapped : coded('normalizeParam', mapped);
    },
    fromDatabase(raw) {
      if (raw === null) return null;
      const moment = isPostgresMoment && typeof raw === 'string' && respeltMoment(raw, type.holds === 'Date');
      if (moment) return moment;
      return isJson ? (JSON.parse(raw as string) as unknown) : column.mapFromDriverValue(coded('normalize', raw));
    },
  };
}

function isAlteredByDriver({ type, holds }: ColumnType, dialect: DrizzleDialect): boolean {
  const family = familyOf(type);
  if (family === 'integer') return holds !== 'number' && holds !== 'Date' && dialect.roundsIntegers(type);
  return dialect.hasRichTypes && (family === 'date' || family === 'datetime');
}

const CONVERSIONS: Partial<Record<Family, (value: unknown) => unknown>> = {
  // A text column may refer to an integer key. SQLite's drivers bind a number as a double, which is stored as `3.0`.
  text: (value) => (typeof value === 'number' || typeof value === 'bigint' ? String(value) : value),
  // Drizzle throws on an object without a prototype.
  json: (value) => (isPlainObject(value) && Object.getPrototypeOf(value) === null ? { ...value } : value),
};

/** Look-ups give a moment as text or as a `Date`, whatever the column's mode. Text without an offset is in UTC. */
function momentConversion(
  { type, holds }: ColumnType,
  dialect: DrizzleDialect,
): ((value: unknown) => unknown) | undefined {
  const family = familyOf(type);
  const asDate = (value: unknown): unknown => {
    const moment = typeof value === 'string' ? readIsoDateTime(value) : undefined;
    return moment ? new Date(wallTimeOf(moment) - (moment.offset ?? 0) * 1000) : value;
  };
  if (family === 'date' && (holds === 'string' || dialect.needsDaysAsText))
    return (value) => (isDate(value) ? value.toISOString().slice(0, 10) : value);
  if (holds === 'Date')
    return family === 'date' ? (value) => (typeof value === 'string' ? new Date(value) : value) : asDate;
  if (family !== 'datetime') return undefined;
  return (value) => {
    const text = isDate(value) ? value.toISOString() : value;
    return dialect.hasRichTypes && !dialect.writesOffsets && typeof text === 'string' && text.endsWith('Z')
      ? text.slice(0, -1).replace('T', ' ')
      : text;
  };
}
