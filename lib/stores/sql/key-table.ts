import { lowerIf } from './dialects/common';
import type { KeyColumn } from './dialects/dialect';
import type { RowQuery } from './driver';
import { chunksOf, type Sql } from './statement';
import type { Column, Table } from './table';

const KEYS = 'fw_keys';
const MOST_BOUND_KEYS = 2000;
/** Where a whole column of keys is one parameter. */
const MOST_KEYS_IN_ARRAYS = 20_000;
/** Fewer keys are looked up in the index anyway, and more are worth one pass over the table. */
const FEWEST_LISTED_KEYS = 10;
const MOST_LISTED_KEYS = 5000;

/** How keys are compared with the rows of a table. */
export interface KeyShape {
  readonly table: Table;
  readonly columns: readonly Column[];
  /** These must be NULL. */
  readonly nullColumns?: readonly Column[];
  readonly caselessColumns?: readonly Column[];
  /** Their values come from a `Date`, which lacks the microseconds that the row may have. */
  readonly roundedColumns?: readonly Column[];
}

/** A key to look for, with its place in the caller's list. Its values are as they are bound. */
export interface Key {
  readonly index: number;
  readonly values: unknown[];
}

/**
 * The keys of one statement, as a table to join with. The database then says which row belongs to which key, under its
 * own collation: MariaDB finds `Änn` for `ann`, and no comparison of ours could tell.
 */
export class KeyTable {
  /** One key needs no table: its values are bound where they are compared. */
  readonly isBare: boolean;

  constructor(
    readonly sql: Sql,
    readonly shape: KeyShape,
    readonly keys: readonly Key[],
    needsTable = false,
  ) {
    this.isBare = keys.length === 1 && !needsTable && !shape.roundedColumns?.length;
  }

  /** Splits keys among as few statements as can carry them. */
  static split(newSql: () => Sql, shape: KeyShape, keys: Key[], needsTable?: boolean): KeyTable[] {
    if (keys.length <= 1) return keys.map(() => new KeyTable(newSql(), shape, keys, needsTable));
    const sql = newSql();
    const areArrays =
      keys.length > MOST_BOUND_KEYS && keyColumnsOf(sql, shape, keys).every((one) => sql.dialect.bindsAsOne(one));
    const width = shape.columns.length + (shape.caselessColumns?.length ?? 0);
    const chunks =
      areArrays && width > 0 ? chunksOf(keys, 1, MOST_KEYS_IN_ARRAYS) : chunksOf(keys, width, MOST_BOUND_KEYS);
    return chunks.map((chunk) => new KeyTable(newSql(), shape, chunk, needsTable));
  }

  /** An expression for the number of a row's key, which `indexOf` reads. */
  get place(): string {
    return this.isBare ? '0' : `${this.sql.name(KEYS)}.column1`;
  }

  /** The place in the caller's list of the key with this number. */
  indexOf(place: unknown): number {
    return this.keys[Number(place)].index;
  }

  /** The expression for one of the key's values. */
  value(position: number): string {
    return this.isBare ? this.bound(position, this.keys[0]) : `${this.sql.name(KEYS)}.column${position + 2}`;
  }

  /** The table with its alias, for a FROM. */
  from(): string {
    return `${this.source()} ${this.sql.name(KEYS)}`;
  }

  /** A table under `alias`, paired with the keys: all that follows FROM, ending in a WHERE. */
  pairedWith(alias: string): string {
    const stored = this.sql.table(this.shape.table, alias);
    if (this.isBare) return `${stored} WHERE ${this.condition(alias)}`;
    // SQLite keeps the order of a CROSS JOIN.
    const tables = this.shape.caselessColumns?.length ? [stored, this.from()] : [this.from(), stored];
    return `${tables.join(' CROSS JOIN ')} WHERE ${this.condition(alias)}`;
  }

  /** The parts of a query for the rows under `alias` that have these keys and pass the tests. It selects `fw_index`. */
  restrict(alias: string, tests: string[], on = this.condition(alias)): Pick<RowQuery, 'join' | 'where' | 'extras'> {
    const extras = { fw_index: this.place };
    if (this.isBare) return { where: [on, ...tests].join(' AND '), extras };
    return { join: { source: this.source(), alias: KEYS, on }, where: tests.join(' AND ') || '1 = 1', extras };
  }

  condition(alias: string): string {
    const { sql, keys } = this;
    const { columns, nullColumns = [], caselessColumns = [], roundedColumns = [] } = this.shape;
    const equalities = columns.map((column, position) => {
      const stored = lowerIf(caselessColumns.includes(column), sql.operand(column, alias));
      return roundedColumns.includes(column)
        ? sql.dialect.withinMillisecond(stored, this.value(position))
        : `${stored} = ${this.value(position)}`;
    });
    // No plain index serves LOWER(column). Without a hash join, this lets one pass over the table do for all keys.
    const needsFilters =
      caselessColumns.length > 0 && !this.isBare && !this.columns().every((one) => sql.dialect.bindsAsOne(one));
    const filters = (needsFilters ? caselessColumns : []).map((column) => {
      const values = keys.map((key) => this.bound(columns.indexOf(column), key));
      return `LOWER(${sql.operand(column, alias)}) IN (${values.join(', ')})`;
    });
    const nulls = nullColumns.map((column) => `${sql.column(column, alias)} IS NULL`);
    const lists = columns.flatMap((column, position) =>
      caselessColumns.includes(column) || roundedColumns.includes(column) ? [] : this.among(column, alias, position),
    );
    return [...filters, ...equalities, ...lists, ...nulls].join(' AND ') || '1 = 1';
  }

  /**
   * Repeats a join's condition as a list. For a join with many keys PostgreSQL would rather read the whole table, and
   * for a list it takes the index.
   */
  among(column: Column, alias: string, position: number): string[] {
    const { sql, keys } = this;
    if (keys.length < FEWEST_LISTED_KEYS || keys.length > MOST_LISTED_KEYS || !sql.dialect.anyOf) return [];
    const values = keys.map((key) => key.values[position]);
    const test = sql.dialect.anyOf(column, sql.operand(column, alias), values, sql.bind);
    return test === undefined ? [] : [test];
  }

  private source(): string {
    const { sql, shape, keys } = this;
    return sql.dialect.keyTable(sql.table(shape.table), this.columns(), keys.length, sql.bind);
  }

  private columns(): KeyColumn[] {
    return keyColumnsOf(this.sql, this.shape, this.keys);
  }

  private bound(position: number, { values }: Key): string {
    const { columns, caselessColumns = [] } = this.shape;
    return lowerIf(caselessColumns.includes(columns[position]), this.sql.bind(values[position]));
  }
}

function keyColumnsOf(sql: Sql, { columns, caselessColumns = [] }: KeyShape, keys: readonly Key[]): KeyColumn[] {
  return columns.map((column, position) => ({
    type: column,
    operand: sql.operand(column),
    isCaseless: caselessColumns.includes(column),
    values: keys.map(({ values }) => values[position]),
  }));
}
