import { markAsStored } from '../sql/as-stored';
import { Sql } from '../sql/statement';
import type { Driver } from '../sql/driver';
import type { Table } from '../sql/table';
import type { Write } from './database';
import { orm } from './packages';
import { selectionOf } from './select';

/** Runs a write with RETURNING. A row that no trigger can have changed since is marked, so that nobody reads it again. */
export async function writtenRows(driver: Driver, table: Table, write: Write): Promise<object[]> {
  const sql = new Sql(driver.dialect);
  const test = sql.dialect.hasTrigger?.(sql.table(table), 'after');
  const returned = await write.returning({
    row: selectionOf(sql, table),
    ...(test && { mayChange: orm().sql.raw(test) }),
  });
  for (const { row, mayChange } of returned) if (mayChange === false) markAsStored(row as object);
  return returned.map(({ row }) => row as object);
}
