import type { Column } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { wallTimeOf } from '../../core/fields/formats/calendar';
import { readIsoDateTime } from '../../core/fields/formats/iso-8601';
import { familyOf, integerRange, type ColumnType } from '../../data/model/column-types';
import type { StoredColumn } from '../sql/plain-table';
import type { Dialect } from '../sql/statement';
import { isDate, isPlainObject } from '../../core/support/objects';
import { isSql } from './type-guards';
import { respeltMoment } from './postgres-moments';

/** In Drizzle 1, the part of a column's conversions that depends on the driver. */
export interface Codecs {
  apply(column: Column, step: 'normalize' | 'normalizeParam', value: unknown): unknown;
}

export interface Conversions extends Pick<StoredColumn, 'isReadAsText' | 'toDatabase' | 'fromDatabase'> {
  /** A row's value as Drizzle is to get it. */
  toDrizzle(value: unknown): unknown;
}

export function conversionsOf(column: Column, type: ColumnType, dialect: Dialect, codecs?: Codecs): Conversions {
  const isBuiltIn = !type.isArray && column.dataType !== 'custom';
  const isJson = isBuiltIn && familyOf(type.type) === 'json' && dialect !== 'sqlite';
  const isSingle = isBuiltIn && type.holds !== undefined;
  const isPostgresMoment = isBuiltIn && dialect === 'postgres' && familyOf(type.type) === 'datetime';
  const toDrizzle = (isBuiltIn && momentConversion(type, dialect)) || ((value: unknown): unknown => value);
  const coded = (step: 'normalize' | 'normalizeParam', value: unknown): unknown =>
    codecs ? codecs.apply(column, step, value) : value;
  return {
    // Drizzle 0.45 would parse a JSON string twice on PostgreSQL.
    isReadAsText: isJson || (isBuiltIn && isAlteredByDriver(type, dialect)),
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

function isAlteredByDriver({ type, holds }: ColumnType, dialect: Dialect): boolean {
  const family = familyOf(type);
  if (family === 'integer')
    return dialect !== 'postgres' && holds !== 'number' && holds !== 'Date' && integerRange(type)[1] > 2 ** 53;
  return dialect !== 'sqlite' && (family === 'date' || family === 'datetime');
}

/** Look-ups give a moment as text or as a `Date`, whatever the column's mode. Text without an offset is in UTC. */
function momentConversion({ type, holds }: ColumnType, dialect: Dialect): ((value: unknown) => unknown) | undefined {
  const family = familyOf(type);
  const asDate = (value: unknown): unknown => {
    const moment = typeof value === 'string' ? readIsoDateTime(value) : undefined;
    return moment ? new Date(wallTimeOf(moment) - (moment.offset ?? 0) * 1000) : value;
  };
  // mysql2 would write a `Date` as its day in the zone of the process.
  if (family === 'date' && (holds === 'string' || dialect === 'mysql'))
    return (value) => (isDate(value) ? value.toISOString().slice(0, 10) : value);
  if (holds === 'Date')
    return family === 'date' ? (value) => (typeof value === 'string' ? new Date(value) : value) : asDate;
  if (family !== 'datetime') return undefined;
  return (value) => {
    const text = isDate(value) ? value.toISOString() : value;
    // MySQL knows no Z.
    return dialect === 'mysql' && typeof text === 'string' && text.endsWith('Z')
      ? text.slice(0, -1).replace('T', ' ')
      : text;
  };
}
