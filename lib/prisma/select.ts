import { ROW, type Driver, type RowQuery } from '../sql/driver';
import { chunksOf } from '../sql/statement';
import { primaryValues, type Column } from '../sql/table';
import type { Row } from '../support/objects';
import { identityOf } from '../support/values';
import { delegateOf, type Client } from './client';
import type { PrismaColumn, PrismaTable } from './description';

/** The driver, as the files of this folder need it. */
export interface ClientDriver extends Driver {
  readonly client: Client;
  /** The same, but its `select` sees the tables as they are, past all extensions. */
  readonly unextended: Driver;
}

/** Reads rows by raw SQL, and gives them the values that the client would. */
export async function selectRaw(
  driver: Driver,
  query: RowQuery,
  columns: readonly PrismaColumn[],
): Promise<{ row: Row; extras: Row }[]> {
  const { sql, table, join, where, extras = {}, order = [], offset, limit, locks } = query;
  const names = columns.map((_, index) => `fw_column${index}`);
  const expressionOf = (column: PrismaColumn): string =>
    column.cast ? `CAST(${sql.column(column, ROW)} AS ${column.cast})` : sql.selected(column, ROW);
  const selected = [
    ...columns.map((column, index) => `${expressionOf(column)} AS ${names[index]}`),
    ...Object.entries(extras).map(([name, expression]) => `${expression} AS ${name}`),
  ];
  const terms = order.map(({ expression, descending }) => `${expression} ${descending ? 'DESC' : 'ASC'}`);
  const text = [
    `SELECT ${selected.join(', ')} FROM ${sql.table(table, ROW)}`,
    join && `JOIN ${join.source} ${sql.name(join.alias)} ON ${join.on}`,
    `WHERE ${where}`,
    terms.length > 0 && `ORDER BY ${terms.join(', ')}`,
    (limit !== undefined || offset) &&
      `LIMIT ${BigInt(limit ?? Number.MAX_SAFE_INTEGER)} OFFSET ${BigInt(offset ?? 0)}`,
    locks && { postgres: 'FOR NO KEY UPDATE', mysql: 'FOR UPDATE', sqlite: '' }[sql.dialect],
  ];
  return (await driver.query(sql, text.filter(Boolean).join(' '))).map((raw) => {
    const row: Row = {};
    columns.forEach((column, index) => column.write(row, column.fromDatabase(raw[names[index]])));
    return { row, extras: raw };
  });
}

export function identify(table: PrismaTable, row: object): string {
  return identityOf(primaryValues(table, row));
}

/** A row's key, as the `where` of `findMany` takes it. */
export function keyOf(table: PrismaTable, row: object): Row {
  const values = primaryValues(table, row);
  return Object.fromEntries(
    (table.primaryKey as PrismaColumn[]).map((column, at) => [column.property, column.normalize(values[at])]),
  );
}

/** The client refuses a statement with more parameters than it can split, and an extension may add some of its own. */
export function keyChunksOf<Item>({ dialect }: Driver, { primaryKey }: PrismaTable, rows: Item[]): Item[][] {
  const most = dialect === 'sqlite' ? 900 : 5000;
  return chunksOf(rows, 1, primaryKey.length > 1 ? 900 / primaryKey.length : most);
}

export function whereAmong(table: PrismaTable, rows: object[]): Row {
  const keys = rows.map((row) => keyOf(table, row));
  const [first, ...others] = table.source.primaryKey;
  return others.length > 0 ? { OR: keys } : { [first]: { in: keys.map((key) => key[first]) } };
}

/** Undoes an `omit` of the key, or of a column that is asked for. */
export function keeping(table: PrismaTable, include?: Column): Row {
  const columns = include ? [...table.primaryKey, include] : table.primaryKey;
  return { omit: Object.fromEntries(columns.map(({ property }) => [property!, false])) };
}

/** For each of these rows, what the client's `findMany` gives, or `undefined` where an extension hides it. */
export async function reread(
  driver: ClientDriver,
  table: PrismaTable,
  rows: object[],
  include?: Column,
): Promise<(Row | undefined)[]> {
  const identities = rows.map((row) => identify(table, row));
  const found = new Map<string, Row>();
  for (const chunk of keyChunksOf(driver, table, [...new Map(rows.map((row, at) => [identities[at], row]))])) {
    // An extension may cap the length of an answer, so the rest is asked for until no more comes.
    for (let missing = chunk, before = Infinity; missing.length > 0 && missing.length < before;) {
      const where = whereAmong(
        table,
        missing.map(([, row]) => row),
      );
      // A row with computed fields is a proxy.
      for (const row of await delegateOf(driver.client, table.name).findMany({ where, ...keeping(table, include) }))
        found.set(identify(table, row), { ...row });
      before = missing.length;
      missing = missing.filter(([identity]) => !found.has(identity));
    }
  }
  return identities.map((identity) => found.get(identity));
}
