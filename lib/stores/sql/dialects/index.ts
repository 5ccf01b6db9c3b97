import type { Dialect, DialectName } from './dialect';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { sqlite } from './sqlite';

export const DIALECTS: Readonly<Record<DialectName, Dialect>> = { postgres, mysql, sqlite };

/** A store that refuses a value before the database sees it uses SQL's standard codes, which are PostgreSQL's. */
export const STANDARD: Pick<Dialect, 'refusalOf' | 'isTransient'> = postgres;
