import type { KeyQuery, Match, Values } from '../../core/contracts/store';
import type { Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { comparableValue, isText, MALFORMED } from './comparable-values';
import { ROW, type Driver } from './driver';
import { KeyTable, type Key, type KeyShape } from './key-table';
import { liveRowTests, predicateSql } from './predicates';
import { joinedRelations } from './select';
import { isRoundedMoment, Sql } from './statement';
import { byColumn, columnsOf, type Column, type Table } from './table';

export async function find(driver: Driver, table: Table, query: KeyQuery): Promise<Match[]> {
  const matches = query.keys.map((): Match => ({ rows: [] }));
  if (matches.length === 0) return matches;
  const view = { outsiders: driver.outsiders, readsLatest: query.current };
  const newSql = (): Sql => new Sql(driver.dialect, view);
  const sql = newSql();
  const shape = shapeOf(table, query);
  const { columns } = shape;
  const valuesIn = valueReader(table, columns, query.keys[0]);

  const askable: Key[] = [];
  query.keys.forEach((key, index) => {
    const values = valuesIn(key);
    if (!values) return;
    let isAskable = true;
    for (let at = 0; at < values.length; at++) {
      values[at] = comparableValue(sql, columns[at], values[at]);
      if (values[at] === MALFORMED) matches[index].malformed = true;
      if (typeof values[at] === 'symbol') isAskable = false;
    }
    if (isAskable) askable.push({ index, values });
  });
  const isUnique = query.purpose === 'unique';
  const needsWeights = isUnique && sql.dialect.weightOf !== undefined && columns.some(isText);
  for (const keys of KeyTable.split(newSql, shape, askable, needsWeights))
    await (isUnique ? findHolders(driver, keys, query, matches, needsWeights) : findRows(driver, keys, query, matches));
  return matches;
}

function shapeOf(table: Table, { keys: [first], ignoreCase, purpose }: KeyQuery): Required<KeyShape> {
  const given = byColumn(table, first);
  const where = (test: (column: Column, value: unknown) => boolean): Column[] =>
    [...given.keys()].filter((column) => test(column, given.get(column)));
  return {
    table,
    columns: where((_, value) => value !== null),
    nullColumns: where((_, value) => value === null),
    caselessColumns: ignoreCase.flatMap((property) => columnsOf(table, property)).filter(isText),
    // A unique index tells moments apart by their microseconds too.
    roundedColumns: purpose === 'unique' ? [] : where(isRoundedMoment),
  };
}

/** Gives a key's value for each column, or `undefined` for a key that no row can have. */
function valueReader(table: Table, columns: readonly Column[], first: Values): (key: Values) => unknown[] | undefined {
  const general = (key: Values): unknown[] | undefined => {
    const given = byColumn(table, key);
    return contradictsItself(table, key, given) ? undefined : columns.map((column) => given.get(column));
  };
  if (Object.keys(first).some((property) => table.relations.has(property))) return general;
  return (key) => {
    const values = columns.map(({ property }) => key[property!]);
    return values.includes(undefined) ? general(key) : values;
  };
}

/** A relation and its foreign key column are one column, and neither's value may replace the other's. */
function contradictsItself(table: Table, key: Values, last: Map<Column, unknown>): boolean {
  const properties = Object.keys(key);
  return (
    properties.length > 1 &&
    properties.some((property) =>
      [...byColumn(table, { [property]: key[property] })].some(
        ([column, value]) => identityOf(last.get(column)) !== identityOf(value),
      ),
    )
  );
}

async function findRows(driver: Driver, keys: KeyTable, query: KeyQuery, matches: Match[]): Promise<void> {
  const { sql } = keys;
  const { table } = keys.shape;
  const found = await driver.select({
    sql,
    table,
    ...keys.restrict(ROW, liveRowTests(sql, table, ROW, query.predicate)),
    related: joinedRelations(driver, sql, table, query.join),
  });
  for (const { row, extras, joined } of found) {
    const match = matches[keys.indexOf(extras.fw_index)];
    match.rows.push(row);
    if (joined) (match.joined ??= []).push(joined);
  }
}

/** Finds the keys of the rows that a unique index would hold against these values. */
async function findHolders(
  driver: Driver,
  keys: KeyTable,
  { predicate }: KeyQuery,
  matches: Match[],
  needsWeights: boolean,
): Promise<void> {
  const { sql } = keys;
  const { table, columns, caselessColumns = [] } = keys.shape;
  // The condition of a partial index may name the table.
  const alias = table.path.at(-1)!;
  const selected = [
    `${keys.place} AS fw_index`,
    // Without a primary key, a compared column shows whether a row was found.
    ...(table.primaryKey.length > 0 ? table.primaryKey : columns).map(
      (column, position) => `${sql.selected(column, alias)} AS fw_key${position}`,
    ),
    ...columns.flatMap((column, position) =>
      needsWeights && isText(column) ? `${sql.dialect.weightOf!(keys.value(position))} AS fw_weight${position}` : [],
    ),
  ];
  // The outer join also gives the weights of keys that no row has.
  const from = needsWeights
    ? `${keys.from()} LEFT JOIN ${sql.table(table, alias)} ON ${keys.condition(alias)}`
    : keys.pairedWith(alias);
  const tests = [
    ...indexCondition(sql, keys.shape),
    ...(predicate ? [predicateSql(sql, table, alias, predicate)] : []),
  ];
  const rows = await driver.query(
    sql,
    `SELECT ${selected.join(', ')} FROM ${[from, ...tests].join(' AND ')}${sql.freshness}`,
  );

  const weights = new Map<number, Row>();
  for (const row of rows) {
    const index = keys.indexOf(row.fw_index);
    if (needsWeights) weights.set(index, row);
    if (row.fw_key0 === null) continue;
    const holder = {};
    table.primaryKey.forEach((column, position) => column.write(holder, column.fromDatabase(row[`fw_key${position}`])));
    matches[index].rows.push(holder);
  }
  const areCaseless = columns.map((column) => caselessColumns.includes(column) || column.ignoresCase);
  // Plain texts are equal only if they are the same, which needs no identity to tell.
  if (!needsWeights && columns.every((column, at) => isText(column) && !column.transform && !areCaseless[at])) return;
  for (const { index, values } of keys.keys) {
    const comparedAs = (value: unknown, position: number): unknown =>
      weights.get(index)?.[`fw_weight${position}`] ?? (areCaseless[position] ? String(value).toLowerCase() : value);
    matches[index].identity = identityOf(needsWeights || areCaseless.includes(true) ? values.map(comparedAs) : values);
  }
}

/** The condition of a partial index on these columns. A database without such indexes makes whole ones. */
function indexCondition({ dialect }: Sql, { table, columns, nullColumns = [] }: KeyShape): string[] {
  const asked = [...columns, ...nullColumns];
  const conditions = table.uniqueIndexes
    .filter((index) => index.columns.length > 0 && index.columns.every((column) => asked.includes(column)))
    .map(({ where }) => where);
  const isPartial = dialect.hasPartialIndexes && conditions.length > 0 && conditions.every(Boolean);
  return isPartial ? [`((${conditions.join(') OR (')}))`] : [];
}
