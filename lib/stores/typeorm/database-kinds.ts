import type { DataSource } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import type { DialectName } from '../sql/dialects/dialect';

/** What follows from the `type` of a data source. */
export interface DatabaseKind {
  readonly dialect: DialectName;
  /** All work shares one connection. */
  readonly hasOneConnection?: boolean;
  /** mysql2 makes a day's midnight in the connection's `timezone`. */
  readonly readsDaysInOwnZone?: boolean;
  /** The driver serves both MariaDB, which has RETURNING, and MySQL, which does not. */
  readonly mayLackReturning?: boolean;
}

const EMBEDDED: DatabaseKind = { dialect: 'sqlite', hasOneConnection: true };

const KINDS: Record<string, DatabaseKind | undefined> = {
  postgres: { dialect: 'postgres' },
  mariadb: { dialect: 'mysql', readsDaysInOwnZone: true },
  mysql: { dialect: 'mysql', readsDaysInOwnZone: true, mayLackReturning: true },
  sqljs: EMBEDDED,
  sqlite: EMBEDDED,
  'better-sqlite3': EMBEDDED,
};

export function databaseKindOf({ options: { type } }: DataSource): DatabaseKind {
  const kind = KINDS[type];
  if (kind) return kind;
  throw new DefinitionError(
    `typeormStore knows PostgreSQL, MariaDB and SQLite, but not "${type}". Write a Store for it.`,
  );
}
