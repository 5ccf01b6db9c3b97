import type { Predicate } from '../../core/contracts/condition';
import type { RelatedQuery } from '../../core/contracts/store';
import { familyOf, integerRange } from '../../data/model/column-types';
import { ROW, type Driver, type RowQuery } from './driver';
import { KeyTable } from './key-table';
import { liveRowTests, relatedRowsSql } from './predicates';
import { isRoundedMoment, joined, Sql } from './statement';
import { columnsOf, primaryValues, relationNamed, type Column, type Relation, type Table } from './table';

const OWNER = 'fw_owner';
const JUNCTION = 'fw_junction';
const LINKS = 'fw_links';

/** The primary keys of stored objects, as tables to join with. */
function keyTablesOf(driver: Driver, table: Table, objects: object[]): KeyTable[] {
  if (objects.length === 0) return [];
  const columns = table.primaryKey;
  const keys = objects.map((object, index) => ({
    index,
    values: primaryValues(table, object).map((value, position) => columns[position].toDatabase(value)),
  }));
  const roundedColumns = columns.filter((column) => isRoundedMoment(column, column.read(objects[0])));
  return KeyTable.split(() => new Sql(driver.dialect, driver), { table, columns, roundedColumns }, keys);
}

/** Fetches stored rows again, soft-deleted ones too. Gives one per object, or `undefined` where the row is gone. */
export async function refetch(
  driver: Driver,
  table: Table,
  objects: object[],
  include?: Column,
): Promise<(object | undefined)[]> {
  const found = new Array<object | undefined>(objects.length).fill(undefined);
  for (const keys of keyTablesOf(driver, table, objects)) {
    const rows = await driver.select({ sql: keys.sql, table, ...keys.restrict(ROW, []), include });
    for (const { row, extras } of rows) found[keys.indexOf(extras.fw_index)] = row;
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
  for (const keys of keyTablesOf(driver, table, objects)) {
    const { sql } = keys;
    const rows = await driver.select({
      sql,
      table: target,
      ...relatedTo(keys, relation, liveRowTests(sql, target, ROW, predicate)),
      order: target.primaryKey.map((column) => ({ expression: sql.column(column, ROW), descending: false })),
    });
    // Refuses rows without a key, which callers would take for one row.
    if (rows.length > 0) primaryValues(target, rows[0].row);
    for (const { row, extras } of rows) lists[keys.indexOf(extras.fw_index)].push(row);
  }
  return relation.kind.endsWith('many') ? lists : lists.map((rows) => rows.at(0) ?? null);
}

/** The parts of a query for the rows that are related to the keys' rows, and pass the tests. */
function relatedTo(keys: KeyTable, relation: Relation, tests: string[]): Pick<RowQuery, 'join' | 'where' | 'extras'> {
  const { sql } = keys;
  const { ownColumns, targetColumns, heldBy } = relation;
  const tied = (valueOf: (position: number) => string): string =>
    targetColumns.map((column, position) => `${sql.column(column, ROW)} = ${valueOf(position)}`).join(' AND ');

  // Rows that hold the key itself are found without reading their owners.
  if (heldBy && holdsWholeKey(keys, relation)) {
    const keyPart = (position: number): number => keys.shape.columns.indexOf(ownColumns[position]);
    const lists = targetColumns.flatMap((column, position) => keys.among(column, ROW, keyPart(position)));
    return keys.restrict(
      ROW,
      [...lists, ...tests],
      tied((position) => keys.value(keyPart(position))),
    );
  }
  return {
    join: {
      source: linksOf(keys, relation),
      alias: LINKS,
      on: tied((position) => `${sql.name(LINKS)}.fw_link${position}`),
    },
    where: joined(tests, 'AND'),
    extras: { fw_index: `${sql.name(LINKS)}.fw_index` },
  };
}

/** A foreign key of another type than the key, or a key that is compared through a cast, needs the owner's own value. */
function holdsWholeKey({ sql, shape }: KeyTable, { ownColumns, targetColumns }: Relation): boolean {
  return (
    ownColumns.length === shape.columns.length &&
    !shape.roundedColumns?.length &&
    ownColumns.every(
      (column, position) =>
        shape.columns.includes(column) &&
        sql.operand(column) === sql.column(column) &&
        areAlike(column, targetColumns[position]),
    )
  );
}

function areAlike({ type }: Column, { type: other }: Column): boolean {
  const areIntegers = familyOf(type) === 'integer' && familyOf(other) === 'integer';
  return areIntegers ? integerRange(type)[1] === integerRange(other)[1] : type === other;
}

/** A subquery that pairs the place of each key with what its related rows have in the relation's `targetColumns`. */
function linksOf(keys: KeyTable, { ownColumns, junction }: Relation): string {
  const { sql } = keys;
  const links = junction
    ? junction.targetColumns.map((column) => sql.column(column, JUNCTION))
    : ownColumns.map((column) => sql.column(column, OWNER));
  const selected = [`${keys.place} AS fw_index`, ...links.map((link, position) => `${link} AS fw_link${position}`)];
  const owners = sql.table(keys.shape.table, OWNER);
  const tables = [
    keys.isBare ? owners : `${keys.from()} JOIN ${owners} ON ${keys.condition(OWNER)}`,
    ...(junction
      ? [`JOIN ${sql.table(junction, JUNCTION)} ON ${sql.equal(junction.ownColumns, JUNCTION, ownColumns, OWNER)}`]
      : []),
    ...(keys.isBare ? [`WHERE ${keys.condition(OWNER)}`] : []),
  ];
  return `(SELECT ${selected.join(', ')} FROM ${tables.join(' ')}${sql.freshness})`;
}

/** How many related rows each stored object has. The database counts them, so none is read. */
export async function countRelated(
  driver: Driver,
  table: Table,
  query: RelatedQuery & { existsOnly?: boolean },
): Promise<number[]> {
  const relation = relationNamed(table, query.relation);
  const counts = query.objects.map(() => 0);
  for (const keys of keyTablesOf(driver, table, query.objects)) {
    const rows = relatedRowsSql(keys.sql, relation, OWNER, query.predicate);
    const amount = query.existsOnly
      ? `CASE WHEN EXISTS (SELECT 1 ${rows}) THEN 1 ELSE 0 END`
      : `(SELECT COUNT(*) ${rows})`;
    const text = `SELECT ${keys.place} AS fw_index, ${amount} AS fw_count FROM ${keys.pairedWith(OWNER)}`;
    for (const row of await driver.query(keys.sql, text)) counts[keys.indexOf(row.fw_index)] = Number(row.fw_count);
  }
  return counts;
}
