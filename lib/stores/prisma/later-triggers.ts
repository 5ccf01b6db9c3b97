import type { RowQuery, SelectedRow } from '../sql/driver';
import type { Table } from '../sql/table';

/** What one transaction has learnt of triggers, which may change a row after the client has returned it. */
export class LaterTriggers {
  private readonly found = new Map<Table, boolean>();

  /** Runs a query for rows. One that locks them for an update asks about their table too, at no further statement. */
  async select(query: RowQuery, select: (query: RowQuery) => Promise<SelectedRow[]>): Promise<SelectedRow[]> {
    const { sql, table, locks } = query;
    const test = locks === 'update' && !this.found.has(table) && sql.dialect.hasTrigger?.(sql.table(table), 'after');
    if (!test) return select(query);
    const rows = await select({ ...query, extras: { ...query.extras, fw_trigger: test } });
    if (rows.length > 0) this.found.set(table, rows[0].extras.fw_trigger !== false);
    return rows;
  }

  areRuledOut(table: Table): boolean {
    return this.found.get(table) === false;
  }
}
