import type { KeyQuery, Match } from '../../core/contracts/store';
import type { Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { comparableValue, isText, MALFORMED } from './comparable-values';
import { ROW, type Driver } from './driver';
import { KEYS, KeyTable, type KeySet } from './key-table';
import { predicateSql } from './predicates';
import { chunksOf, joined, Sql } from './statement';
import { byColumn, columnsOf, membership, type Column, type Table } from './table';

export async function find(driver: Driver, table: Table, query: KeyQuery): Promise<Match[]> {
  const matches = query.keys.map((): Match => ({ rows: [] }));
  if (matches.length === 0) return matches;
  const sql = new Sql(driver.dialect, driver);
  const layout = [...byColumn(table, query.keys[0])];
  const columns = layout.filter(([, value]) => value !== null).map(([column]) => column);
  const nullColumns = layout.filter(([, value]) => value === null).map(([column]) => column);
  const caselessColumns = query.ignoreCase.flatMap((property) => columnsOf(table, property)).filter(isText);

  const askable = query.keys.flatMap((key, index) => {
    const given = byColumn(table, key);
    const values = columns.map((column) => comparableValue(sql, column, given.get(column)));
    if (values.includes(MALFORMED)) matches[index].malformed = true;
    return values.some((value) => typeof value === 'symbol') || contradictsItself(table, key)
      ? []
      : [{ index, values }];
  });
  const search = query.purpose === 'unique' ? findHolders : findRows;
  for (const keys of chunksOf(askable, columns.length + caselessColumns.length, 2000))
    await search(driver, { table, columns, nullColumns, caselessColumns, keys }, query, matches);
  return matches;
}

/** A relation and its foreign key column are one column, and neither's value may replace the other's. */
function contradictsItself(table: Table, key: Row): boolean {
  const properties = Object.keys(key);
  if (properties.length < 2 || !properties.some((property) => table.relations.has(property))) return false;
  const last = byColumn(table, key);
  return properties.some((property) =>
    [...byColumn(table, { [property]: key[property] })].some(
      ([column, value]) => identityOf(last.get(column)) !== identityOf(value),
    ),
  );
}

async function findRows(driver: Driver, set: KeySet, { predicate }: KeyQuery, matches: Match[]): Promise<void> {
  const { table } = set;
  const sql = new Sql(driver.dialect, driver);
  const keys = new KeyTable(sql, set);
  const found = await driver.select({
    sql,
    table,
    join: { source: keys.source(), alias: KEYS, on: keys.condition(ROW) },
    where: joined(
      [...membership(sql, table, ROW), ...(predicate ? [predicateSql(sql, table, ROW, predicate)] : [])],
      'AND',
    ),
    extras: { fw_index: keys.index },
  });
  for (const { row, extras } of found) matches[Number(extras.fw_index)].rows.push(row);
}

/** Finds the keys of the rows that a unique index would hold against these values. */
async function findHolders(driver: Driver, set: KeySet, { predicate }: KeyQuery, matches: Match[]): Promise<void> {
  const { table, columns, keys } = set;
  const sql = new Sql(driver.dialect, driver);
  // The condition of a partial index may name the table.
  const alias = table.path.at(-1)!;
  const keyTable = new KeyTable(sql, set);
  const [wanted, stored] = [`${keyTable.source()} ${sql.name(KEYS)}`, sql.table(table, alias)];
  const tests = [
    keyTable.condition(alias),
    ...indexCondition(sql, set),
    ...(predicate ? [predicateSql(sql, table, alias, predicate)] : []),
  ];
  const selected = [
    `${keyTable.index} AS fw_index`,
    // Without a primary key, a compared column shows whether a row was found.
    ...(table.primaryKey.length > 0 ? table.primaryKey : columns).map(
      (column, position) => `${sql.selected(column, alias)} AS fw_key${position}`,
    ),
    ...columns.flatMap((column, position) =>
      sql.dialect === 'mysql' && isText(column) ? `${weightOf(keyTable.value(position))} AS fw_weight${position}` : [],
    ),
  ];
  // SQLite keeps the order of a CROSS JOIN. MariaDB also reports the weights of keys that no row has.
  const tables = set.caselessColumns.length > 0 ? [stored, wanted] : [wanted, stored];
  const from = sql.dialect === 'mysql' ? `${wanted} LEFT JOIN ${stored} ON` : `${tables.join(' CROSS JOIN ')} WHERE`;
  const rows = await driver.query(sql, `SELECT ${selected.join(', ')} FROM ${from} ${tests.join(' AND ')}`);

  const weights = new Map<number, Row>();
  for (const row of rows) {
    weights.set(Number(row.fw_index), row);
    if (row.fw_key0 === null) continue;
    const holder = {};
    table.primaryKey.forEach((column, position) => column.write(holder, column.fromDatabase(row[`fw_key${position}`])));
    matches[Number(row.fw_index)].rows.push(holder);
  }
  for (const { index, values } of keys) {
    const comparedAs = (column: Column, position: number): unknown =>
      weights.get(index)?.[`fw_weight${position}`] ??
      (set.caselessColumns.includes(column) || column.ignoresCase
        ? String(values[position]).toLowerCase()
        : values[position]);
    matches[index].identity = identityOf(columns.map(comparedAs));
  }
}

/** What MariaDB compares in place of a text. Most of its collations also ignore trailing spaces. */
function weightOf(text: string): string {
  return `HEX(WEIGHT_STRING(IF(${text} = RTRIM(${text}), RTRIM(${text}), ${text})))`;
}

/** The condition of a partial index on these columns. MariaDB has no such indexes, and makes whole ones. */
function indexCondition(sql: Sql, { table, columns, nullColumns }: KeySet): string[] {
  const asked = [...columns, ...nullColumns];
  const conditions = table.uniqueIndexes
    .filter((index) => index.columns.length > 0 && index.columns.every((column) => asked.includes(column)))
    .map(({ where }) => where);
  const isPartial = sql.dialect !== 'mysql' && conditions.length > 0 && conditions.every(Boolean);
  return isPartial ? [`((${conditions.join(') OR (')}))`] : [];
}
