import type { SQL, SQLChunk, SQLWrapper, Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import type { Dialect, Sql } from '../sql/statement';
import { isRecord, type Row } from '../../core/support/objects';
import type { Spelling } from './description';
import { orm } from './packages';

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
    values(rows: Row[]): PromiseLike<unknown> & SQLWrapper & { returning(fields: object): PromiseLike<Row[]> };
  };
  update(table: Table): { set(values: Row): { where(test: SQL): PromiseLike<unknown> } };
  delete(table: Table): { where(test: SQL): PromiseLike<unknown> };
  transaction<Result>(work: (transaction: Database) => Promise<Result>): Promise<Result>;
  execute?(query: SQL): PromiseLike<unknown>;
  /** SQLite has this in place of `execute`. */
  all?(query: SQL): unknown;
}

/** Our text as Drizzle's, with its values still bound. */
export function toDrizzleSql(sql: Sql, text: string): SQL {
  const { Param, SQL, StringChunk } = orm();
  const { strings, values } = sql.split(text);
  const chunks: SQLChunk[] = [new StringChunk(strings[0])];
  values.forEach((value, index) => chunks.push(new Param(value), new StringChunk(strings[index + 1])));
  return new SQL(chunks);
}

/** Each driver wraps the rows of raw SQL in its own way. */
export async function rawRows(db: Database, dialect: Dialect, query: SQL): Promise<Row[]> {
  const result = await (dialect === 'sqlite' ? db.all!(query) : db.execute!(query));
  const rows = !Array.isArray(result) ? (result as Row).rows : dialect === 'mysql' ? (result[0] as unknown) : result;
  if (!Array.isArray(rows)) return [];
  if (Array.isArray(rows[0]))
    throw new DefinitionError('drizzleStore needs a driver that gives the rows of raw SQL as objects.');
  return rows as Row[];
}

/** The client, where all work has to share one connection that does not keep transactions apart by itself. */
export function loneConnection({ session: { client } }: Database, dialect: Dialect): object | undefined {
  if (!client) return undefined;
  // A remote libsql has a stream for each transaction.
  if (dialect === 'sqlite') return client.protocol === undefined || client.protocol === 'file' ? client : undefined;
  const isLone = dialect === 'mysql' ? 'beginTransaction' in client : 'connect' in client && !('totalCount' in client);
  return isLone ? client : undefined;
}

/** The driver's own error. Drizzle's wrapper has every value of the statement in its message, passwords too. */
export function unwrapped(error: unknown): unknown {
  return isRecord(error) && typeof error.query === 'string' && isRecord(error.cause) ? error.cause : error;
}
