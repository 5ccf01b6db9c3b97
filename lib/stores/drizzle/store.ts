import type { Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { SqlStore } from '../sql/sql-store';
import type { Database } from './database';
import { Catalog } from './description';
import { DrizzleDriver } from './driver';
import { noteSchema, readSchema } from './schema';
import { configOf } from './table-config';

/** A Drizzle database, or one of its transactions. */
export interface DrizzleDatabase {
  select(...args: never[]): unknown;
  transaction(...args: never[]): unknown;
}

/** A `Store` with every method. */
export interface DrizzleStore<Db = DrizzleDatabase>
  extends Required<Omit<Store, 'understandsPredicates' | 'hidesRows'>>, Pick<Store, 'understandsPredicates'> {
  /** Inside `static create` and `static update`, the save's transaction. */
  readonly db: Db;
}

class TableStore extends SqlStore<DrizzleDriver> {
  get db(): Database {
    return this.driver.given;
  }
}

/**
 * The store of a Drizzle database, or of one transaction. `schema` has the tables and their relations: the exports of
 * the schema's module, or what `defineRelations()` gave. By default it is what `drizzle()` was given.
 */
export function drizzleStore<Db extends DrizzleDatabase>(db: Db, schema?: object): DrizzleStore<Db> {
  const given = db as unknown as Database | undefined;
  if (typeof given?.select !== 'function' || !given.session)
    throw new DefinitionError('drizzleStore needs what drizzle() returns, or one of its transactions.');
  const tables = readSchema(schema, given._?.fullSchema, given._?.relations);
  const [dialect, ...others] = new Set([...tables.keys()].map((table) => configOf(table).dialect));
  if (!dialect || others.length > 0) {
    throw new DefinitionError(
      "drizzleStore needs the tables of one database as its second argument, as in import * as schema from './schema'.",
    );
  }
  noteSchema(tables);
  const driver = new DrizzleDriver(given, dialect, Catalog.of(tables, given.dialect));
  return new TableStore(driver) as unknown as DrizzleStore<Db>;
}
