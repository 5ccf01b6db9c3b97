import type { SQL } from 'drizzle-orm';
import { ROW, type RowQuery } from '../sql/driver';
import type { PlainTable } from '../sql/plain-table';
import { fromClause } from '../sql/select';
import type { Sql } from '../sql/statement';
import type { Row } from '../../core/support/objects';
import { toDrizzleSql, type Database } from './database';
import type { DrizzleModel } from './description';
import { orm } from './packages';

export type StoredTable = PlainTable<DrizzleModel>;

/** Selects each column, to be decoded as Drizzle does. */
export function selectionOf(sql: Sql, { columns }: StoredTable, alias?: string): Record<string, SQL> {
  return Object.fromEntries(
    columns.map((column) => [
      column.property,
      orm()
        .sql.raw(sql.selected(column, alias))
        .mapWith(column.isReadAsText ? (raw: unknown) => column.fromDatabase(raw) : column.declared),
    ]),
  );
}

export async function selectRows(db: Database, query: RowQuery): Promise<{ row: object; extras: Row }[]> {
  const { sql, table, extras = {} } = query;
  const selected = Object.entries(extras).map(([name, expression]) => [name, toDrizzleSql(sql, expression)] as const);
  const builder = db
    .select({ row: selectionOf(sql, table as StoredTable, ROW), extras: Object.fromEntries(selected) })
    .from(toDrizzleSql(sql, fromClause(query)));
  // A cached answer may predate the last write.
  builder.$withCache?.(false);
  return (await builder) as { row: object; extras: Row }[];
}
