import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import type { Driver } from '../sql/driver';
import { refetch } from '../sql/load';
import { columnValues, insertedRow, refuseRounding } from '../sql/plain-rows';
import { chunksOf, rowsThatFit, Sql } from '../sql/statement';
import { setOwn, type Row } from '../../core/support/objects';
import { rawRows, type Database } from './database';
import { isSql } from './type-guards';
import { orm } from './packages';
import { selectionOf, type StoredTable } from './select';

/** The driver inside a transaction, as the writes need it. */
export interface Writing extends Driver {
  readonly db: Database;
}

export async function insertRows(driver: Writing, table: StoredTable, given: Values[]): Promise<object[]> {
  refuseRounding(driver, table, given);
  const rows = given.map((values) => columnValues(table, values));
  for (const column of table.columns) {
    const { property, isComputed } = column;
    for (const row of rows)
      if (Object.hasOwn(row, property)) row[property] = isComputed ? undefined : column.toDrizzle(row[property]);
  }
  const insert = driver.dialect === 'mysql' ? await mySqlInsert(driver) : insertReturning;
  const stored: object[] = [];
  for (const chunk of chunksOf(rows, table.columns.length, rowsThatFit(rows.map(Object.values), 1000)))
    stored.push(...(await insert(driver, table, chunk)));
  if (stored.length !== rows.length)
    throw new DefinitionError(`A trigger or a rule of ${table.name} skips rows, so that they cannot be saved.`);
  return stored.map((row, index) => insertedRow(table, given[index], row));
}

type Insert = (driver: Writing, table: StoredTable, rows: Row[]) => PromiseLike<object[]>;

const insertReturning: Insert = ({ db, dialect }, table, rows) =>
  db
    .insert(table.source.model)
    .values(rows)
    .returning(selectionOf(new Sql(dialect), table));

/** MariaDB has RETURNING, which Drizzle does not know. */
const insertIntoMariaDb: Insert = async ({ db, dialect }, table, rows) => {
  const { columns, source } = table;
  const sql = new Sql(dialect);
  const returning = columns.map((column, index) => `${sql.selected(column)} AS fw_${index}`).join(', ');
  const statement = db.insert(source.model).values(rows).getSQL();
  const returned = await rawRows(db, dialect, orm().sql`${statement} RETURNING ${orm().sql.raw(returning)}`);
  await db.session.cache?.onMutate({ tables: [table.name] });
  const names = columns.map((_, index) => `fw_${index}`);
  return returned.map((raw) => {
    const row = {};
    columns.forEach((column, index) => column.write(row, column.fromDatabase(raw[names[index]])));
    return row;
  });
};

/** MySQL gives only the first number of a statement. The others follow it at this distance. */
const insertIntoMySql =
  (step: bigint): Insert =>
  async (driver, table, rows) => {
    const { db, dialect } = driver;
    const key = table.columns.filter((column) => table.primaryKey.includes(column));
    const counter = key.find((column) => column.isComputed);
    for (const { property, declared } of key)
      for (const row of rows) setOwn(row, property, row[property] ?? declared.defaultFn?.() ?? declared.default);
    const isKnown = (value: unknown): boolean => value !== undefined && !isSql(value);
    if (
      key.length === 0 ||
      !key.every((column) => column === counter || rows.every((row) => isKnown(column.read(row))))
    ) {
      throw new DefinitionError(
        `MySQL cannot tell the key of a new row of ${table.name}. Give it a primary key with autoincrement or $defaultFn.`,
      );
    }

    await db.insert(table.source.model).values(rows);
    if (counter) {
      const [{ first }] = await rawRows(db, dialect, orm().sql`SELECT CAST(LAST_INSERT_ID() AS CHAR) AS first`);
      rows.forEach((row, index) => counter.write(row, BigInt(first as string) + BigInt(index) * step));
    }
    return (await refetch(driver, table, rows)).filter((row) => row !== undefined);
  };

const mySqlInserts = new WeakMap<object, Insert>();

async function mySqlInsert({ db, dialect }: Writing): Promise<Insert> {
  if (!mySqlInserts.has(db.dialect)) {
    const query = orm().sql`SELECT VERSION() AS version, @@auto_increment_increment AS step`;
    const [{ version, step }] = (await rawRows(db, dialect, query)) as { version: string; step: number }[];
    mySqlInserts.set(db.dialect, version.includes('MariaDB') ? insertIntoMariaDb : insertIntoMySql(BigInt(step)));
  }
  return mySqlInserts.get(db.dialect)!;
}
