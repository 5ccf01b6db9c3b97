import { ROW, type Driver, type RowQuery } from '../sql/driver';
import type { Row } from '../../core/support/objects';
import type { PrismaColumn } from './description';

/** Reads rows by raw SQL, and gives them the values that the client would. */
export async function selectRaw(
  driver: Driver,
  query: RowQuery,
  columns: readonly PrismaColumn[],
): Promise<{ row: Row; extras: Row }[]> {
  const { sql, table, join, where, extras = {}, order = [], offset, limit, locks } = query;
  const names = columns.map((_, index) => `fw_column${index}`);
  const expressionOf = (column: PrismaColumn): string =>
    column.cast ? `CAST(${sql.column(column, ROW)} AS ${column.cast})` : sql.selected(column, ROW);
  const selected = [
    ...columns.map((column, index) => `${expressionOf(column)} AS ${names[index]}`),
    ...Object.entries(extras).map(([name, expression]) => `${expression} AS ${name}`),
  ];
  const terms = order.map(({ expression, descending }) => `${expression} ${descending ? 'DESC' : 'ASC'}`);
  const text = [
    `SELECT ${selected.join(', ')} FROM ${sql.table(table, ROW)}`,
    join && `JOIN ${join.source} ${sql.name(join.alias)} ON ${join.on}`,
    `WHERE ${where}`,
    terms.length > 0 && `ORDER BY ${terms.join(', ')}`,
    (limit !== undefined || offset) &&
      `LIMIT ${BigInt(limit ?? Number.MAX_SAFE_INTEGER)} OFFSET ${BigInt(offset ?? 0)}`,
    locks && { postgres: 'FOR NO KEY UPDATE', mysql: 'FOR UPDATE', sqlite: '' }[sql.dialect],
  ];
  return (await driver.query(sql, text.filter(Boolean).join(' '), query)).map((raw) => {
    const row: Row = {};
    columns.forEach((column, index) => column.write(row, column.fromDatabase(raw[names[index]])));
    return { row, extras: raw };
  });
}
