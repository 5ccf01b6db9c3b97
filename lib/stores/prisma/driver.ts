import type { Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../data/model/model-info';
import type { Change, Driver, RowQuery } from '../sql/driver';
import { plainTable } from '../sql/plain-table';
import type { Dialect, Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import { getOwn, type Row } from '../../core/support/objects';
import { altersRows, type Client } from './client';
import type { Catalog, PrismaColumn, PrismaTable } from './description';
import { causeOf, identifyIndex, noteFailedWrite } from './errors';
import { insertRows } from './insert';
import { reread, type ClientDriver } from './client-rows';
import { selectRaw } from './select';
import { removeRows, updateRows } from './update';

export class PrismaDriver implements ClientDriver {
  readonly dialect: Dialect;

  constructor(
    readonly client: Client,
    private readonly catalog: Catalog,
    private readonly transactionOptions: object,
    private readonly heedsExtensions = true,
  ) {
    this.dialect = catalog.schema.dialect;
  }

  get unextended(): Driver {
    return new PrismaDriver(this.client, this.catalog, this.transactionOptions, false);
  }

  get isInTransaction(): boolean {
    return this.client.$connect === undefined;
  }

  /** Whole transactions on SQLite are made to take turns by the adapter. */
  get connection(): object | undefined {
    return this.isInTransaction ? this.client : undefined;
  }

  joins(open: Driver): boolean {
    const { client } = this;
    if (!(open instanceof PrismaDriver) || open.client._originalClient !== client._originalClient) return false;
    // The transaction's client would show and hide other rows.
    const isAlike = open.client._extensions === client._extensions;
    if (isAlike || this.isInTransaction) return isAlike && (!this.isInTransaction || open.client === client);
    throw new DefinitionError(
      "A save is running on a Prisma client with other extensions, whose transaction this store cannot join. Use that save's store, which is info.store.",
    );
  }

  tableOf(model: Model): PrismaTable {
    const name = nameOfModel(model);
    if (getOwn(this.catalog.schema.handles, name) === model) return plainTable(this.catalog.model(name));
    throw new DefinitionError(
      `${name || 'The model'} is none of the models that prismaStore was given. Name a model as models.${name || 'Name'}.`,
    );
  }

  causeOf(error: unknown): Row {
    return causeOf(error, this.dialect);
  }

  async query(sql: Sql, text: string): Promise<Row[]> {
    const { strings, values } = sql.split(text);
    const statement = strings.reduce((all, next, at) => `${all}${this.dialect === 'postgres' ? `$${at}` : '?'}${next}`);
    return this.client.$queryRawUnsafe(statement, ...values);
  }

  /** Where an extension has a say, SQL only finds the keys, and the rows are those that the client gives for them. */
  async select(query: RowQuery): Promise<{ row: object; extras: Row }[]> {
    const table = query.table as PrismaTable;
    if (!this.heedsExtensions || !altersRows(this.client, table.name)) {
      const columns = table.columns.filter((column) => !column.isHidden || column === query.include);
      return selectRaw(this, query, columns);
    }
    const keys = await selectRaw(this, query, table.primaryKey as PrismaColumn[]);
    const rows = await reread(
      this,
      table,
      keys.map(({ row }) => row),
      query.include,
    );
    return keys.flatMap(({ extras }, index) => (rows[index] ? { row: rows[index], extras } : []));
  }

  async transaction<Result>(work: (driver: Driver) => Promise<Result>): Promise<Result> {
    const { client, catalog, transactionOptions } = this;
    try {
      return await client.$transaction(
        (inner) => work(new PrismaDriver(inner, catalog, transactionOptions)),
        transactionOptions,
      );
    } catch (error) {
      await identifyIndex(this, error);
      throw error;
    }
  }

  insert(table: Table, rows: Values[]): Promise<object[]> {
    return noting(table, insertRows(this, table as PrismaTable, rows));
  }

  update(table: Table, changes: Change[]): Promise<object[]> {
    return noting(table, updateRows(this, table as PrismaTable, changes));
  }

  remove(table: Table, rows: object[]): Promise<void> {
    return removeRows(this, table as PrismaTable, rows);
  }
}

function noting<Result>(table: Table, writing: Promise<Result>): Promise<Result> {
  return writing.catch((error: unknown) => {
    noteFailedWrite(error, table);
    throw error;
  });
}
