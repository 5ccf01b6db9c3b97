import type { DataSource, EntityManager, EntityMetadata } from 'typeorm';
import { DefinitionError } from '../errors/definition-error';
import { isPlainObject, type Row } from '../support/objects';

export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Dialect = 'postgres' | 'mysql' | 'sqlite';

const DIALECTS: Record<string, Dialect | undefined> = {
  postgres: 'postgres',
  mariadb: 'mysql',
  mysql: 'mysql',
  sqljs: 'sqlite',
  sqlite: 'sqlite',
  'better-sqlite3': 'sqlite',
};

/** SQLite binds 32,766 parameters, which is the fewest. */
const MOST_PARAMETERS = 30_000;
const MOST_CHARACTERS = 3_000_000;

export function dataSourceOf(manager: EntityManager): DataSource {
  // TypeORM 0.3 has only the second.
  return manager.dataSource ?? (manager as unknown as { connection: DataSource }).connection;
}

export function dialectOf({ options: { type } }: DataSource): Dialect {
  const dialect = DIALECTS[type];
  if (dialect) return dialect;
  throw new DefinitionError(
    `typeormStore knows PostgreSQL, MariaDB and SQLite, but not "${type}". Write a Store for it.`,
  );
}

/** Splits rows so that no statement has too many of them, or too many parameters. */
export function chunksOf<Item>(items: Item[], parametersEach: number, mostRows = 1000): Item[][] {
  const size = Math.max(1, Math.floor(Math.min(mostRows, MOST_PARAMETERS / parametersEach)));
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** How many rows like the largest of these fit one statement. MariaDB drops a connection that sends over 16 MB. */
export function rowsThatFit(rows: unknown[][], mostRows: number): number {
  const lengthOf = (value: unknown): number =>
    typeof value === 'string'
      ? value.length
      : ArrayBuffer.isView(value)
        ? value.byteLength
        : isPlainObject(value) || Array.isArray(value)
          ? Object.values(value).reduce<number>((sum, part) => sum + lengthOf(part), 8)
          : 8;
  return Math.min(mostRows, MOST_CHARACTERS / rows.reduce((largest, row) => Math.max(largest, lengthOf(row)), 1));
}

/** The parts of one statement. Names come from TypeORM's metadata, and every value is a parameter. */
export class Sql {
  readonly parameters: Row = {};
  readonly dialect: Dialect;
  readonly driver: DataSource['driver'];
  private count = 0;

  constructor(readonly manager: EntityManager) {
    const dataSource = dataSourceOf(manager);
    this.dialect = dialectOf(dataSource);
    this.driver = dataSource.driver;
  }

  bind(value: unknown): string {
    const name = `fw${this.count++}`;
    this.parameters[name] = value;
    return `:${name}`;
  }

  name(identifier: string): string {
    return this.driver.escape(identifier);
  }

  table({ tablePath }: EntityMetadata): string {
    return tablePath
      .split('.')
      .map((part) => this.name(part))
      .join('.');
  }

  column(column: Column, alias?: string): string {
    return (alias === undefined ? '' : `${this.name(alias)}.`) + this.name(column.databaseName);
  }

  /** An entity's value as the driver sends it. */
  prepare(column: Column, value: unknown): unknown {
    const prepared: unknown = this.driver.preparePersistentValue(value, column.referencedColumn ?? column);
    return typeof prepared === 'bigint' ? String(prepared) : prepared;
  }

  hydrate(column: Column, raw: unknown): unknown {
    return this.driver.prepareHydratedValue(raw, column.referencedColumn ?? column);
  }

  /** Matches the rows that have one of the tuples in these columns. */
  oneOf(columns: Column[], tuples: unknown[][]): string {
    const rows = tuples.map((tuple) => tuple.map((value, index) => this.bind(this.prepare(columns[index], value))));
    if (columns.length === 1) return `${this.column(columns[0])} IN (${rows.join(', ')})`;
    const equal = (row: string[]): string =>
      row.map((value, index) => `${this.column(columns[index])} = ${value}`).join(' AND ');
    return `(${rows.map((row) => `(${equal(row)})`).join(' OR ')})`;
  }

  run(statement: string): Promise<Row[]> {
    // TypeORM 0.3 takes a third argument.
    const escape = this.driver.escapeQueryWithParameters.bind(this.driver) as (
      ...args: unknown[]
    ) => [string, unknown[]];
    return this.manager.query(...escape(statement, this.parameters, {}));
  }
}
