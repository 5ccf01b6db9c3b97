import { ROW, type Driver, type RowQuery } from '../sql/driver';
import { fromClause } from '../sql/select';
import type { Row } from '../../core/support/objects';
import type { PrismaColumn } from './description';

/** Reads rows by raw SQL, and gives them the values that the client would. */
export async function selectRaw(
  driver: Driver,
  query: RowQuery,
  columns: readonly PrismaColumn[],
): Promise<{ row: Row; extras: Row }[]> {
  const { sql, extras = {} } = query;
  const names = columns.map((_, index) => `fw_column${index}`);
  const expressionOf = (column: PrismaColumn): string =>
    column.cast ? `CAST(${sql.column(column, ROW)} AS ${column.cast})` : sql.selected(column, ROW);
  const selected = [
    ...columns.map((column, index) => `${expressionOf(column)} AS ${names[index]}`),
    ...Object.entries(extras).map(([name, expression]) => `${expression} AS ${name}`),
  ];
  const text = `SELECT ${selected.join(', ')} FROM ${fromClause(query)}`;
  return (await driver.query(sql, text, query)).map((raw) => {
    const row: Row = {};
    columns.forEach((column, index) => column.write(row, column.fromDatabase(raw[names[index]])));
    return { row, extras: raw };
  });
}
