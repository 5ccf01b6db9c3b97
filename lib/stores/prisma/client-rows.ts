// Rows by their keys, as the client takes and gives them.
import type { KeyQuery } from '../../core/contracts/store';
import { PROVIDERS } from './providers';
import { refuseMaskedKeys } from './masked-keys';
import { comparableValue } from '../sql/comparable-values';
import type { Driver } from '../sql/driver';
import { chunksOf, Sql } from '../sql/statement';
import { byColumn, primaryValues, type Column } from '../sql/table';
import type { Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { Client } from './client';
import type { ClientDriver } from './client-driver';
import { altersRows, isMasked } from './extensions';
import type { PrismaColumn, PrismaTable } from './description';

/** A row with computed fields is a proxy, with a symbol for `console.log`. */
export function plainRow(row: Row): Row {
  return Object.getOwnPropertySymbols(row).length > 0 ? Object.fromEntries(Object.entries(row)) : row;
}

function identify(table: PrismaTable, row: object): string {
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
  return chunksOf(rows, 1, primaryKey.length > 1 ? 900 / primaryKey.length : PROVIDERS[dialect].mostListedKeys);
}

export function whereAmong(table: PrismaTable, rows: object[]): Row {
  const keys = rows.map((row) => keyOf(table, row));
  const [first, ...others] = table.source.primaryKey;
  return others.length > 0 ? { OR: keys } : { [first]: { in: keys.map((key) => key[first]) } };
}

/** Undoes the client's `omit` of the key, or of a column that is asked for. An extension's `select` would clash with it. */
export function keeping(client: Client, table: PrismaTable, include?: Column): Row {
  if (!client._globalOmit) return {};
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

      const given = await driver.call(table, 'findMany', { where, ...keeping(driver.client, table, include) });
      refuseMaskedKeys(
        driver,
        table,
        given,
        missing.map(([, row]) => row),
      );
      for (const row of given) found.set(identify(table, row), plainRow(row));
      before = missing.length;
      missing = missing.filter(([identity]) => !found.has(identity));
    }
  }
  return identities.map((identity) => found.get(identity));
}

/**
 * Where rows must come from the client anyway, it can be asked for primary keys at once. Gives the rows that have
 * exactly the values of their key. Only SQL can tell whether another matches under the column's collation.
 */
export async function findByClient(
  driver: ClientDriver,
  table: PrismaTable,
  { keys, predicate }: KeyQuery,
): Promise<(Row | undefined)[]> {
  const primaryKey = table.primaryKey as PrismaColumn[];
  if (predicate || primaryKey.length === 0 || !altersRows(driver.client, table.name)) return [];
  if (isMasked(driver.client, table.name, table.source.primaryKey)) return [];
  const sql = new Sql(driver.dialect);
  // The client would throw on a value that its column cannot hold.
  const isAskable = (column: PrismaColumn, value: unknown): boolean =>
    ['String', 'Int', 'BigInt'].includes(column.facts.scalar) &&
    ['string', 'number', 'bigint'].includes(typeof value) &&
    String(comparableValue(sql, column, value)) === String(value);
  const askable = keys.filter((key) => primaryKey.every((column) => isAskable(column, column.read(key))));
  const rows = await reread(driver, table, askable);
  const found = new Map(askable.map((key, index) => [key, rows[index]]));
  return keys.map((key) => {
    const row = found.get(key);
    const isExact =
      row && [...byColumn(table, key)].every(([column, value]) => identityOf(column.read(row)) === identityOf(value));
    return isExact ? row : undefined;
  });
}
