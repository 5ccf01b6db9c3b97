import type { Predicate } from '../../core/contracts/condition';
import type { RelatedQuery } from '../../core/contracts/store';
import { predicateSql, relatedRowsSql } from './predicates';
import { ROW, type Driver } from './driver';
import { KEYS, KeyTable } from './key-table';
import { chunksOf, joined, Sql } from './statement';
import { columnsOf, membership, primaryValues, relationNamed, type Column, type Relation, type Table } from './table';

const OWNER = 'fw_owner';
const JUNCTION = 'fw_junction';
const LINKS = 'fw_links';

/** The primary keys of stored objects, as tables to join with. */
function keyTablesOf(driver: Driver, table: Table, objects: object[]): [Sql, KeyTable][] {
  const columns = table.primaryKey;
  const all = objects.map((object, index) => ({
    index,
    values: primaryValues(table, object).map((value, position) => columns[position].toDatabase(value)),
  }));
  return chunksOf(all, columns.length, 2000).map((keys) => {
    const sql = new Sql(driver.dialect, driver);
    return [sql, new KeyTable(sql, { table, columns, nullColumns: [], caselessColumns: [], keys })];
  });
}

/** Fetches stored rows again, soft-deleted ones too. Gives one per object, or `undefined` where the row is gone. */
export async function refetch(
  driver: Driver,
  table: Table,
  objects: object[],
  include?: Column,
): Promise<(object | undefined)[]> {
  const found = new Array<object | undefined>(objects.length).fill(undefined);
  for (const [sql, keys] of keyTablesOf(driver, table, objects)) {
    const join = { source: keys.source(), alias: KEYS, on: keys.condition(ROW) };
    const rows = await driver.select({ sql, table, join, where: '1 = 1', extras: { fw_index: keys.index }, include });
    for (const { row, extras } of rows) found[Number(extras.fw_index)] = row;
  }
  return found;
}

/** What the stored rows have now in a relation or a column, whatever the objects say. */
export async function load(
  driver: Driver,
  table: Table,
  objects: object[],
  property: string,
  predicate?: Predicate,
): Promise<unknown[]> {
  const relation = table.relations.get(property);
  if (!relation) {
    const [column] = columnsOf(table, property);
    return (await refetch(driver, table, objects, column)).map((row) => (row && column.read(row)) ?? null);
  }

  const { target } = relation;
  const lists = objects.map((): object[] => []);
  for (const [sql, keys] of keyTablesOf(driver, table, objects)) {
    const ties = relation.targetColumns.map(
      (column, position) => `${sql.column(column, ROW)} = ${sql.name(LINKS)}.fw_link${position}`,
    );
    const rows = await driver.select({
      sql,
      table: target,
      join: { source: linksOf(sql, table, relation, keys), alias: LINKS, on: ties.join(' AND ') },
      where: joined(
        [...membership(sql, target, ROW), ...(predicate ? [predicateSql(sql, target, ROW, predicate)] : [])],
        'AND',
      ),
      extras: { fw_index: `${sql.name(LINKS)}.fw_index` },
      order: target.primaryKey.map((column) => ({ expression: sql.column(column, ROW), descending: false })),
    });
    // Refuses rows without a key, which callers would take for one row.
    if (rows.length > 0) primaryValues(target, rows[0].row);
    for (const { row, extras } of rows) lists[Number(extras.fw_index)].push(row);
  }
  return relation.kind.endsWith('many') ? lists : lists.map((rows) => rows.at(0) ?? null);
}

/** A subquery that pairs the place of each key with what its related rows have in the relation's `targetColumns`. */
function linksOf(sql: Sql, table: Table, { ownColumns, junction }: Relation, keys: KeyTable): string {
  const links = junction
    ? junction.targetColumns.map((column) => sql.column(column, JUNCTION))
    : ownColumns.map((column) => sql.column(column, OWNER));
  const selected = [`${keys.index} AS fw_index`, ...links.map((link, position) => `${link} AS fw_link${position}`)];
  const joins = [
    `JOIN ${sql.table(table, OWNER)} ON ${keys.condition(OWNER)}`,
    ...(junction
      ? [`JOIN ${sql.table(junction, JUNCTION)} ON ${sql.equal(junction.ownColumns, JUNCTION, ownColumns, OWNER)}`]
      : []),
  ];
  return `(SELECT ${selected.join(', ')} FROM ${keys.source()} ${sql.name(KEYS)} ${joins.join(' ')})`;
}

/** How many related rows each stored object has. The database counts them, so none is read. */
export async function countRelated(
  driver: Driver,
  table: Table,
  query: RelatedQuery & { existsOnly?: boolean },
): Promise<number[]> {
  const relation = relationNamed(table, query.relation);
  const counts = query.objects.map(() => 0);
  for (const [sql, keys] of keyTablesOf(driver, table, query.objects)) {
    const rows = relatedRowsSql(sql, relation, OWNER, query.predicate);
    const amount = query.existsOnly
      ? `CASE WHEN EXISTS (SELECT 1 ${rows}) THEN 1 ELSE 0 END`
      : `(SELECT COUNT(*) ${rows})`;
    const text = `SELECT ${keys.index} AS fw_index, ${amount} AS fw_count FROM ${keys.source()} ${sql.name(KEYS)} JOIN ${sql.table(table, OWNER)} ON ${keys.condition(OWNER)}`;
    for (const row of await driver.query(sql, text)) counts[Number(row.fw_index)] = Number(row.fw_count);
  }
  return counts;
}
