// TypeORM's query builder costs more than the query. Entities that need none of its extras are made from raw rows.
import type { DataSource, QueryRunner } from 'typeorm';
import { getOrCreate, type Row } from '../../core/support/objects';
import type { RowLayout } from '../sql/select';
import type { Sql } from '../sql/statement';
import type { Column } from '../sql/table';
import { databaseKindOf } from './database-kinds';
import { keepForeignKeys } from './foreign-keys';
import type { EntityColumn, EntityTable } from './tables';

/** The columns that a load reads, and how. */
export interface EntityLayout {
  readonly columns: readonly EntityColumn[];
  readonly expressionOf: (sql: Sql, column: Column, alias?: string) => string;
  /** A column's value, as an entity has it. */
  readonly valueOf: (column: EntityColumn, raw: unknown) => unknown;
}

const layouts = new WeakMap<EntityTable, EntityLayout | null>();

/** Gives `undefined` for an entity that only the query builder can load. */
export function layoutOf(table: EntityTable, dataSource: DataSource): EntityLayout | undefined {
  return (
    getOrCreate(layouts, table, () => (needsBuilder(table, dataSource) ? null : newLayout(table, dataSource))) ??
    undefined
  );
}

function needsBuilder({ metadata, columns }: EntityTable, dataSource: DataSource): boolean {
  return (
    metadata.tableType !== 'regular' ||
    metadata.discriminatorColumn !== undefined ||
    metadata.relationIds.length > 0 ||
    metadata.primaryColumns.some((column) => column.isVirtual || !column.isSelect) ||
    metadata.columns.some((column) => column.isVirtualProperty) ||
    columns.some((column) => isWrapped(column, dataSource))
  );
}

/** Whether TypeORM reads and writes a column through an SQL function. */
export function isWrapped({ metadata, type }: EntityColumn, { driver }: DataSource): boolean {
  return driver.spatialTypes.includes(metadata.type) || (type === 'jsonb' && 'wrapWithJsonFunction' in driver);
}

function newLayout(table: EntityTable, dataSource: DataSource): EntityLayout {
  const days = shiftedDays(table, dataSource);
  return {
    columns: table.columns.filter(({ metadata }) =>
      metadata.isVirtual ? metadata.relationMetadata : metadata.isSelect,
    ),
    expressionOf: (sql, column, alias) =>
      days.includes(column as EntityColumn)
        ? sql.dialect.exactly(sql.column(column, alias))
        : sql.column(column, alias),
    valueOf: (column, raw): unknown =>
      days.includes(column)
        ? raw
        : column.property === undefined
          ? column.fromDatabase(raw)
          : dataSource.driver.prepareHydratedValue(raw, column.metadata),
  };
}

/** mysql2 makes a day's midnight in the connection's `timezone`, and TypeORM reads it in that of the process. */
export function shiftedDays({ columns }: EntityTable, dataSource: DataSource): EntityColumn[] {
  const { timezone = 'local' } = dataSource.options as { timezone?: string };
  return timezone !== 'local' && databaseKindOf(dataSource).readsDaysInOwnZone
    ? columns.filter(({ type, transform }) => type === 'date' && !transform)
    : [];
}

/** Makes entities as TypeORM's own load does, and adds each to `made`. */
export function entityMaker(
  { metadata }: EntityTable,
  layout: EntityLayout,
  runner: QueryRunner,
  made: object[],
): RowLayout {
  const { columns, expressionOf, valueOf } = layout;
  return {
    columns,
    expressionOf,
    rowOf(raw, names) {
      const entity = metadata.create(runner, { fromDeserializer: true }) as Row;
      let foreignKeys: Row | undefined;
      for (let at = 0; at < columns.length; at++) {
        const column = columns[at];
        const value = valueOf(column, raw[names[at]]);
        if (column.property === undefined) (foreignKeys ??= {})[column.name] = value;
        else column.metadata.setEntityValue(entity, value);
      }
      if (foreignKeys) keepForeignKeys(entity, foreignKeys);
      made.push(entity);
      return entity;
    },
  };
}
