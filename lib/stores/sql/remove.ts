import { DIALECTS } from './dialects/index';
import { ROW, type Driver } from './driver';
import { chunksOf, joined, Sql } from './statement';
import { membership, primaryValues, type Table } from './table';
import { PolicyRefusal } from './violations';

/** Under row-level security, a DELETE skips the rows that its policy excludes and reports no error. */
export async function removeRows(driver: Driver, table: Table, objects: object[]): Promise<void> {
  await driver.remove(table, objects);
  const dialect = DIALECTS[driver.dialect];
  if (!dialect.hasRowPolicies) return;
  const keys = objects.map((object) => primaryValues(table, object));
  for (const chunk of chunksOf(keys, 2 * table.primaryKey.length, 10_000)) {
    const sql = new Sql(driver.dialect);
    const tests = [
      dialect.hasRowPolicies(sql.table(table)),
      sql.oneOf(table.primaryKey, chunk, ROW),
      ...membership(sql, table, ROW),
    ];
    const left = await driver.select({ sql, table, where: joined(tests, 'AND'), limit: 1 });
    if (left.length > 0) throw new PolicyRefusal(table);
  }
}
