import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { Predicate } from '../../core/contracts/condition';
import type {
  KeyQuery,
  ListedRow,
  ListQuery,
  LockQuery,
  Match,
  Model,
  ModelInfo,
  RelatedQuery,
  Store,
  Values,
  Violation,
} from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { markAsReference } from '../../core/plan/keys';
import { isPlainObject } from '../../core/support/objects';
import { isAsStored } from './as-stored';
import { despiteCharacterSets } from './character-sets';
import { DIALECTS } from './dialects/index';
import type { Change, Driver } from './driver';
import { find } from './find';
import { saveLinks, type WantedChange } from './links';
import { count, list } from './list';
import { countRelated, load } from './load';
import { lockRows } from './lock';
import { removeRows } from './remove';
import { describeTable } from './model-info';
import { isInOwnTable, relationNamed, type Table } from './table';
import { queued, Transaction } from './transaction';
import { isTransient, noteFailedWrite, violationOf } from './violations';

const MOST_ATTEMPTS = 6;
const FIRST_PAUSE_IN_MILLISECONDS = 20;

/** The store of the transaction that the running code is in, so that a `save` inside `static create` joins it. */
const innermost = new AsyncLocalStorage<SqlStore>();

/** The store for PostgreSQL, MySQL and SQLite, whichever ORM drives them. A subclass must keep this constructor. */
export class SqlStore<Own extends Driver = Driver> implements Required<Omit<Store, 'hidesRows'>> {
  readonly understandsPredicates = true;
  readonly understandsItems = true;
  readonly understandsOrderTerms = true;
  readonly limitsUnsizedColumns: boolean;
  readonly isAsStored = isAsStored;

  /** `open` is given to the store of a transaction that another store has opened. */
  constructor(
    private readonly ownDriver: Own,
    private readonly open?: Transaction,
  ) {
    this.limitsUnsizedColumns = DIALECTS[ownDriver.dialect].limitsUnsizedColumns;
  }

  /** That of the transaction which the running code is in, if any. */
  protected get driver(): Own {
    return this.active.ownDriver;
  }

  private get active(): this {
    const store = innermost.getStore();
    return store && !store.open!.isOver && this.ownDriver.joins(store.ownDriver) ? (store as this) : this;
  }

  /** A subclass calls it when it hands the ORM's client to the user's code. */
  protected noteLent(): void {
    this.active.open?.noteUnknownWork();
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

  find(query: KeyQuery): Promise<Match[]> {
    return this.read(query.model, (driver, table) => find(driver, table, query));
  }

  load(model: Model, objects: object[], property: string): Promise<unknown[]> {
    return this.read(model, (driver, table) => load(driver, table, objects, property));
  }

  loadRelated({ model, objects, relation, predicate }: RelatedQuery): Promise<unknown[]> {
    return this.read(model, (driver, table) =>
      load(driver, table, objects, relationNamed(table, relation).property, predicate),
    );
  }

  countRelated(query: RelatedQuery & { existsOnly?: boolean }): Promise<number[]> {
    return this.read(query.model, (driver, table) => countRelated(driver, table, query));
  }

  list(query: ListQuery): Promise<ListedRow[] | undefined> {
    return this.read(query.model, (driver, table) => list(driver, table, query));
  }

  count(model: Model, where: Values, predicate?: Predicate): Promise<number> {
    return this.read(model, (driver, table) => count(driver, table, where, predicate));
  }

  async transaction<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
    const { active } = this;
    if (active.open || active.ownDriver.isInTransaction)
      return active.inTurn(work, true).finally(() => active.open?.noteUnknownWork());
    for (let attempt = 1; ; attempt++) {
      try {
        return await active.inTurn(work, false);
      } catch (error) {
        if (attempt === MOST_ATTEMPTS || !isTransient(active.ownDriver, error)) throw error;
        // At random, or the two that met would meet again.
        await pause(FIRST_PAUSE_IN_MILLISECONDS * 2 ** (attempt - 1) * (0.5 + Math.random()));
      }
    }
  }

  insert(model: Model, rows: Values[]): Promise<object[]> {
    return this.inTransaction((store) =>
      store.write(model, rows, true, (table) => store.ownDriver.insert(table, rows)),
    );
  }

  update(model: Model, changes: { instance: object; values: Values }[]): Promise<object[]> {
    const rows = changes.map(({ values }) => values);
    return this.inTransaction((store) => store.write(model, rows, false, (table) => store.updateRows(table, changes)));
  }

  remove(model: Model, objects: object[]): Promise<void> {
    return this.inTransaction(({ ownDriver, open }) => {
      // The database may carry a delete on to other rows.
      open!.forgetLockedRows();
      open!.noteRead();
      return removeRows(ownDriver, ownDriver.tableOf(model), objects);
    });
  }

  async lock(model: Model, objects: object[], predicate?: Predicate): Promise<boolean[]> {
    return (await this.lockRows({ model, objects, predicate })).map((row) => row !== undefined);
  }

  async lockRows(query: LockQuery): Promise<(object | undefined)[]> {
    const { objects, predicate, purpose = 'update' } = query;
    const { active } = this;
    const { ownDriver: driver, open } = active;
    const table = driver.tableOf(query.model);
    open?.noteLock(predicate);
    const rows = await active.watched(
      despiteCharacterSets(driver, table, (own) => lockRows(own, table, objects, query)),
    );
    if (open && purpose === 'update')
      rows.forEach((row, index) => row && open.keep(table, objects[index], isPlainObject(row) ? { ...row } : row));
    return rows;
  }

  violation(error: unknown): Violation | undefined {
    return violationOf(this.ownDriver, error);
  }

  private read<Result>(model: Model, work: (driver: Driver, table: Table) => Promise<Result>): Promise<Result> {
    const { active } = this;
    const driver = active.ownDriver;
    const table = driver.tableOf(model);
    active.open?.noteRead();
    // Inside a transaction, which has the connection already, they wait only for each other.
    const turn = !driver.readsTakeTurns ? undefined : driver.isInTransaction ? driver : driver.connection;
    return active.watched(queued(turn, () => despiteCharacterSets(driver, table, (own) => work(own, table))));
  }

  /** Notes a failure within a transaction, since the caller may catch it and go on. */
  private watched<Result>(work: Promise<Result>): Promise<Result> {
    const { open } = this;
    return !open
      ? work
      : work.catch((error: unknown) => {
          open.noteUnknownWork();
          throw error;
        });
  }

  /** On one connection, overlapping transactions would be nested as savepoints. */
  private inTurn<Result>(work: (store: Store) => Promise<Result>, isNested: boolean): Promise<Result> {
    const run = async (driver: Driver): Promise<Result> => {
      const open = new Transaction(driver, isNested);
      const store = new (this.constructor as typeof SqlStore)(driver, open);
      try {
        const result = await innermost.run(store, work, store);
        await open.checkBeforeCommit();
        return result;
      } finally {
        open.isOver = true;
      }
    };
    return queued(this.open ?? this.ownDriver.connection, () => this.ownDriver.transaction(run));
  }

  private inTransaction<Result>(work: (store: SqlStore<Own>) => Promise<Result>): Promise<Result> {
    const { active } = this;
    return active.open ? active.watched(work(active)) : this.transaction((store) => work(store as this));
  }

  private async write(
    model: Model,
    values: Values[],
    areNew: boolean,
    writeColumns: (table: Table) => Promise<object[]>,
  ): Promise<object[]> {
    const [driver, open] = [this.ownDriver, this.open!];
    const table = driver.tableOf(model);
    const rows = await writeColumns(table).catch((error: unknown) => {
      noteFailedWrite(error, { model, table, rows: values });
      throw error;
    });
    open.noteRead();
    if (driver.runsUserCode) open.forgetLockedRows();
    const update = (target: Table, changes: WantedChange[]): Promise<object[]> => this.updateRows(target, changes);
    await saveLinks({ driver, update, mayReadStale: open.mayReadStale }, table, rows, values, areNew);
    return rows;
  }

  private async updateRows(table: Table, wanted: WantedChange[]): Promise<object[]> {
    const [driver, open] = [this.ownDriver, this.open!];
    if (wanted.length === 0) return [];
    const kept = wanted.map(({ instance }) => open.take(table, instance));
    const unread = wanted.filter((_, index) => !kept[index]).map(({ instance }) => instance);
    if (unread.length > 0) open.noteLock();
    const read = await lockRows(driver, table, unread);
    let next = 0;
    const changes = wanted.flatMap(({ instance, values, onlyIf }, index): Change | [] => {
      // A row that is gone is updated in vain, as in SQL.
      const stored = kept[index] ?? read[next++] ?? instance;
      return onlyIf?.(stored) === false ? [] : { instance, stored, values };
    });
    return driver.update(table, changes);
  }
}
