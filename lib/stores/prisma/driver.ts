import type { Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import type { Change, Driver, RowQuery, SelectedRow } from '../sql/driver';
import { plainTable } from '../sql/plain-table';
import type { DialectName } from '../sql/dialects/dialect';
import type { Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import { getOwn, type Row } from '../../core/support/objects';
import { delegateOf, isInTransaction, type Client, type Delegate } from './client';
import { altersRows, hasExtensions, primaryOf, replicaOf } from './extensions';
import { TransactionGuard } from './transaction-guard';
import type { Catalog, PrismaTable } from './description';
import { causeOf, identifyConstraint, noteFailedWrite } from './errors';
import { LaterTriggers } from './later-triggers';
import { insertRows } from './insert';
import { reread } from './client-rows';
import type { ClientDriver } from './client-driver';
import { PROVIDERS } from './providers';
import { inSavepoint } from './savepoint';
import { selectKeys, selectRows } from './select';
import { removeRows, updateRows } from './update';

export class PrismaDriver implements ClientDriver {
  readonly dialect: DialectName;
  private readonly triggers = new LaterTriggers();

  constructor(
    readonly client: Client,
    private readonly catalog: Catalog,
    private readonly transactionOptions: object,
    /** Set within a transaction of the store's. */
    private readonly guard?: TransactionGuard,
    private readonly heedsExtensions = true,
  ) {
    this.dialect = catalog.schema.dialect;
  }

  get unextended(): Driver {
    return new PrismaDriver(this.client, this.catalog, this.transactionOptions, this.guard, false);
  }

  get isInTransaction(): boolean {
    return isInTransaction(this.client);
  }

  /** Whole transactions on SQLite are made to take turns by the adapter. */
  get connection(): object | undefined {
    return this.isInTransaction ? this.client : undefined;
  }

  get runsUserCode(): boolean {
    return hasExtensions(this.client);
  }

  /** Without RETURNING the client reads a row after the statement, and so after its triggers. */
  returnsStoredRows(table: PrismaTable): boolean {
    return !hasExtensions(this.client) && (!PROVIDERS[this.dialect].hasReturning || this.triggers.areRuledOut(table));
  }

  canJoin(table: Table, target: Table): boolean {
    return !altersRows(this.client, table.name) && !altersRows(this.client, target.name);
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

  async query(sql: Sql, text: string, options?: Pick<RowQuery, 'mayLag'>): Promise<Row[]> {
    const { text: statement, values } = sql.positional(text);
    const send = (client: Client): Promise<Row[]> => client.$queryRawUnsafe(statement, ...values);
    if (this.guard) return this.guard.send(undefined, '$queryRawUnsafe', send);
    return send(options?.mayLag ? replicaOf(this.client) : this.client);
  }

  call<Name extends keyof Delegate>({ name }: PrismaTable, operation: Name, args: Row): ReturnType<Delegate[Name]> {
    const send = (client: Client): Promise<unknown> => delegateOf(client, name)[operation](args);
    const result = this.guard ? this.guard.send(name, operation, send) : send(primaryOf(this.client));
    return result as ReturnType<Delegate[Name]>;
  }

  /** Where an extension has a say, SQL only finds the keys, and the rows are those that the client gives for them. */
  async select(query: RowQuery): Promise<SelectedRow[]> {
    const table = query.table as PrismaTable;
    if (!this.heedsExtensions || !altersRows(this.client, table.name))
      return this.triggers.select(query, (asked) => selectRows(this, asked));
    const keys = await selectKeys(this, query);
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
    const isOwn = this.guard?.isOwn ?? !this.isInTransaction;
    const run = (inner: Client): Promise<Result> =>
      work(new PrismaDriver(inner, catalog, transactionOptions, new TransactionGuard(inner, isOwn)));
    try {
      return await (client.$transaction ? client.$transaction(run, transactionOptions) : inSavepoint(client, run));
    } catch (error) {
      await identifyConstraint(this, error);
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
