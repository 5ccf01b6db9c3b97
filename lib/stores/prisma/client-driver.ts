import type { Row } from '../../core/support/objects';
import type { Driver } from '../sql/driver';
import type { Client, Delegate } from './client';
import type { PrismaTable } from './description';

/** The driver, as the files of this folder need it. */
export interface ClientDriver extends Driver {
  readonly client: Client;
  /** The same, but its `select` sees the tables as they are, past all extensions. */
  readonly unextended: Driver;
  /** Whether a row that `call` has written to this table is known to equal a fresh load. */
  returnsStoredRows(table: PrismaTable): boolean;
  /** Calls a method of a model on the client, and keeps it within the store's transaction. */
  call<Name extends keyof Delegate>(table: PrismaTable, operation: Name, args: Row): ReturnType<Delegate[Name]>;
}
