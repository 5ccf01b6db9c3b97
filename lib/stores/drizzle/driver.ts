import type { Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { updateStatements, type RowUpdate } from '../sql/batch-update';
import type { Change, Driver, RowQuery } from '../sql/driver';
import { updatePlainRows } from '../sql/plain-rows';
import { plainTable } from '../sql/plain-table';
import { chunksOf, Sql, type Dialect } from '../sql/statement';
import { primaryValues, type Table } from '../sql/table';
import type { Row } from '../../core/support/objects';
import { loneConnection, rawRows, toDrizzleSql, unwrapped, type Database } from './database';
import type { Catalog } from './description';
import { insertRows } from './insert';
import { checkListed } from './schema';
import { selectRows, type StoredTable } from './select';

const NO_ROLLBACK =
  'This Drizzle driver cannot roll back a save. Use one with asynchronous transactions, such as node-postgres, mysql2, PGlite or libsql.';

export class DrizzleDriver implements Driver {
  /** A check must see what was written a moment ago, which a replica may not have yet. */
  readonly db: Database;
  readonly isInTransaction: boolean;
  readonly connection: object | undefined;
  readonly readsTakeTurns = true;

  constructor(
    readonly given: Database,
    readonly dialect: Dialect,
    private readonly catalog: Catalog,
    /** The driver that this one is a transaction of. */
    private readonly outer?: DrizzleDriver,
  ) {
    this.db = given.$primary ?? given;
    this.isInTransaction = typeof this.db.rollback === 'function';
    this.connection = this.isInTransaction ? this.db.session : loneConnection(this.db, dialect);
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
    const { code, message, detail, constraint_name: constraint, column_name: column } = cause;
    return constraint || column ? { code, message, detail, constraint, column } : cause;
  }

  query(sql: Sql, text: string): Promise<Row[]> {
    return rawRows(this.db, this.dialect, toDrizzleSql(sql, text)).catch(rethrow);
  }

  select(query: RowQuery): Promise<{ row: object; extras: Row }[]> {
    return selectRows(query.mayLag ? this.given : this.db, query).catch(rethrow);
  }

  async transaction<Result>(work: (driver: Driver) => Promise<Result>): Promise<Result> {
    // It would commit at the first `await`.
    if (this.db.resultKind === 'sync') throw new DefinitionError(NO_ROLLBACK);
    let hasBegun = false;
    try {
      return await this.db.transaction((transaction) => {
        hasBegun = true;
        return work(new DrizzleDriver(transaction, this.dialect, this.catalog, this));
      });
    } catch (error) {
      const isUnsupported = !hasBegun && /transactions (?:are not )?support/i.test((error as Error).message);
      throw isUnsupported ? new DefinitionError(NO_ROLLBACK) : error;
    }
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
      await this.db
        .delete((table as StoredTable).source.model)
        .where(test)
        .then(undefined, rethrow);
    }
  }

  private async write(table: StoredTable, updates: RowUpdate[]): Promise<void> {
    const touched = table.columns.filter(({ declared }) => declared.onUpdateFn);
    const complete = updates.map(({ key, written }) => {
      // Drizzle would give all rows of a statement one value, which may have to be unique.
      const made = touched.map((column) => [column, column.declared.onUpdateFn!()] as const);
      return { key, written: new Map([...made, ...written]) };
    });
    for (const { sql, assignments, where } of updateStatements(this.dialect, table, complete)) {
      const values = [...assignments].map(([{ property }, text]) => [property!, toDrizzleSql(sql, text)] as const);
      await this.db.update(table.source.model).set(Object.fromEntries(values)).where(toDrizzleSql(sql, where));
    }
  }
}

function rethrow(error: unknown): never {
  throw unwrapped(error);
}
