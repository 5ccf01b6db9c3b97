import { getOrCreate, type Row } from '../../core/support/objects';
import type { Driver, RowQuery, SelectedRow } from '../sql/driver';
import { selectByLayout, type RowLayout } from '../sql/select';
import type { Column, Table } from '../sql/table';
import type { PrismaColumn, PrismaTable } from './description';

const layouts = new WeakMap<readonly Column[], RowLayout>();
const shownColumns = new WeakMap<Table, readonly PrismaColumn[]>();

function layoutOf(columns: readonly PrismaColumn[]): RowLayout {
  return getOrCreate(layouts, columns, () => ({
    columns,
    expressionOf(sql, column, alias) {
      const { cast } = column as PrismaColumn;
      return cast ? `CAST(${sql.column(column, alias)} AS ${cast})` : sql.selected(column, alias);
    },
    rowOf(raw, names) {
      const row: Row = {};
      for (let at = 0; at < columns.length; at++) columns[at].write(row, columns[at].fromDatabase(raw[names[at]]));
      return row;
    },
  }));
}

/** Reads whole rows by raw SQL, and gives them the values that the client would. */
export function selectRows(driver: Driver, query: RowQuery): Promise<SelectedRow[]> {
  const { sql, include } = query;
  const columnsOf = (table: PrismaTable): readonly PrismaColumn[] =>
    include?.isHidden
      ? table.columns.filter((column) => !column.isHidden || column === include)
      : getOrCreate(shownColumns, table, () => table.columns.filter((column) => !column.isHidden));
  return selectByLayout(
    query,
    (table) => layoutOf(columnsOf(table as PrismaTable)),
    (text) => driver.query(sql, text, query),
  );
}

/** The same for rows that have only their primary key. */
export function selectKeys(driver: Driver, query: RowQuery): Promise<SelectedRow[]> {
  return selectByLayout(
    query,
    (table) => layoutOf(table.primaryKey as PrismaColumn[]),
    (text) => driver.query(query.sql, text, query),
  );
}
