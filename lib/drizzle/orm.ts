// Drizzle is loaded on first use, and only the dialect that is used. Version 1 is ESM only, and Node cannot `require`
// such a module while the application is still importing it.
import type * as Orm from 'drizzle-orm';
import type { Dialect } from '../sql/statement';
import { isRecord } from '../support/objects';

let loaded: typeof Orm | undefined;

export function orm(): typeof Orm {
  return (loaded ??= require('drizzle-orm') as typeof Orm);
}

/** By the kind of their tables. */
export const DIALECTS: Record<string, { dialect: Dialect; load(): unknown }> = {
  PgTable: { dialect: 'postgres', load: (): unknown => require('drizzle-orm/pg-core') },
  MySqlTable: { dialect: 'mysql', load: (): unknown => require('drizzle-orm/mysql-core') },
  SQLiteTable: { dialect: 'sqlite', load: (): unknown => require('drizzle-orm/sqlite-core') },
};

/** The name that Drizzle gives the class of one of its objects. */
export function kindOf(value: object): string | undefined {
  return (value.constructor as unknown as Record<symbol, string> | undefined)?.[Symbol.for('drizzle:entityKind')];
}

export function isTable(value: unknown): value is Orm.Table {
  return isRecord(value) && Symbol.for('drizzle:IsDrizzleTable') in value;
}

export function isSql(value: unknown): value is Orm.SQL {
  return isRecord(value) && kindOf(value) === 'SQL';
}
