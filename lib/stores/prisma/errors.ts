// Prisma rewords what the database said, in each version differently. This restores the shape that the dialects read.
import { isRecord, type Row } from '../../core/support/objects';
import type { DialectName } from '../sql/dialects/dialect';
import type { Driver } from '../sql/driver';
import { Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import { PROVIDERS, type Report } from './providers';
import type { ColumnFacts } from './schema';

const UNIQUE = '23505';
const FOREIGN_KEY = '23503';
const NOT_NULL = '23502';

/** The SQLSTATE of a refusal that an adapter has given a `kind`, or the client a `code`. */
const STATES: Record<string, string | undefined> = {
  UniqueConstraintViolation: UNIQUE,
  ForeignKeyConstraintViolation: FOREIGN_KEY,
  LengthMismatch: '22001',
  ValueOutOfRange: '22003',
  TransactionWriteConflict: '40001',
  P2000: '22001',
  P2002: UNIQUE,
  P2003: FOREIGN_KEY,
  P2011: NOT_NULL,
  P2020: '22003',
  P2034: '40001',
  // A relation that the client keeps itself, and a row that an extension would not let it write.
  P2014: FOREIGN_KEY,
  P2025: FOREIGN_KEY,
};
/** How the Rust engine of Prisma 6 prints an error that it has no code for. */
const ENGINE_ERROR = /Error \{ (?:extended_)?code: "?(\w+)"?, message: (?:Some\()?"((?:[^"\\]|\\.){0,1000})/;

/** What was learnt of an error beyond its own words. */
const findings = new WeakMap<object, Row>();
const failedTables = new WeakMap<object, Table>();

/** Stands for the refusal of a database, where the client would fail in its own way or store another value. */
export class Refusal extends Error {
  constructor(kind: 'null' | 'value', { property, name }: ColumnFacts) {
    super(
      kind === 'null' ? `"${property}" may not be null.` : `"${property}" cannot hold the value that it was given.`,
    );
    findings.set(this, { code: kind === 'null' ? NOT_NULL : '22000', column: name });
  }
}

function detailOf(columns: unknown): string | undefined {
  if (!Array.isArray(columns)) return undefined;
  // An adapter leaves the quotes that PostgreSQL has set, and an expression as it is.
  const quoted = (columns as string[]).map((name) => (/["(]/.test(name) ? name : `"${name}"`));
  return `Key (${quoted.join(', ')})=(`;
}

/** The database's own words, where Prisma has kept them. */
function reportOf(error: Row): Report | undefined {
  const meta = (error.meta ?? {}) as Row;
  const { cause } = (meta.driverAdapterError ?? error) as Row;
  if (isRecord(cause) && typeof cause.kind === 'string') {
    const message = String(cause.originalMessage);
    // Some versions give the name of a unique index, and others its columns.
    const { index, fields } = (cause.constraint ?? {}) as { index?: string; fields?: string[] };
    return {
      code: cause.originalCode as string,
      message,
      state: STATES[cause.kind] ?? (cause.state as string | undefined),
      detail: detailOf(fields) ?? (cause.detail as string | undefined),
      constraint: index ?? constraintIn(message),
    };
  }
  if (error.code === 'P2010' && typeof meta.message === 'string') {
    const [message, detail] = meta.message.split('\nDETAIL: ');
    return { code: String(meta.code), message, detail, constraint: constraintIn(message) };
  }
  const printed = error.name === 'PrismaClientUnknownRequestError' && ENGINE_ERROR.exec(lastLineOf(error));
  if (!printed) return undefined;
  const message = printed[2].replaceAll('\\"', '"');
  return { code: printed[1], message, constraint: constraintIn(message) };
}

function constraintIn(message: string): string | undefined {
  return /(?:constraint "|for key '(?:\w+\.)?)([^"']+)["']$/.exec(message)?.[1];
}

/** The lines before it quote the caller's code and data. */
function lastLineOf({ message }: Row): string {
  return String(message).trimEnd().split('\n').at(-1)!;
}

/** The client's own refusals, and those that the Rust engine has put in its own words. */
function causeByCode({ code, meta }: Row): Row {
  const { target, constraint = target, column_name: column } = (meta ?? {}) as Row;
  const [only] = Array.isArray(constraint) ? (constraint as string[]) : [];
  return {
    code: STATES[code as string],
    constraint: typeof constraint === 'string' ? constraint : undefined,
    detail: detailOf(constraint),
    column: column === '(not available)' ? undefined : (column ?? only),
  };
}

export function causeOf(error: unknown, dialect: DialectName): Row {
  if (!isRecord(error)) return {};
  const report = reportOf(error);
  return findings.get(error) ?? (report ? PROVIDERS[dialect].causeOf(report) : causeByCode(error));
}

/** Notes which table a write failed on, and which column the client found no value for. */
export function noteFailedWrite(error: unknown, table: Table): void {
  if (!isRecord(error)) return;
  failedTables.set(error, table);
  if (error.name !== 'PrismaClientValidationError') return;
  const property = /^Argument `([^`]+)` is missing/.exec(lastLineOf(error))?.[1];
  const column =
    table.relations.get(property!)?.ownColumns[0] ?? table.columns.find((one) => one.property === property);
  if (column) findings.set(error, { code: NOT_NULL, column: column.name });
}

/**
 * Prisma may keep only the name of the index or foreign key that refused a write, and the schema need not know that name.
 * So the database is asked for its columns, once the failed transaction is over.
 */
export async function identifyConstraint(driver: Driver, error: unknown): Promise<void> {
  const table = isRecord(error) && !findings.has(error) && failedTables.get(error);
  if (!table) return;
  const { code, errno } = causeOf(error, driver.dialect);
  const { constraint } = reportOf(error) ?? causeByCode(error);
  const state = errno === 1062 ? UNIQUE : code;
  if (typeof constraint !== 'string' || (state !== UNIQUE && state !== FOREIGN_KEY)) return;

  const sql = new Sql(driver.dialect);
  const text = PROVIDERS[driver.dialect].constraintColumnsQuery?.(sql, table, constraint);
  // The refusal is what the caller must hear of, even if it cannot be traced.
  const parts = text ? await driver.query(sql, text).catch((): Row[] => []) : [];
  if (parts.length > 0) findings.set(error, { code: state, detail: detailOf(parts.map(({ part }) => part)) });
}
