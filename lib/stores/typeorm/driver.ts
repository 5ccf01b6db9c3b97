import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import { unsupportedPeer } from '../../core/support/peer-version';
import { databaseKindOf } from './database-kinds';
import { storedForeignKey } from './foreign-keys';
import { layoutOf } from './layout';
import { runText } from './transaction-driver';
import type { Change, Driver, RowQuery, SelectedRow } from '../sql/driver';
import type { DialectName } from '../sql/dialects/dialect';
import type { Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import type { Row } from '../../core/support/objects';
import { copyEntity } from './copies';
import { setRelated } from './entities';
import { insertEntities } from './insert';
import { selectEntities } from './select';
import { tableOf, type EntityTable } from './tables';
import { updateEntities } from './update';

/** TypeORM finds the rows to remove by one OR each, and SQLite nests no expression deeper than 1,000. */
const REMOVED_AT_ONCE = 250;

export class TypeormDriver implements Driver {
  readonly dialect: DialectName;
  readonly dataSource: DataSource;
  readonly storedValue = storedForeignKey;

  constructor(private readonly source: DataSource | EntityManager) {
    const { manager } = this;
    // TypeORM 0.3 has only the second.
    this.dataSource = manager.dataSource ?? (manager as unknown as { connection: DataSource }).connection;
    if (typeof this.dataSource.defaultReplicationModeForReads !== 'function')
      throw new DefinitionError(unsupportedPeer('typeorm', 'typeorm', undefined, '0.3.20 or later'));
    this.dialect = databaseKindOf(this.dataSource).dialect;
  }

  /** Asked each time, since typeorm-transactional makes a data source's manager that of the running transaction. */
  get manager(): EntityManager {
    return 'manager' in this.source ? this.source.manager : this.source;
  }

  get connection(): object | undefined {
    return this.manager.queryRunner ?? (databaseKindOf(this.dataSource).hasOneConnection ? this.dataSource : undefined);
  }

  /** A subscriber is given the transaction's manager. An entity's own listener is not. */
  get runsUserCode(): boolean {
    return this.dataSource.subscribers.length > 0;
  }

  get isReady(): boolean {
    return this.dataSource.entityMetadatas.length > 0 || this.dataSource.isInitialized;
  }

  get isInTransaction(): boolean {
    return this.manager.queryRunner?.isTransactionActive ?? false;
  }

  joins(open: Driver): boolean {
    if (!(open instanceof TypeormDriver) || open.dataSource !== this.dataSource) return false;
    return !this.manager.queryRunner || this.manager.queryRunner === open.manager.queryRunner;
  }

  tableOf(model: Model): EntityTable {
    const { dataSource } = this;
    if (dataSource.hasMetadata(model as string)) return tableOf(dataSource.getMetadata(model as string), dataSource);
    throw new DefinitionError(
      `${nameOfModel(model) || 'The model'} is no entity of this DataSource. List it in entities, and await initialize() first.`,
    );
  }

  causeOf(error: unknown): Row {
    return ((error as Row | null)?.driverError ?? error ?? {}) as Row;
  }

  query(sql: Sql, text: string, { mayLag }: Pick<RowQuery, 'mayLag'> = {}): Promise<Row[]> {
    return this.withRunner(mayLag, (runner) => runText(this.dataSource, runner, sql, text));
  }

  select(query: RowQuery): Promise<SelectedRow[]> {
    return this.withRunner(query.mayLag, (runner) => selectEntities(this.dataSource, runner, query));
  }

  canJoin(table: Table, target: Table): boolean {
    return [table, target].every((one) => layoutOf(one as EntityTable, this.dataSource) !== undefined);
  }

  transaction<Result>(work: (driver: Driver) => Promise<Result>): Promise<Result> {
    return this.manager.transaction((manager) => work(new TypeormDriver(manager)));
  }

  insert(table: Table, rows: Values[]): Promise<object[]> {
    return insertEntities(this, table as EntityTable, rows);
  }

  update(table: Table, changes: Change[]): Promise<object[]> {
    return updateEntities(this, table as EntityTable, changes);
  }

  async remove(table: Table, rows: object[]): Promise<void> {
    const { metadata } = table as EntityTable;
    // TypeORM erases the key of what it removes, and cascades along whichever relations happen to be loaded.
    const copies = rows.map((row) => copyEntity(metadata, row));
    const detachable = metadata.relations.filter(
      (relation) => !relation.joinColumns.some((column) => column.isPrimary && relation.isWithJoinColumn),
    );
    for (const copy of copies) for (const relation of detachable) setRelated(relation, copy, undefined);
    const options = { chunk: REMOVED_AT_ONCE };
    if (metadata.deleteDateColumn) await this.manager.softRemove(metadata.target, copies, options);
    else await this.manager.remove(metadata.target, copies, options);
  }

  /** A check must see what was written a moment ago, which a replica may not have yet. */
  private async withRunner<Result>(
    mayLag: boolean | undefined,
    work: (runner: QueryRunner) => Promise<Result>,
  ): Promise<Result> {
    const { dataSource, manager } = this;
    if (manager.queryRunner) return work(manager.queryRunner);
    const runner = dataSource.createQueryRunner(mayLag ? dataSource.defaultReplicationModeForReads() : 'master');
    return work(runner).finally(() => runner.release());
  }
}
