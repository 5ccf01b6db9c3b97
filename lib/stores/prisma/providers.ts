// All in which Prisma's client and adapters differ by database. The SQL that all stores share is in ../sql/dialects.
import type { Row } from '../../core/support/objects';
import type { DialectName } from '../sql/dialects/dialect';
import type { Sql } from '../sql/statement';
import type { Table } from '../sql/table';
import type { ColumnFacts, ScalarName } from './schema';

/** What Prisma passes on of a database's error. */
export interface Report {
  /** The database's own: an SQLSTATE, or the number of MySQL or SQLite. */
  readonly code: string;
  readonly message: string;
  readonly state?: string;
  readonly detail?: string;
  /** The name of the index or the foreign key that refused. */
  readonly constraint?: string;
}

export interface Provider {
  /** The native type of a field without `@db`, where it is not that on PostgreSQL. */
  readonly usualTypes: Partial<Record<ScalarName, NonNullable<ColumnFacts['native']>>>;
  /** The client names this schema in each statement, unless the adapter has another. */
  readonly defaultNamespace?: string;
  /** Prisma cuts the name of a junction table to this length. */
  readonly longestName: number;
  /** How many keys one `in` may list. The client refuses a statement that it cannot split. */
  readonly mostListedKeys: number;
  /** Without it, the client reads each written row back by a query of its own. */
  readonly hasReturning: boolean;
  /** Whether the rows of one INSERT may differ in which columns they leave to the database. */
  readonly mixesDefaults: boolean;
  /** The error as the database's own driver would have thrown it. */
  causeOf(report: Report): Row;
  /** Selects `part` for each column of a unique index or a foreign key of this table. */
  constraintColumnsQuery?(sql: Sql, table: Table, name: string): string;
}

const SQLITE_BUSY = ['5', '517'];
/** Too long, out of range, and not of the type. The Rust engine drops their SQLSTATE. */
const MYSQL_DATA_ERRORS = ['1406', '1264', '1292'];

export const PROVIDERS: Readonly<Record<DialectName, Provider>> = {
  postgres: {
    usualTypes: {},
    defaultNamespace: 'public',
    longestName: 63,
    mostListedKeys: 5000,
    hasReturning: true,
    mixesDefaults: true,
    causeOf: ({ code, message, detail, constraint }) => ({
      code,
      message,
      detail,
      constraint,
      column: code === '23502' ? message.split('"')[1] : undefined,
    }),
    constraintColumnsQuery: (sql, table, name) =>
      `SELECT pg_get_indexdef(indexrelid, generate_series(1, indnkeyatts), true) AS part
       FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
       WHERE indrelid = to_regclass(${sql.bind(sql.table(table))}) AND relname = ${sql.bind(name)}
       UNION ALL
       SELECT quote_ident(attname) FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey)
       WHERE contype = 'f' AND conrelid = to_regclass(${sql.bind(sql.table(table))}) AND conname = ${sql.bind(name)}`,
  },
  mysql: {
    usualTypes: { String: ['VarChar', 191], Json: ['Json'] },
    longestName: 64,
    mostListedKeys: 5000,
    hasReturning: false,
    mixesDefaults: true,
    causeOf: ({ code, message, state }) => ({
      errno: Number(code),
      message,
      sqlState: state ?? (MYSQL_DATA_ERRORS.includes(code) ? '22000' : undefined),
    }),
    constraintColumnsQuery(sql, { path }, name) {
      const [table, namespace = null] = [...path].reverse();
      return `SELECT CONCAT('"', column_name, '"') AS part FROM information_schema.statistics
        WHERE table_schema = COALESCE(${sql.bind(namespace)}, DATABASE()) AND table_name = ${sql.bind(table)}
        AND index_name = ${sql.bind(name)}`;
    },
  },
  sqlite: {
    usualTypes: { Decimal: ['Decimal'], Json: ['Json'] },
    longestName: Infinity,
    mostListedKeys: 900,
    hasReturning: true,
    mixesDefaults: false,
    causeOf: ({ code, message }) => (SQLITE_BUSY.includes(code) ? { code: 'SQLITE_BUSY' } : { message }),
  },
};
