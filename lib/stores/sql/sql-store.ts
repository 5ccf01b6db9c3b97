import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { Predicate } from '../../core/contracts/condition';
import type {
  KeyQuery,
  ListQuery,
  LockQuery,
  RelatedQuery,
  Match,
  Model,
  ModelInfo,
  Store,
  Values,
  Violation,
} from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { markAsReference } from '../../core/plan/keys';
import { isRecord } from '../../core/support/objects';
import { despiteCharacterSets } from './character-sets';
import type { Driver } from './driver';
import { find } from './find';
import { saveLinks } from './links';
import { count, list } from './list';
import { countRelated, load } from './load';
import { lockRows } from './lock';
import type { Dialect } from './statement';
import { describeTable, isInOwnTable, relationNamed, type Table } from './table';
import { isTransient, violationOf, type FailedWrite } from './violations';

type Changes = { instance: object; values: Values }[];

const MOST_ATTEMPTS = 6;
const FIRST_PAUSE_IN_MILLISECONDS = 20;

/** The transaction that the running code is in, so that a `save` inside `static create` joins it. */
const openTransaction = new AsyncLocalStorage<{ store: SqlStore; isOver: boolean }>();
/** The last work to have asked for each connection that cannot run two transactions at once. */
const queues = new WeakMap<object, Promise<unknown>>();
const failedWrites = new WeakMap<object, FailedWrite>();

/** The store for PostgreSQL, MySQL and SQLite, whichever ORM drives them. A subclass must keep this constructor. */
export class SqlStore<Own extends Driver = Driver> implements Required<Omit<Store, 'hidesRows'>> {
  readonly understandsPredicates = true;
  readonly understandsItems = false;
  readonly understandsOrderTerms = false;
  readonly limitsUnsizedColumns: boolean;
  readonly dialect: Dialect;
  /** The rows that `lock` has read, by the caller's object, so that `update` need not read them again. */
  private readonly locked = new WeakMap<object, object>();

  constructor(
    private readonly ownDriver: Own,
    private readonly isTransaction = false,
  ) {
    this.dialect = ownDriver.dialect;
    this.limitsUnsizedColumns = ownDriver.dialect === 'mysql';
  }

  /** That of the transaction which the running code is in, if any. */
  protected get driver(): Own {
    return this.active.ownDriver;
  }

  private get active(): this {
    const open = openTransaction.getStore();
    return open && !open.isOver && this.ownDriver.joins(open.store.ownDriver) ? (open.store as this) : this;
  }

  describe(model: Model): ModelInfo {
    return describeTable(this.ownDriver.tableOf(model));
  }

  knowsModel(model: Model): boolean | undefined {
    if (this.ownDriver.isReady === false) return undefined;
    try {
      return Boolean(this.ownDriver.tableOf(model));
    } catch (error) {
      if (error instanceof DefinitionError) return false;
      throw error;
    }
  }

  referenceOf(model: Model, object: object, property: string): object | null | undefined {
    const driver = this.ownDriver;
    const relation = relationNamed(driver.tableOf(model), property);
    if (!isInOwnTable(relation)) return undefined;
    const key = relation.ownColumns.map((column) =>
      column.property === undefined ? driver.storedValue?.(object, column) : column.read(object),
    );
    if (key.length === 0 || key.includes(undefined)) return undefined;
    if (key.includes(null)) return null;
    const reference = {};
    relation.targetColumns.forEach((column, index) => column.write(reference, key[index]));
    return markAsReference(reference);
  }

  loadRelated({ model, objects, relation, predicate }: RelatedQuery): Promise<unknown[]> {
    return this.read(model, (driver, table) =>
      load(driver, table, objects, relationNamed(table, relation).property, predicate),
    );
  }

  countRelated(query: RelatedQuery & { existsOnly?: boolean }): Promise<number[]> {
    return this.read(query.model, (driver, table) => countRelated(driver, table, query));
  }

  find(query: KeyQuery): Promise<Match[]> {
    return this.read(query.model, (driver, table) => find(driver, table, query));
  }

  load(model: Model, objects: object[], property: string): Promise<unknown[]> {
    return this.read(model, (driver, table) => load(driver, table, objects, property));
  }

  list(query: ListQuery): Promise<{ row: object; position: unknown[] }[] | undefined> {
    return this.read(query.model, (driver, table) => list(driver, table, query));
  }

  count(model: Model, where: Values, predicate?: Predicate): Promise<number> {
    return this.read(model, (driver, table) => count(driver, table, where, predicate));
  }

  async transaction<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
    const { active } = this;
    const isOutermost = !active.isTransaction && !active.ownDriver.isInTransaction;
    for (let attempt = 1; ; attempt++) {
      try {
        return await active.inTurn(work);
      } catch (error) {
        if (!isOutermost || attempt === MOST_ATTEMPTS || !isTransient(active.ownDriver.causeOf(error))) throw error;
        // At random, or the two that met would meet again.
        await pause(FIRST_PAUSE_IN_MILLISECONDS * 2 ** (attempt - 1) * (0.5 + Math.random()));
      }
    }
  }

  insert(model: Model, rows: Values[]): Promise<object[]> {
    return this.inTransaction((store) => store.write(model, rows, true, (table) => store.driver.insert(table, rows)));
  }

  update(model: Model, changes: Changes): Promise<object[]> {
    const rows = changes.map(({ values }) => values);
    return this.inTransaction((store) => store.write(model, rows, false, (table) => store.updateRows(table, changes)));
  }

  remove(model: Model, objects: object[]): Promise<void> {
    return this.inTransaction(({ driver }) => driver.remove(driver.tableOf(model), objects));
  }

  async lock(model: Model, objects: object[], predicate?: Predicate): Promise<boolean[]> {
    return (await this.lockRows({ model, objects, predicate })).map((row) => row !== undefined);
  }

  async lockRows(query: LockQuery): Promise<(object | undefined)[]> {
    const { driver, active } = this;
    const table = driver.tableOf(query.model);
    const rows = await despiteCharacterSets(driver, table, (own) => lockRows(own, table, query.objects, query));
    if (active.isTransaction && query.purpose !== 'link')
      rows.forEach((row, index) => row && active.locked.set(query.objects[index], row));
    return rows;
  }

  violation(error: unknown): Violation | undefined {
    return violationOf(this.ownDriver.causeOf(error), failedWrites.get(error as object));
  }

  private read<Result>(model: Model, work: (driver: Driver, table: Table) => Promise<Result>): Promise<Result> {
    const { driver } = this;
    const table = driver.tableOf(model);
    // Inside a transaction, which has the connection already, they wait only for each other.
    const turn = driver.isInTransaction ? driver : driver.connection;
    return queued(driver.readsTakeTurns ? turn : undefined, () =>
      despiteCharacterSets(driver, table, (own) => work(own, table)),
    );
  }

  /** On one connection, overlapping transactions would be nested as savepoints. */
  private inTurn<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
    const start = (): Promise<Result> =>
      this.ownDriver.transaction((driver) => {
        const store = new (this.constructor as typeof SqlStore)(driver, true);
        const open = { store, isOver: false };
        return openTransaction.run(open, () => work(store)).finally(() => (open.isOver = true));
      });
    return queued(this.isTransaction ? this : this.ownDriver.connection, start);
  }

  private inTransaction<Result>(work: (store: SqlStore<Own>) => Promise<Result>): Promise<Result> {
    const { active } = this;
    return active.isTransaction ? work(active) : this.transaction((store) => work(store as this));
  }

  private async write(
    model: Model,
    values: Values[],
    areNew: boolean,
    writeColumns: (table: Table) => Promise<object[]>,
  ): Promise<object[]> {
    const table = this.driver.tableOf(model);
    const rows = await writeColumns(table).catch((error: unknown) => {
      if (isRecord(error) && !failedWrites.has(error)) failedWrites.set(error, { model, table, rows: values });
      throw error;
    });
    await saveLinks(this.driver, table, rows, values, areNew, (target, changes) => this.updateRows(target, changes));
    return rows;
  }

  private async updateRows(table: Table, changes: Changes): Promise<object[]> {
    const { driver, locked } = this;
    if (changes.length === 0) return [];
    const unread = changes.map(({ instance }) => instance).filter((instance) => !locked.has(instance));
    (await lockRows(driver, table, unread)).forEach((row, index) => row && locked.set(unread[index], row));
    // A row that is gone is updated in vain, as in SQL.
    const withStored = changes.map((change) => ({ ...change, stored: locked.get(change.instance) ?? change.instance }));
    for (const { instance } of changes) locked.delete(instance);
    return driver.update(table, withStored);
  }
}

function queued<Result>(connection: object | undefined, start: () => Promise<Result>): Promise<Result> {
  if (!connection) return start();
  const result = (queues.get(connection) ?? Promise.resolve()).then(start);
  queues.set(connection, result.then(ignore, ignore));
  return result;
}

function ignore(): void {}
