import type { Joined, Model, Values } from '../../core/contracts/store';
import type { Row } from '../../core/support/objects';
import type { DialectName, LockPurpose } from './dialects/dialect';
import type { Sql, View } from './statement';
import type { Column, Table } from './table';

/** The alias of the table in a `RowQuery`. */
export const ROW = 'fw_row';

/** A to-one relation to select along with each row, by a LEFT JOIN. */
export interface JoinedRelation {
  readonly property: string;
  readonly table: Table;
  readonly alias: string;
  readonly on: string;
}

/** One row of a `RowQuery`'s result. */
export interface SelectedRow {
  row: object;
  extras: Row;
  joined?: Joined;
}

/** A query for rows as the ORM makes them. All text in it was written with `sql`. */
export interface RowQuery {
  readonly sql: Sql;
  readonly table: Table;
  /** An inner join with a subquery in parentheses. It may repeat a row. */
  readonly join?: { source: string; alias: string; on: string };
  /** Only those that the driver `canJoin`. The primary key of their table is NULL where there is no row. */
  readonly related?: readonly JoinedRelation[];
  /** Complete: it leaves out soft-deleted rows, unless they are wanted. */
  readonly where: string;
  /** Further expressions to select, by name. */
  readonly extras?: Readonly<Record<string, string>>;
  readonly order?: readonly { expression: string; descending: boolean }[];
  readonly offset?: number;
  readonly limit?: number;
  /** A column to select although it is hidden. */
  readonly include?: Column;
  /** Holds the rows until the transaction ends. They are then shown to `update`, so they need their foreign keys. */
  readonly locks?: LockPurpose;
  /** A replica may answer. */
  readonly mayLag?: boolean;
}

/** One row to update. */
export interface Change {
  /** The caller's object, which must be left as it is. */
  readonly instance: object;
  /** The row as it is stored now, under a lock. It is `instance` itself where the row is gone, or is an entity from `lockRows`. */
  readonly stored: object;
  readonly values: Values;
}

/** What an ORM adds to the SQL that all stores share. Rows are written through it, so that its own behaviour applies. */
export interface Driver extends Pick<View, 'outsiders' | 'readsLatest'> {
  readonly dialect: DialectName;
  /** Set where transactions cannot overlap, since all would use this one connection. */
  readonly connection: object | undefined;
  /** Whether reads, too, must wait for their turn on that connection. */
  readonly readsTakeTurns?: boolean;
  /** Whether it was made inside a transaction of the user's, which is not ours to repeat. */
  readonly isInTransaction: boolean;
  /** Whether the user's own code, such as a subscriber, may send statements in the course of its work. */
  readonly runsUserCode?: boolean;
  /** Whether work on this driver belongs to a transaction of ours that the running code is in. */
  joins(open: Driver): boolean;
  /** Refuses what is no model of this database. */
  tableOf(model: Model): Table;
  /** Whether `tableOf` can answer yet. By default it can. */
  readonly isReady?: boolean;
  /** What a row that it made has in a foreign key column without a property, or `undefined`. */
  storedValue?(row: object, column: Column): unknown;
  /** The database driver's own error inside the ORM's. */
  causeOf(error: unknown): Row;

  query(sql: Sql, text: string, options?: Pick<RowQuery, 'mayLag'>): Promise<Row[]>;
  /** One entry per row of the result, in order. */
  select(query: RowQuery): Promise<SelectedRow[]>;
  /** Whether `select` can give the rows of `target` along with those of `table`. By default it cannot. */
  canJoin?(table: Table, target: Table): boolean;
  /** Nests as a savepoint. */
  transaction<Result>(work: (driver: Driver) => Promise<Result>): Promise<Result>;

  /** These three run in a transaction. Relations outside the table are in `values`, but are not theirs to write. */
  insert(table: Table, rows: Values[]): Promise<object[]>;
  update(table: Table, changes: Change[]): Promise<object[]>;
  remove(table: Table, rows: object[]): Promise<void>;
}

/** The same driver, whose statements see their tables in another way. */
export function withView(driver: Driver, view: Pick<View, 'outsiders' | 'readsLatest'>): Driver {
  return Object.assign(Object.create(driver) as Driver, view);
}
