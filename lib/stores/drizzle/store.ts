import type { CompleteStore } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate } from '../../core/support/objects';
import { SqlStore } from '../sql/sql-store';
import type { Database } from './database';
import { Catalog } from './description';
import { DrizzleDriver } from './driver';
import { noteSchema, readSchema, type Schema } from './schema';
import type { DrizzleDialect } from './dialects';
import { configOf } from './table-config';
import { checkVersion } from './version';

/** A Drizzle database, or one of its transactions. */
export interface DrizzleDatabase {
  /** Starts one of Drizzle's queries. */
  select(...args: never[]): unknown;
  /** Runs a function in a transaction, or in a savepoint of one. */
  transaction(...args: never[]): unknown;
}

/** What `drizzleStore` gives: a `Store` with every method, and the database that it works on. */
export interface DrizzleStore<Db = DrizzleDatabase> extends CompleteStore {
  /**
   * The database that the store was made from. Inside `static create`, `static update` and `store.transaction()` it is
   * the running transaction, so that what you write there commits or rolls back with the save.
   *
   * @example
   * ```ts
   * import { pgTable, serial, text } from 'drizzle-orm/pg-core';
   * import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
   * import { ModelSerializer, type DrizzleStore } from 'fieldwise/drizzle';
   *
   * declare const store: DrizzleStore<NodePgDatabase>;
   * const tags = pgTable('tags', { id: serial().primaryKey(), name: text().notNull() });
   *
   * class TagDto extends ModelSerializer(tags, { fields: ['name'] }) {
   *   static async create({ name }: TagDto) {
   *     const [tag] = await store.db.insert(tags).values({ name: name.toLowerCase() }).returning();
   *     return tag;
   *   }
   * }
   * ```
   */
  readonly db: Db;
}

class TableStore extends SqlStore<DrizzleDriver> {
  get db(): Database {
    this.noteLent();
    return this.driver.given;
  }
}

/**
 * The store of a Drizzle database, or of one transaction. `schema` has the tables and their relations: the exports of
 * the schema's module, or what `defineRelations()` gave. By default it is what `drizzle()` was given.
 * The schema is read once, so a store for each transaction costs next to nothing.
 *
 * @example
 * ```ts
 * import { drizzle } from 'drizzle-orm/node-postgres';
 * import { drizzleStore } from 'fieldwise/drizzle';
 *
 * declare const schema: object; // import * as schema from './schema'
 *
 * const db = drizzle('postgres://localhost/shop');
 * configure({ store: drizzleStore(db, schema) });
 * ```
 *
 * @example Inside a transaction of your own
 * ```ts
 * import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
 * import { drizzleStore } from 'fieldwise/drizzle';
 *
 * declare const db: NodePgDatabase;
 * declare const schema: object;
 * declare const data: object; // what validateOrThrow gave
 *
 * void db.transaction((transaction) => save(data, { store: drizzleStore(transaction, schema) }));
 * ```
 */
export function drizzleStore<Db extends DrizzleDatabase>(db: Db, schema?: object): DrizzleStore<Db> {
  checkVersion();
  const given = db as unknown as Database | undefined;
  if (typeof given?.select !== 'function' || !given.session)
    throw new DefinitionError('drizzleStore needs what drizzle() returns, or one of its transactions.');
  const tables = readSchema(schema, given._?.fullSchema, given._?.relations);
  const dialect = getOrCreate(dialects, tables, () => adopt(tables));
  const driver = new DrizzleDriver(given, dialect, Catalog.of(tables, given.dialect));
  return new TableStore(driver) as unknown as DrizzleStore<Db>;
}

const dialects = new WeakMap<Schema, DrizzleDialect>();

/** Makes a schema known to `ModelSerializer`, and gives the one dialect of its tables. */
function adopt(schema: Schema): DrizzleDialect {
  const [dialect, ...others] = new Set([...schema.keys()].map((table) => configOf(table).dialect));
  if (!dialect || others.length > 0) {
    throw new DefinitionError(
      "drizzleStore needs the tables of one database as its second argument, as in import * as schema from './schema'.",
    );
  }
  noteSchema(schema);
  return dialect;
}
