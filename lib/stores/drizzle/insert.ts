import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { markAsStored } from '../sql/as-stored';
import type { Driver } from '../sql/driver';
import { refetch } from '../sql/load';
import { insertedNumbers, mySqlServer } from '../sql/mysql-keys';
import { columnValues, insertedRow, refuseRounding } from '../sql/plain-rows';
import { chunksOf, rowsThatFit, Sql } from '../sql/statement';
import { setOwn, type Row } from '../../core/support/objects';
import { rawRows, type Database } from './database';
import type { DrizzleDialect } from './dialects';
import { isSql } from './type-guards';
import { orm } from './packages';
import { writtenRows } from './returning';
import { layoutOf, type StoredTable } from './select';

/** The driver inside a transaction, as the writes need it. */
export interface Writing extends Driver {
  readonly db: Database;
  readonly drizzleDialect: DrizzleDialect;
}

export async function insertRows(driver: Writing, table: StoredTable, given: Values[]): Promise<object[]> {
  refuseRounding(driver, table, given);
  const rows = given.map((values) => columnValues(table, values));
  for (const column of table.columns) {
    const { property, isComputed } = column;
    for (const row of rows)
      if (Object.hasOwn(row, property)) row[property] = isComputed ? undefined : column.toDrizzle(row[property]);
  }
  const insert = driver.drizzleDialect.buildsReturning ? insertReturning : insertAndReadBack;
  const stored: object[] = [];
  for (const chunk of chunksOf(rows, table.columns.length, rowsThatFit(rows.map(Object.values), 1000)))
    stored.push(...(await insert(driver, table, chunk)));
  if (stored.length !== rows.length)
    throw new DefinitionError(`A trigger or a rule of ${table.name} skips rows, so that they cannot be saved.`);
  return stored.map((row, index) => insertedRow(table, given[index], row));
}

type Insert = (driver: Writing, table: StoredTable, rows: Row[]) => PromiseLike<object[]>;

const insertReturning: Insert = (driver, table, rows) =>
  writtenRows(driver, table, driver.db.insert(table.source.model).values(rows));

/** MariaDB has RETURNING, which Drizzle does not know. */
const insertIntoMariaDb: Insert = async ({ db, dialect, drizzleDialect }, table, rows) => {
  const { columns, source } = table;
  const sql = new Sql(dialect);
  const returning = columns.map((column, index) => `${sql.selected(column)} AS fw_${index}`).join(', ');
  const statement = db.insert(source.model).values(rows).getSQL();
  const returned = await rawRows(db, drizzleDialect, orm().sql`${statement} RETURNING ${orm().sql.raw(returning)}`);
  await db.session.cache?.onMutate({ tables: [table.name] });
  const names = columns.map((_, index) => `fw_${index}`);
  return returned.map((raw) => layoutOf(table).rowOf(raw, names));
};

/** MySQL has no RETURNING, so the rows are read back by their keys. */
const insertIntoMySql: Insert = async (driver, table, rows) => {
  const key = table.columns.filter((column) => table.primaryKey.includes(column));
  const counter = key.find((column) => column.isComputed);
  for (const { property, declared, default: constant } of key)
    for (const row of rows)
      setOwn(row, property, row[property] ?? declared.defaultFn?.() ?? constant ?? declared.default);
  const isKnown = (value: unknown): boolean => value !== undefined && !isSql(value);
  if (
    key.length === 0 ||
    !key.every((column) => column === counter || rows.every((row) => isKnown(column.read(row))))
  ) {
    throw new DefinitionError(
      `MySQL cannot tell the key of a new row of ${table.name}. Give it a primary key with autoincrement or $defaultFn.`,
    );
  }

  await driver.db.insert(table.source.model).values(rows);
  if (counter) (await insertedNumbers(driver, rows.length)).forEach((number, at) => counter.write(rows[at], number));
  return (await refetch(driver, table, rows)).filter((row) => row !== undefined);
};

/** No trigger there can change a row of its own table once that is written. */
const insertAndReadBack: Insert = async (driver, table, rows) => {
  const { hasReturning } = await mySqlServer(driver, driver.db.dialect);
  const stored = await (hasReturning ? insertIntoMariaDb : insertIntoMySql)(driver, table, rows);
  for (const row of stored) markAsStored(row);
  return stored;
};
