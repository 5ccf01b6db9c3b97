import { setImmediate as nextTurnOfEventLoop } from 'node:timers/promises';
import { DefinitionError } from '../../core/errors/definition-error';
import { unwrapped, type Database } from './database';
import { orm } from './packages';

const NO_ROLLBACK =
  'This Drizzle driver cannot roll back a save. Use one with transactions, such as node-postgres, postgres.js, mysql2, PGlite, libsql or better-sqlite3.';

type Work<Result> = (transaction: Database) => Promise<Result>;

/** Runs `work` in a transaction, or in a savepoint of the one that `db` is in. */
export async function inTransaction<Result>(db: Database, work: Work<Result>): Promise<Result> {
  if (db.resultKind === 'sync') return onSynchronousDriver(db, work);
  let hasBegun = false;
  try {
    return await db.transaction((transaction) => {
      hasBegun = true;
      return work(transaction);
    });
  } catch (error) {
    const isUnsupported = !hasBegun && /transactions (?:are not )?support/i.test((error as Error).message);
    throw isUnsupported ? new DefinitionError(NO_ROLLBACK) : error;
  }
}

/** Drizzle's own transaction would commit at the first `await` there, so the statements are sent from here. */
async function onSynchronousDriver<Result>(db: Database, work: Work<Result>): Promise<Result> {
  const { client } = db.session;
  if (typeof client?.inTransaction !== 'boolean') throw new DefinitionError(NO_ROLLBACK);
  if (db.rollback && !client.inTransaction) {
    throw new DefinitionError(
      'A transaction of a synchronous Drizzle driver ends before a save can run. Use store.transaction(async (store) => …) instead.',
    );
  }
  // The whole application shares this connection. A save waits for nothing but settled promises, so if it starts when
  // no other promise is due, no statement of another request runs before its end, to be undone with it.
  if (!client.inTransaction) await nextTurnOfEventLoop();

  const run = (text: string): unknown => db.run!(orm().sql.raw(text));
  const isNested = client.inTransaction;
  try {
    run(isNested ? 'SAVEPOINT fw_save' : 'BEGIN IMMEDIATE');
  } catch (error) {
    throw unwrapped(error);
  }
  try {
    const result = await work(db);
    run(isNested ? 'RELEASE fw_save' : 'COMMIT');
    return result;
  } catch (error) {
    // After some errors SQLite has rolled back by itself.
    if (client.inTransaction) (isNested ? ['ROLLBACK TO fw_save', 'RELEASE fw_save'] : ['ROLLBACK']).forEach(run);
    throw error;
  }
}
