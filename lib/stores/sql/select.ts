import { ROW, type RowQuery } from './driver';

const LOCKS = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' };

/** All that follows the word FROM in a query for rows, down to its lock. */
export function fromClause({ sql, table, join, where, order = [], offset, limit, locks }: RowQuery): string {
  let text = sql.table(table, ROW);
  if (join) text += ` JOIN ${join.source} ${sql.name(join.alias)} ON ${join.on}`;
  text += ` WHERE ${where}`;
  if (order.length > 0)
    text += ` ORDER BY ${order.map(({ expression, descending }) => `${expression} ${descending ? 'DESC' : 'ASC'}`).join(', ')}`;
  if (limit !== undefined || offset) text += ` LIMIT ${BigInt(limit ?? Number.MAX_SAFE_INTEGER)}`;
  if (offset) text += ` OFFSET ${BigInt(offset)}`;
  return locks ? text + LOCKS[sql.dialect] : text;
}
