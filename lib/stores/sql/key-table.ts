import { isText, operand } from './comparable-values';
import type { Sql } from './statement';
import type { Column, Table } from './table';

export const KEYS = 'fw_keys';

/** Keys to look for, each with its place in the caller's list. */
export interface KeySet {
  table: Table;
  columns: readonly Column[];
  nullColumns: Column[];
  caselessColumns: Column[];
  keys: { index: number; values: unknown[] }[];
}

/**
 * The keys as a table to join with. The database then says which row belongs to which key, under its own collation:
 * MariaDB finds `Änn` for `ann`, and no comparison of ours could tell.
 */
export class KeyTable {
  readonly index: string;

  constructor(
    private readonly sql: Sql,
    private readonly set: KeySet,
  ) {
    this.index = `${sql.name(KEYS)}.column1`;
  }

  value(position: number): string {
    return `${this.sql.name(KEYS)}.column${position + 2}`;
  }

  /** The table, in parentheses. A first, empty row gives each column the type and collation of the real one. */
  source(): string {
    const { sql } = this;
    const { table, columns, keys } = this.set;
    const rows = keys.map(({ index, values }) =>
      [index, ...values.map((value, position) => this.bound(position, value))].join(', '),
    );
    if (sql.dialect === 'sqlite') return `(VALUES (${rows.join('), (')}))`;

    const nothing = `FROM ${sql.table(table)} WHERE 1 = 0`;
    if (sql.dialect === 'postgres') {
      const types = columns.map((column) => `(SELECT ${this.fold(column, operand(sql, column))} ${nothing})`);
      return `(VALUES (${[[-1, ...types].join(', '), ...rows].join('), (')}))`;
    }
    const types = columns.map(
      (column, position) => `${isText(column) ? sql.column(column) : 'NULL'} AS column${position + 2}`,
    );
    return `(SELECT ${['-1 AS column1', ...types].join(', ')} ${nothing} UNION ALL SELECT ${rows.join(' UNION ALL SELECT ')})`;
  }

  condition(alias: string): string {
    const { sql } = this;
    const { columns, nullColumns, caselessColumns, keys } = this.set;
    const equalities = columns.map(
      (column, position) => `${this.fold(column, operand(sql, column, alias))} = ${this.value(position)}`,
    );
    // No plain index serves LOWER(column). This lets one pass over the table do for all keys.
    const filters = caselessColumns.map((column) => {
      const position = columns.indexOf(column);
      return `LOWER(${operand(sql, column, alias)}) IN (${keys.map(({ values }) => this.bound(position, values[position])).join(', ')})`;
    });
    return (
      [...filters, ...equalities, ...nullColumns.map((column) => `${sql.column(column, alias)} IS NULL`)].join(
        ' AND ',
      ) || '1 = 1'
    );
  }

  private bound(position: number, value: unknown): string {
    return this.fold(this.set.columns[position], this.sql.bind(value));
  }

  private fold(column: Column, expression: string): string {
    return this.set.caselessColumns.includes(column) ? `LOWER(${expression})` : expression;
  }
}
