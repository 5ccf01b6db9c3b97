import type { SQL } from 'drizzle-orm';
import { ROW, type RowQuery } from '../sql/driver';
import type { PlainTable } from '../sql/plain-table';
import type { Sql } from '../sql/statement';
import type { Row } from '../../core/support/objects';
import { toDrizzleSql, type Database } from './database';
import type { DrizzleModel } from './description';
import { orm } from './packages';

export type StoredTable = PlainTable<DrizzleModel>;

const LOCKS = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' };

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
  const { sql, table, join, where, extras = {}, order = [], offset, limit, locks } = query;
  const terms = order.map(({ expression, descending }) => `${expression} ${descending ? 'DESC' : 'ASC'}`);
  const text = [
    sql.table(table, ROW),
    join ? ` JOIN ${join.source} ${sql.name(join.alias)} ON ${join.on}` : '',
    ` WHERE ${where}`,
    terms.length > 0 ? ` ORDER BY ${terms.join(', ')}` : '',
    limit !== undefined || offset ? ` LIMIT ${sql.bind(limit ?? Number.MAX_SAFE_INTEGER)}` : '',
    offset ? ` OFFSET ${sql.bind(offset)}` : '',
    locks ? LOCKS[sql.dialect] : '',
  ];
  const selected = Object.entries(extras).map(([name, expression]) => [name, toDrizzleSql(sql, expression)] as const);
  const builder = db
    .select({ row: selectionOf(sql, table as StoredTable, ROW), extras: Object.fromEntries(selected) })
    .from(toDrizzleSql(sql, text.join('')));
  // A cached answer may predate the last write.
  builder.$withCache?.(false);
  return (await builder) as { row: object; extras: Row }[];
}
