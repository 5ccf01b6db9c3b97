import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager, EntityMetadata } from 'typeorm';
import type { KeyQuery, ListQuery, Match, Model, ModelInfo, Store, Values, Violation } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import { describeEntity } from '../typeorm/tables';
import { copyEntity } from '../typeorm/entities';
import { find, load } from './find';
import { insertRows } from '../typeorm/insert';
import { saveLinks } from './links';
import { count, list } from './list';
import { lockRows } from './lock';
import { dataSourceOf, dialectOf, type Dialect } from './statement';
import { MOST_ALTERNATIVES, updateRows } from '../typeorm/update';
import { isForeignKeyViolation, isUnholdableValue, propertiesOf, refusingIndex } from './violations';

/** A `Store` with every method. */
export interface TypeormStore extends Required<Store> {
  /** Inside `static create` and `static update`, the manager of the save's transaction. */
  readonly manager: EntityManager;
}

/** The transaction that the running code is in, so that a `save` inside `static create` joins it. */
const openTransaction = new AsyncLocalStorage<{ store: EntityStore; isOver: boolean }>();
/** The last transaction to have asked for each connection that cannot run two at once. */
const queues = new WeakMap<object, Promise<unknown>>();
/** What was being written when an error came. No driver says so in a way that all share. */
const failedWrites = new WeakMap<object, { model: Model; rows: Values[] }>();

export class EntityStore implements TypeormStore {
  readonly understandsPredicates = false;
  readonly dialect: Dialect;
  private readonly dataSource: DataSource;

  constructor(
    private readonly ownManager: EntityManager,
    private readonly isTransaction = false,
  ) {
    this.dataSource = dataSourceOf(ownManager);
    this.dialect = dialectOf(this.dataSource);
  }

  get manager(): EntityManager {
    return this.active.ownManager;
  }

  private get active(): EntityStore {
    const open = openTransaction.getStore();
    if (!open || open.isOver || open.store.dataSource !== this.dataSource) return this;
    const { queryRunner } = this.ownManager;
    return !queryRunner || queryRunner === open.store.ownManager.queryRunner ? open.store : this;
  }

  describe(model: Model): ModelInfo {
    return describeEntity(this.metadataOf(model));
  }

  find(query: KeyQuery): Promise<Match[]> {
    return find(this.manager, this.metadataOf(query.model), query);
  }

  load(model: Model, objects: object[], property: string): Promise<unknown[]> {
    return load(this.manager, this.metadataOf(model), objects, property);
  }

  list(query: ListQuery): ReturnType<TypeormStore['list']> {
    return list(this.manager, this.metadataOf(query.model), query);
  }

  count(model: Model, where: Values): Promise<number> {
    return count(this.manager, this.metadataOf(model), where);
  }

  transaction<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
    const { active } = this;
    const start = (): Promise<Result> =>
      active.ownManager.transaction((manager) => {
        const open = { store: new EntityStore(manager, true), isOver: false };
        return openTransaction.run(open, () => work(open.store)).finally(() => (open.isOver = true));
      });

    // On one connection, and SQLite has only one, TypeORM would nest overlapping transactions as savepoints.
    const connection = active.isTransaction
      ? active
      : (active.ownManager.queryRunner ?? (this.dialect === 'sqlite' && this.dataSource));
    if (!connection) return start();
    const result = (queues.get(connection) ?? Promise.resolve()).then(start);
    queues.set(connection, result.then(ignore, ignore));
    return result;
  }

  insert(model: Model, rows: Values[]): Promise<object[]> {
    return this.write(model, rows, true, (manager, metadata) => insertRows(manager, metadata, rows));
  }

  update(model: Model, changes: { instance: object; values: Values }[]): Promise<object[]> {
    const rows = changes.map(({ values }) => values);
    return this.write(model, rows, false, (manager, metadata) => updateRows(manager, metadata, changes));
  }

  async remove(model: Model, objects: object[]): Promise<void> {
    if (!this.active.isTransaction) return this.transaction(() => this.remove(model, objects));
    const metadata = this.metadataOf(model);
    // TypeORM erases the key of what it removes, and cascades along whichever relations happen to be loaded.
    const copies = objects.map((object) => copyEntity(metadata, object));
    const detachable = metadata.relations.filter(
      (relation) => !relation.joinColumns.some((column) => column.isPrimary && relation.isWithJoinColumn),
    );
    for (const copy of copies) for (const relation of detachable) relation.setEntityValue(copy, undefined);
    const options = { chunk: MOST_ALTERNATIVES };
    if (metadata.deleteDateColumn) await this.manager.softRemove(metadata.target, copies, options);
    else await this.manager.remove(metadata.target, copies, options);
  }

  lock(model: Model, objects: object[]): Promise<boolean[]> {
    return lockRows(this.manager, this.metadataOf(model), objects);
  }

  violation(error: unknown): Violation | undefined {
    if (isForeignKeyViolation(error)) return { kind: 'reference' };
    const index = refusingIndex(error);
    const write = failedWrites.get(error as object);
    if (!index) return write && isUnholdableValue(error) ? { kind: 'value', model: write.model } : undefined;
    return {
      kind: 'unique',
      model: write?.model,
      properties: write && propertiesOf(this.metadataOf(write.model), index, write.rows),
    };
  }

  private async write(
    model: Model,
    rows: Values[],
    areNew: boolean,
    writeColumns: (manager: EntityManager, metadata: EntityMetadata) => Promise<object[]>,
  ): Promise<object[]> {
    if (!this.active.isTransaction) return this.transaction(() => this.write(model, rows, areNew, writeColumns));
    const metadata = this.metadataOf(model);
    const entities = await writeColumns(this.manager, metadata).catch((error: unknown) => {
      if (typeof error === 'object' && error !== null) failedWrites.set(error, { model, rows });
      throw error;
    });
    await saveLinks(this.manager, metadata, entities, rows, areNew);
    return entities;
  }

  private metadataOf(model: Model): EntityMetadata {
    const target = model as string;
    if (this.dataSource.hasMetadata(target)) return this.dataSource.getMetadata(target);
    const name = typeof model === 'function' ? model.name : typeof model === 'string' ? model : 'The model';
    throw new DefinitionError(
      `${name} is no entity of this DataSource. List it in entities, and await initialize() first.`,
    );
  }
}

function ignore(): void {}

/** The store of a TypeORM data source, or of one entity manager and its transaction. */
export function typeormStore(source: DataSource | EntityManager): TypeormStore {
  if (typeof source?.createQueryBuilder !== 'function') {
    throw new DefinitionError('typeormStore needs a DataSource or an EntityManager.');
  }
  return new EntityStore('manager' in source ? source.manager : source);
}
