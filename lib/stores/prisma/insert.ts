import { randomUUID } from 'node:crypto';
import type { Values } from '../../core/contracts/store';
import { markAsStored } from '../sql/as-stored';
import { find } from '../sql/find';
import { insertedNumbers } from '../sql/mysql-keys';
import { PROVIDERS } from './providers';
import { columnValues, insertedRow } from '../sql/plain-rows';
import { chunksOf, rowsThatFit } from '../sql/statement';
import { getOwn, type Row } from '../../core/support/objects';
import { altersRows, isIntercepted } from './extensions';
import { refuseMaskedNewKeys, withStoredKeys } from './masked-keys';
import type { PrismaTable } from './description';
import { keeping, plainRow, reread } from './client-rows';
import type { ClientDriver } from './client-driver';

const ROWS_AT_ONCE = 2000;

export async function insertRows(driver: ClientDriver, table: PrismaTable, given: Values[]): Promise<object[]> {
  const rows = await withStoredKeys(
    driver,
    table,
    given.map((values) => ({ values })),
  );
  const data = rows.map((values) => dataOf(table, columnValues(table, values)));
  const { hasReturning } = PROVIDERS[driver.dialect];
  // An extension may know `create` only, or tell by the operation's name what to do.
  const isBatch =
    rows.length > 1 &&
    !isIntercepted(driver.client, table.name, 'create', hasReturning ? 'createManyAndReturn' : 'createMany');
  const create = !isBatch ? createEach : hasReturning ? createReturning : createAndFetch;
  const size = rowsThatFit(data.map(Object.values), ROWS_AT_ONCE);

  const stored: object[] = [];
  for (const chunk of chunksOf(data, table.columns.length, size)) stored.push(...(await create(driver, table, chunk)));
  await refuseMaskedNewKeys(driver, table, stored);
  if (driver.returnsStoredRows(table)) stored.forEach(markAsStored);
  return stored.map((row, index) => insertedRow(table, rows[index], row));
}

function dataOf({ columns }: PrismaTable, values: Row): Row {
  const data: Row = {};
  for (const column of columns) {
    const value = getOwn(values, column.property);
    if (value !== undefined && column.facts.madeBy !== 'autoincrement()')
      column.write(data, column.toClient(column.normalize(value)));
  }
  return data;
}

async function createEach(driver: ClientDriver, table: PrismaTable, rows: Row[]): Promise<object[]> {
  const stored: object[] = [];
  for (const data of rows)
    stored.push(plainRow(await driver.call(table, 'create', { data, ...keeping(driver.client, table) })));
  return stored;
}

async function createReturning(driver: ClientDriver, table: PrismaTable, rows: Row[]): Promise<object[]> {
  const stored: Row[] = [];
  for (const data of PROVIDERS[driver.dialect].mixesDefaults ? [rows] : runsOfOneShape(table, rows))
    stored.push(...(await driver.call(table, 'createManyAndReturn', { data, ...keeping(driver.client, table) })));
  return stored.map(plainRow);
}

/** SQLite has no DEFAULT among VALUES. The client would sort the rows by the defaults they need, and lose their order. */
function runsOfOneShape({ columns }: PrismaTable, rows: Row[]): Row[][] {
  const defaulted = columns.filter(({ facts }) => facts.madeBy === 'dbgenerated()');
  const runs: Row[][] = [];
  rows.forEach((row, index) => {
    const isAlike = index > 0 && defaulted.every(({ property }) => property in row === property in rows[index - 1]);
    if (isAlike) runs.at(-1)!.push(row);
    else runs.push([row]);
  });
  return runs;
}

/** On MySQL `createMany` returns nothing, so it serves only where the rows can be found again. */
async function createAndFetch(driver: ClientDriver, table: PrismaTable, rows: Row[]): Promise<object[]> {
  const { client, unextended } = driver;
  const { primaryKey, uniqueIndexes, columns } = table.source;
  const counter = table.columns.find(({ facts }) => facts.madeBy === 'autoincrement()');
  for (const { property, facts } of columns)
    if (facts.madeBy === 'uuid(4)') for (const row of rows) row[property] ??= randomUUID();
  // The database may round other types, and the row would then not be found by what was sent.
  const isSent = (property: string): boolean =>
    columns.some(
      (one) => one.property === property && ['String', 'Int', 'BigInt', 'Enum'].includes(one.facts.scalar),
    ) && rows.every((row) => (row[property] ?? null) !== null);
  const key = [primaryKey, ...uniqueIndexes.map(({ properties }) => properties)].find((one) => one.every(isSent));
  if (!counter && !key) return createEach(driver, table, rows);

  await driver.call(table, 'createMany', { data: rows });
  const keys = counter
    ? (await insertedNumbers(unextended, rows.length)).map((number) => ({ [counter.property]: number }))
    : rows.map((row) => Object.fromEntries(key!.map((property) => [property, row[property]])));
  const matches = await find(unextended, table, { model: table.model, keys, ignoreCase: [], purpose: 'reference' });
  const stored = matches.flatMap((match) => match.rows);
  if (stored.length !== rows.length) throw new Error(`The new rows of ${table.name} could not be read back.`);
  const shown = altersRows(client, table.name) ? await reread(driver, table, stored) : [];
  return stored.map((row, index) => shown[index] ?? row);
}
