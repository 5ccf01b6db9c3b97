// Prisma's adapters reword what the database said. This gives it back the shape that lib/stores/sql reads.
import type { Driver } from '../sql/driver';
import { Sql, type Dialect } from '../sql/statement';
import type { Table } from '../sql/table';
import { isRecord, type Row } from '../../core/support/objects';
import type { ColumnFacts } from './schema';

/** The SQLSTATE of a refusal that an adapter has given a `kind`, or the client a `code`. */
const STATES: Record<string, string | undefined> = {
  LengthMismatch: '22001',
  ValueOutOfRange: '22003',
  TransactionWriteConflict: '40001',
  P2020: '22003',
  // Relations that the client keeps itself, and a row that an extension would not let it write.
  P2003: '23503',
  P2014: '23503',
  P2025: '23503',
};
const SQLITE_BUSY = ['5', '517'];

/** What was learnt of an error beyond its own words. */
const findings = new WeakMap<object, Row>();
const failedTables = new WeakMap<object, Table>();

/** Stands for the refusal of a database, where the client would fail in its own way or store another value. */
export class Refusal extends Error {
  constructor(kind: 'null' | 'value', { property, name }: ColumnFacts) {
    super(
      kind === 'null' ? `"${property}" may not be null.` : `"${property}" cannot hold the value that it was given.`,
    );
    findings.set(this, { code: kind === 'null' ? '23502' : '22000', column: name });
  }
}

function adapterCauseOf(error: Row): Row | undefined {
  const { cause } = ((error.meta as Row | undefined)?.driverAdapterError ?? error) as Row;
  return isRecord(cause) && typeof cause.kind === 'string' ? cause : undefined;
}

export function causeOf(error: unknown, dialect: Dialect): Row {
  if (!isRecord(error)) return {};
  const found = findings.get(error);
  const cause = adapterCauseOf(error);
  if (found || !cause) return found ?? { code: STATES[error.code as string] };

  const { kind, originalCode, originalMessage, state, constraint } = cause;
  const message = String(originalMessage);
  if (dialect === 'sqlite') return SQLITE_BUSY.includes(originalCode as string) ? { code: '40001' } : { message };
  if (dialect === 'mysql') return { errno: Number(originalCode), message, sqlState: STATES[kind as string] ?? state };
  // Some versions give a unique index's name, and others its columns.
  const fields = (constraint as { fields?: string[] } | undefined)?.fields;
  const detail = fields && `Key (${fields.join(', ')})=(`;
  return { code: originalCode, message, constraint: indexOf(cause), detail, column: message.split('"')[1] };
}

function indexOf({ constraint, originalMessage }: Row): string | undefined {
  return (constraint as { index?: string } | undefined)?.index ?? /"(.+)"/.exec(String(originalMessage))?.[1];
}

/** Notes which table a write failed on, and which column the client found no value for. */
export function noteFailedWrite(error: unknown, table: Table): void {
  if (!isRecord(error)) return;
  failedTables.set(error, table);
  if (error.name !== 'PrismaClientValidationError') return;
  // The lines before the last quote the data.
  const property = /^Argument `([^`]+)` is missing/.exec(String(error.message).trimEnd().split('\n').at(-1)!)?.[1];
  const column =
    table.relations.get(property!)?.ownColumns[0] ?? table.columns.find((one) => one.property === property);
  if (column) findings.set(error, { code: '23502', column: column.name });
}

/**
 * The adapters keep only the name of a unique index that refused a write, and the schema need not know that name.
 * So the database is asked for its columns, once the failed transaction is over.
 */
export async function identifyIndex(driver: Driver, error: unknown): Promise<void> {
  if (!isRecord(error) || findings.has(error)) return;
  const table = failedTables.get(error);
  const cause = adapterCauseOf(error);
  const index = cause?.kind === 'UniqueConstraintViolation' ? indexOf(cause) : undefined;
  if (!table || index === undefined) return;

  const sql = new Sql(driver.dialect);
  const [name, namespace] = [...table.path].reverse();
  const text =
    driver.dialect === 'postgres'
      ? `SELECT pg_get_indexdef(indexrelid, generate_series(1, indnkeyatts), true) AS part
         FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
         WHERE indrelid = to_regclass(${sql.bind(sql.table(table))}) AND relname = ${sql.bind(index)}`
      : `SELECT CONCAT('"', column_name, '"') AS part FROM information_schema.statistics
         WHERE table_schema = COALESCE(${sql.bind(namespace ?? null)}, DATABASE()) AND table_name = ${sql.bind(name)} AND index_name = ${sql.bind(index)}`;
  // The refusal is what the caller must hear of, even if it cannot be traced.
  const parts = await driver.query(sql, text).catch((): Row[] => []);
  if (parts.length > 0)
    findings.set(error, { code: '23505', detail: `Key (${parts.map(({ part }) => part as string).join(', ')})=(` });
}
