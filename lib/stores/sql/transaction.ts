import type { Predicate } from '../../core/contracts/condition';
import { getOrCreate } from '../../core/support/objects';
import { readsOtherTables } from '../../data/scopes/restriction';
import { DIALECTS } from './dialects/index';
import type { Driver } from './driver';
import { Sql } from './statement';
import { keyIdentity, type Table } from './table';

/** What a store knows of the transaction or savepoint that it has opened. */
export class Transaction {
  isOver = false;
  /** A statement has failed, or the user's code could send some, so the database may have undone the transaction. */
  private isInDoubt = false;
  private hasSnapshot: boolean;
  private hasLockedSinceSnapshot = false;
  /** The rows that were read under a lock and not written since, so that an update need not read them again. */
  private readonly locked = new Map<Table, Map<string, object>>();

  /** `isNested` says that it is a savepoint in another, which may have read already. */
  constructor(
    private readonly driver: Driver,
    private readonly isNested: boolean,
  ) {
    this.hasSnapshot = isNested;
  }

  /** Whether a plain read may show rows as they were before a lock on them was granted. */
  get mayReadStale(): boolean {
    return this.hasLockedSinceSnapshot && DIALECTS[this.driver.dialect].readsFromSnapshot;
  }

  noteRead(): void {
    this.hasSnapshot = true;
  }

  noteLock(predicate?: Predicate): void {
    // A subquery is a plain read, which may come before the wait.
    if (predicate && readsOtherTables(predicate)) this.noteRead();
    this.hasLockedSinceSnapshot ||= this.hasSnapshot;
  }

  /** Statements have run that we know nothing of, or one has failed. */
  noteUnknownWork(): void {
    this.isInDoubt = this.hasSnapshot = true;
    this.locked.clear();
  }

  keep(table: Table, object: object, row: object): void {
    getOrCreate(this.locked, table, () => new Map<string, object>()).set(keyIdentity(table, object), row);
  }

  /** Gives the row that was kept for an object, once. */
  take(table: Table, object: object): object | undefined {
    const rows = this.locked.get(table);
    const identity = rows && keyIdentity(table, object);
    const row = rows?.get(identity!);
    rows?.delete(identity!);
    return row;
  }

  forgetLockedRows(): void {
    this.locked.clear();
  }

  /** After a failed statement whose error was caught, COMMIT may undo everything and still report success. */
  async checkBeforeCommit(): Promise<void> {
    const { driver } = this;
    const { commitCheck } = DIALECTS[driver.dialect];
    // Releasing a savepoint fails by itself in such a transaction.
    if (!commitCheck || this.isNested || !(this.isInDoubt || driver.runsUserCode)) return;
    try {
      for (const text of commitCheck.statements) await driver.query(new Sql(driver.dialect), text);
    } catch (cause) {
      // Where the check itself is not understood, or the connection is lost, COMMIT has the last word.
      if (!commitCheck.meansUndone(driver.causeOf(cause))) return;
      throw new Error(
        'The database has undone the transaction, because a statement in it failed and the error was caught. Let the error through, or run that statement in a nested transaction.',
        { cause },
      );
    }
  }
}

/** The last work to have asked for each connection that cannot run two transactions at once. */
const queues = new WeakMap<object, Promise<unknown>>();

/** Starts work once all earlier work on that connection has ended. */
export function queued<Result>(connection: object | undefined, start: () => Promise<Result>): Promise<Result> {
  if (!connection) return start();
  const result = (queues.get(connection) ?? Promise.resolve()).then(start);
  queues.set(connection, result.then(ignore, ignore));
  return result;
}

function ignore(): void {}
