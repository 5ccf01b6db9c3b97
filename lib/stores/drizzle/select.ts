import type { SQL } from 'drizzle-orm';
import type { Joined } from '../../core/contracts/store';
import { getOrCreate, type Row } from '../../core/support/objects';
import { ROW, type RowQuery, type SelectedRow } from '../sql/driver';
import type { PlainTable } from '../sql/plain-table';
import { fromClause, selectByLayout, type RowLayout } from '../sql/select';
import type { Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import { runStatement, toDrizzleSql, type Database } from './database';
import type { DrizzleModel } from './description';
import type { DrizzleDialect } from './dialects';
import { orm } from './packages';
import { kindOf } from './type-guards';

export type StoredTable = PlainTable<DrizzleModel>;

/** In 0.45 these drivers give raw SQL the same values as they give a builder, whose decoding is several times slower. */
const SAME_WHEN_RAW = /^(?:NodePg|PostgresJs|Pglite|MySql2|LibSQL|BetterSQLite)Session$/;

export function selectRows(db: Database, dialect: DrizzleDialect, query: RowQuery): Promise<SelectedRow[]> {
  return !db.dialect.codecs && SAME_WHEN_RAW.test(kindOf(db.session) ?? '')
    ? selectByLayout(query, layoutOf, (text) => runStatement(db, dialect, query.sql, text))
    : selectByBuilder(db, query);
}

const layouts = new WeakMap<Table, RowLayout>();

/** Makes rows of the values that raw SQL gave. */
export function layoutOf(table: Table): RowLayout {
  const { columns } = table;
  return getOrCreate(layouts, table, () => ({
    columns,
    rowOf(raw: Row, names: readonly string[]): object {
      const row = {};
      for (let at = 0; at < columns.length; at++) columns[at].write(row, columns[at].fromDatabase(raw[names[at]]));
      return row;
    },
  }));
}

/** Selects each column in a builder, to be decoded as Drizzle does. */
export function selectionOf(sql: Sql, table: Table, alias?: string): Record<string, SQL> {
  return Object.fromEntries(
    (table as StoredTable).columns.map((column) => [
      column.property,
      orm()
        .sql.raw(sql.selected(column, alias))
        .mapWith(column.isReadAsText ? (raw: unknown) => column.fromDatabase(raw) : column.declared),
    ]),
  );
}

async function selectByBuilder(db: Database, query: RowQuery): Promise<SelectedRow[]> {
  const { sql, table, related = [], extras = {} } = query;
  const selected = Object.entries(extras).map(([name, expression]) => [name, toDrizzleSql(sql, expression)] as const);
  const builder = db
    .select({
      row: selectionOf(sql, table, ROW),
      extras: Object.fromEntries(selected),
      ...Object.fromEntries(related.map((one) => [one.alias, selectionOf(sql, one.table, one.alias)])),
    })
    .from(toDrizzleSql(sql, fromClause(query)));
  // A cached answer may predate the last write.
  builder.$withCache?.(false);
  return (await builder).map((result) => {
    const own = { row: result.row as object, extras: (result.extras ?? {}) as Row };
    if (related.length === 0) return own;
    const joined: Joined = {};
    for (const { property, alias, table: target } of related) {
      const row = result[alias] as object | null;
      joined[property] = row === null || target.primaryKey[0].read(row) === null ? null : row;
    }
    return { ...own, joined };
  });
}
