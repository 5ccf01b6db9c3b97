import type { SQL, SQLChunk, SQLWrapper, Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import type { Sql } from '../sql/statement';
import { isRecord, type Row } from '../../core/support/objects';
import type { Spelling } from './description';
import type { DrizzleDialect } from './dialects';
import { orm } from './packages';

/** An insert or an update, as Drizzle builds it. */
export interface Write extends PromiseLike<unknown>, SQLWrapper {
  returning(fields: object): PromiseLike<Row[]>;
}

/** What we use of a database or a transaction. Drizzle's own types differ by dialect and version, and hide some of it. */
export interface Database {
  readonly dialect: Spelling;
  readonly session: { client?: Row; cache?: { onMutate(change: { tables: string[] }): Promise<void> } };
  readonly _?: { fullSchema?: object; relations?: object };
  /** What `withReplicas` wraps. */
  readonly $primary?: Database;
  readonly resultKind?: 'sync' | 'async';
  /** Only a transaction has it. */
  readonly rollback?: unknown;

  select(fields: object): { from(source: SQL): PromiseLike<Row[]> & { $withCache?(isOn: false): unknown } };
  insert(table: Table): {
    values(rows: Row[]): Write;
  };
  update(table: Table): { set(values: Row): { where(test: SQL): Write } };
  delete(table: Table): { where(test: SQL): PromiseLike<unknown> };
  transaction<Result>(work: (transaction: Database) => Promise<Result>): Promise<Result>;
  execute?(query: SQL): PromiseLike<unknown>;
  /** SQLite has these two in place of `execute`. */
  all?(query: SQL): unknown;
  run?(query: SQL): unknown;
}

/** Our text as Drizzle's, with its values still bound. */
export function toDrizzleSql(sql: Sql, text: string): SQL {
  const { Param, SQL, StringChunk } = orm();
  const { strings, values } = sql.split(text);
  const chunks: SQLChunk[] = [new StringChunk(strings[0])];
  values.forEach((value, index) => chunks.push(new Param(value), new StringChunk(strings[index + 1])));
  return new SQL(chunks);
}

export async function rawRows(db: Database, dialect: DrizzleDialect, query: SQL): Promise<Row[]> {
  const rows = dialect.rowsIn(await (db.execute ? db.execute(query) : db.all!(query)));
  if (!Array.isArray(rows)) return [];
  if (Array.isArray(rows[0]))
    throw new DefinitionError('drizzleStore needs a driver that gives the rows of raw SQL as objects.');
  return rows as Row[];
}

/** Runs one of our own statements, and gives its rows under the names that its text has. */
export async function runStatement(db: Database, dialect: DrizzleDialect, sql: Sql, text: string): Promise<Row[]> {
  const query = toDrizzleSql(sql, text);
  // better-sqlite3 refuses to give the rows of a statement that has none.
  if (db.run && !/^\s*(?:SELECT|WITH)\b|\bRETURNING\b/i.test(text)) {
    await db.run(query);
    return [];
  }
  return withNamesOf(text, await rawRows(db, dialect, query));
}

/** The `transform` option of postgres.js renames each column of a result, as `fw_index` to `fwIndex`. */
function withNamesOf(text: string, rows: Row[]): Row[] {
  const given = Object.keys(rows[0] ?? {});
  if (given.every((name) => name.startsWith('fw_'))) return rows;
  const bare = (name: string): string => name.replace(/[_-]/g, '').toLowerCase();
  const aliases = new Map(text.match(/\bfw_\w+/g)?.map((alias) => [bare(alias), alias]));
  const names = given.map((name) => aliases.get(bare(name)) ?? name);
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[given[index]]])));
}

/** The driver's own error. Drizzle's wrapper has every value of the statement in its message, passwords too. */
export function unwrapped(error: unknown): unknown {
  return isRecord(error) && typeof error.query === 'string' && isRecord(error.cause) ? error.cause : error;
}
