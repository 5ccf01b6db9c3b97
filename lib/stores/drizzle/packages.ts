// Drizzle is loaded on first use, and only the dialect that is used. Version 1 is ESM only, and Node cannot `require`
// such a module while the application is still importing it. The build for bundlers has imports in place of this file.
/* eslint-disable @typescript-eslint/no-require-imports -- an import would load at once */
import type * as Drizzle from 'drizzle-orm';

type Orm = Pick<typeof Drizzle, 'Column' | 'getTableColumns' | 'is' | 'Param' | 'SQL' | 'sql' | 'StringChunk'>;

let loaded: Orm | undefined;

export function orm(): Orm {
  return (loaded ??= require('drizzle-orm') as Orm);
}

export function installedVersion(): string {
  return (require('drizzle-orm/version') as { npmVersion: string }).npmVersion;
}

/** By the name of its dialect, each gives an object with `getTableConfig`. */
export const CORES: Record<string, () => unknown> = {
  postgres: (): unknown => require('drizzle-orm/pg-core'),
  mysql: (): unknown => require('drizzle-orm/mysql-core'),
  sqlite: (): unknown => require('drizzle-orm/sqlite-core'),
};
