import type { Model, Values } from '../../core/contracts/store';
import { isAsStored } from '../sql/as-stored';
import { updateStatements, type RowUpdate } from '../sql/batch-update';
import type { DialectName } from '../sql/dialects/dialect';
import type { Change, Driver, RowQuery, SelectedRow } from '../sql/driver';
import { updatePlainRows } from '../sql/plain-rows';
import { plainTable } from '../sql/plain-table';
import { chunksOf, Sql } from '../sql/statement';
import { primaryValues, type Table } from '../sql/table';
import type { Row } from '../../core/support/objects';
import { runStatement, toDrizzleSql, unwrapped, type Database } from './database';
import type { Catalog } from './description';
import type { DrizzleDialect } from './dialects';
import { insertRows } from './insert';
import { writtenRows } from './returning';
import { checkListed } from './schema';
import { selectRows, type StoredTable } from './select';
import { inTransaction } from './transactions';

export class DrizzleDriver implements Driver {
  /** A check must see what was written a moment ago, which a replica may not have yet. */
  readonly db: Database;
  readonly dialect: DialectName;
  readonly isInTransaction: boolean;
  readonly connection: object | undefined;
  readonly readsTakeTurns = true;

  constructor(
    readonly given: Database,
    readonly drizzleDialect: DrizzleDialect,
    private readonly catalog: Catalog,
    /** The driver that this one is a transaction of. */
    private readonly outer?: DrizzleDriver,
  ) {
    this.db = given.$primary ?? given;
    this.dialect = drizzleDialect.name;
    this.isInTransaction = outer !== undefined || typeof this.db.rollback === 'function';
    const { session } = this.db;
    const loneClient = session.client && drizzleDialect.isOneConnection(session.client) ? session.client : undefined;
    this.connection = this.isInTransaction ? session : loneClient;
  }

  joins(open: Driver | undefined): boolean {
    if (!(open instanceof DrizzleDriver) || open.db.dialect !== this.db.dialect) return false;
    return !this.isInTransaction || open.db.session === this.db.session || this.joins(open.outer);
  }

  tableOf(model: Model): StoredTable {
    checkListed(this.catalog.schema, model);
    return plainTable(this.catalog.describe(model));
  }

  causeOf(error: unknown): Row {
    const cause = (unwrapped(error) ?? {}) as Row;
    // postgres.js has its own names for these.
    const { constraint_name: constraint, column_name: column, table_name: table } = cause;
    return (constraint ?? column ?? table) ? { ...cause, message: cause.message, constraint, column, table } : cause;
  }

  query(sql: Sql, text: string): Promise<Row[]> {
    return runStatement(this.db, this.drizzleDialect, sql, text).catch(rethrow);
  }

  select(query: RowQuery): Promise<SelectedRow[]> {
    return selectRows(query.mayLag ? this.given : this.db, this.drizzleDialect, query).catch(rethrow);
  }

  canJoin(): boolean {
    return true;
  }

  transaction<Result>(work: (driver: Driver) => Promise<Result>): Promise<Result> {
    return inTransaction(this.db, (db) => work(new DrizzleDriver(db, this.drizzleDialect, this.catalog, this)));
  }

  insert(table: Table, rows: Values[]): Promise<object[]> {
    return insertRows(this, table as StoredTable, rows).catch(rethrow);
  }

  update(table: Table, changes: Change[]): Promise<object[]> {
    const { columns } = table as StoredTable;
    const isComputed = (name: string): boolean => columns.some((one) => one.property === name && one.isComputed);
    const writable = changes.map((change) => ({
      ...change,
      values: Object.fromEntries(Object.entries(change.values).filter(([name]) => !isComputed(name))),
    }));
    return updatePlainRows(this, table, writable, (updates) => this.write(table as StoredTable, updates)).catch(
      rethrow,
    );
  }

  async remove(table: Table, rows: object[]): Promise<void> {
    const keys = rows.map((row) => primaryValues(table, row));
    for (const chunk of chunksOf(keys, table.primaryKey.length)) {
      const sql = new Sql(this.dialect);
      const test = toDrizzleSql(sql, sql.oneOf(table.primaryKey, chunk));
      try {
        await this.db.delete((table as StoredTable).source.model).where(test);
      } catch (error) {
        rethrow(error);
      }
    }
  }

  private async write(table: StoredTable, updates: RowUpdate[]): Promise<object[] | undefined> {
    const touched = table.columns.filter(({ declared }) => declared.onUpdateFn);
    const complete = updates.map(({ key, written }) => {
      // Drizzle would give all rows of a statement one value, which may have to be unique.
      const made = touched.map((column) => [column, column.declared.onUpdateFn!()] as const);
      return { key, written: new Map([...made, ...written]) };
    });
    for (const { sql, assignments, where } of updateStatements(this.dialect, table, complete)) {
      const values = [...assignments].map(([{ property }, text]) => [property!, toDrizzleSql(sql, text)] as const);
      const update = this.db.update(table.source.model).set(Object.fromEntries(values)).where(toDrizzleSql(sql, where));
      // Several rows come back in no certain order, and are read again by their keys.
      if (updates.length === 1 && this.drizzleDialect.buildsReturning && !sql.dialect.triggersRunAfterReturning) {
        const written = await writtenRows(this, table, update);
        // A trigger may have skipped the row or changed it since. It is then read again.
        return written.length > 0 && isAsStored(written[0]) ? written : undefined;
      }
      await update;
    }
    return undefined;
  }
}

function rethrow(error: unknown): never {
  throw unwrapped(error);
}
