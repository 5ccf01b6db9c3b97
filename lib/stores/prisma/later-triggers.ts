// The row that the client returns from a write is as it is stored, unless a trigger has changed it since.
import type { RowQuery, SelectedRow } from '../sql/driver';
import { PROVIDERS } from './providers';

const withoutLaterTriggers = new WeakSet<object>();

/** Runs a query that locks rows for an update, and has it tell of their table's triggers too, at no further statement. */
export async function askingForTriggers(
  query: RowQuery,
  select: (query: RowQuery) => Promise<SelectedRow[]>,
): Promise<SelectedRow[]> {
  const { sql, table, locks } = query;
  const test = locks === 'update' && PROVIDERS[sql.dialect.name].returnsFinalRows?.(sql, table);
  if (!test) return select(query);
  const found = await select({ ...query, extras: { ...query.extras, fw_final: test } });
  for (const { row, extras } of found) if (extras.fw_final === true) withoutLaterTriggers.add(row);
  return found;
}

export function hasNoLaterTrigger(lockedRow: object): boolean {
  return withoutLaterTriggers.has(lockedRow);
}
