// What Drizzle and its drivers do differently on each database. The SQL itself is the business of sql/dialects.
import type { ColumnType } from '../../core/contracts/column-type';
import type { Row } from '../../core/support/objects';
import { familyOf, integerRange } from '../../data/model/column-types';
import type { DialectName } from '../sql/dialects/dialect';

export interface DrizzleDialect {
  readonly name: DialectName;
  /** Whether Drizzle's builders can end an insert or an update with RETURNING. */
  readonly buildsReturning: boolean;
  /** Whether a lone integer primary key numbers the rows by itself. */
  readonly hasRowId: boolean;
  /** Whether JSON, dates and times have types of their own, which the driver parses. */
  readonly hasRichTypes: boolean;
  /** Whether a moment is written with its offset, and comes back in the session's zone. */
  readonly writesOffsets: boolean;
  /** Whether the driver would write a `Date` as its day in the zone of the process. */
  readonly needsDaysAsText: boolean;
  /** What a type of this name means there. */
  storedType(declared: ColumnType): ColumnType;
  /** Whether the driver gives the values of an integer column as doubles, although some are too large for that. */
  roundsIntegers(type: string): boolean;
  /** The rows in the driver's result of raw SQL. */
  rowsIn(result: unknown): unknown;
  /** Whether all work on this client shares one connection that does not keep transactions apart by itself. */
  isOneConnection(client: Row): boolean;
}

const isWide = (type: string): boolean => integerRange(type)[1] > 2 ** 53;
const listOrRows = (result: unknown): unknown => (Array.isArray(result) ? result : (result as Row).rows);

/** By the name that Drizzle gives the class of a table. */
export const DIALECTS: Record<string, DrizzleDialect> = {
  PgTable: {
    name: 'postgres',
    buildsReturning: true,
    hasRowId: false,
    hasRichTypes: true,
    writesOffsets: true,
    needsDaysAsText: false,
    storedType: (declared) => declared,
    roundsIntegers: () => false,
    rowsIn: listOrRows,
    isOneConnection: (client) => 'connect' in client && !('totalCount' in client),
  },
  MySqlTable: {
    name: 'mysql',
    buildsReturning: false,
    hasRowId: false,
    hasRichTypes: true,
    writesOffsets: false,
    needsDaysAsText: true,
    storedType(declared) {
      if (declared.type === 'serial') return { type: 'bigint', isUnsigned: true };
      return familyOf(declared.type) === 'decimal' ? { ...declared, precision: declared.precision ?? 10 } : declared;
    },
    roundsIntegers: isWide,
    rowsIn: (result) => (Array.isArray(result) ? (result[0] as unknown) : (result as Row).rows),
    isOneConnection: (client) => 'beginTransaction' in client,
  },
  SQLiteTable: {
    name: 'sqlite',
    buildsReturning: true,
    hasRowId: true,
    hasRichTypes: false,
    writesOffsets: false,
    needsDaysAsText: false,
    storedType: (declared) => (familyOf(declared.type) === 'integer' ? { type: 'bigint' } : declared),
    roundsIntegers: isWide,
    rowsIn: listOrRows,
    // A remote libsql has a stream for each transaction.
    isOneConnection: ({ protocol }) => protocol === undefined || protocol === 'file',
  },
};
