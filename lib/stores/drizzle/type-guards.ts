// Tells Drizzle's objects apart without loading it.
import type { SQL, Table } from 'drizzle-orm';
import { isRecord } from '../../core/support/objects';

/** The name that Drizzle gives the class of one of its objects. */
export function kindOf(value: object): string | undefined {
  return (value.constructor as unknown as Record<symbol, string> | undefined)?.[Symbol.for('drizzle:entityKind')];
}

export function isTable(value: unknown): value is Table {
  return isRecord(value) && Symbol.for('drizzle:IsDrizzleTable') in value;
}

export function isSql(value: unknown): value is SQL {
  return isRecord(value) && kindOf(value) === 'SQL';
}
