import type { LockQuery } from '../../core/contracts/store';
import { identityOf } from '../../core/support/values';
import { ROW, type Driver } from './driver';
import { refetch } from './load';
import { predicateSql } from './predicates';
import { chunksOf, joined, Sql } from './statement';
import { membership, primaryValues, type Table } from './table';

/** Makes other writers of these rows wait. Gives each as it is stored now, unless it is gone or fails the predicate. */
export async function lockRows(
  driver: Driver,
  table: Table,
  objects: object[],
{ predicate, purpose = 'update', liveOnly }: Omit<LockQuery, 'model' | 'objects'> = {},
): Promise<(object | undefined)[]> {
  const { primaryKey } = table;
  const identify = (row: object): string => identityOf(primaryValues(table, row));
  // In one order, so that two saves of the same rows cannot hold each other up.
  const inOrder = [...new Map(objects.map((object) => [identify(object), object]))].sort(([left], [right]) =>
    left < right ? -1 : 1,
  );
  const found = new Map<string, object | undefined>();

  for (const chunk of chunksOf(inOrder, primaryKey.length)) {
    const sql = new Sql(driver.dialect, driver);
    const keys = chunk.map(([, object]) => primaryValues(table, object));
    const rows = await driver.select({
      sql,
      table,
      where: joined(
        [
          sql.oneOf(primaryKey, keys, ROW),
          ...(liveOnly ? membership(sql, table, ROW) : []),
          ...(predicate ? [predicateSql(sql, table, ROW, predicate)] : []),
        ],
        'AND',
      ),
      order: primaryKey.map((column) => ({ expression: sql.column(column, ROW), descending: false })),
      locks: purpose,
    });
    for (const { row } of rows) found.set(identify(row), row);
    if (rows.length < chunk.length) continue;

    // All are there, so one that was not recognized has its key in another spelling, such as in another case.
    const respelt = chunk.filter(([identity]) => !found.has(identity));
    const fetched = await refetch(
      driver,
      table,
      respelt.map(([, object]) => object),
    );
    respelt.forEach(([identity], index) => found.set(identity, fetched[index] && found.get(identify(fetched[index]))));
  }
  return objects.map((object) => found.get(identify(object)));
}
