import type { ColumnType, LockQuery, Violation } from '../../../core/contracts/store';
import type { Row } from '../../../core/support/objects';

export type DialectName = 'postgres' | 'mysql' | 'sqlite';
export type LockPurpose = NonNullable<LockQuery['purpose']>;

/** Adds a value to the statement, and gives the text that stands for it. */
export type Bind = (value: unknown) => string;

export interface TextTest {
  readonly operator: 'equals' | 'contains' | 'startsWith';
  readonly text: string;
  readonly ignoreCase: boolean;
}

/** One column of a table of keys. */
export interface KeyColumn {
  readonly type: ColumnType;
  /** The real column that it is compared with, without an alias. */
  readonly operand: string;
  readonly isCaseless: boolean;
  readonly values: readonly unknown[];
}

/** What a database's error says of a refused write, in the database's own names. */
export interface Refusal {
  readonly kind: Violation['kind'];
  readonly indexName?: string;
  readonly columnNames?: readonly string[];
  readonly tableName?: string;
  /** A check's name, or its expression where the database gives that instead. */
  readonly check?: string;
  /** A text was longer than the column's size, which is this. */
  readonly columnLength?: number;
  /** A text was too long for an index. None of at most this many characters can be. */
  readonly indexedLength?: number;
  /** A text was not in the form of its column's type. */
  readonly isBadSyntax?: boolean;
  /** It came from a statement inside a trigger. */
  readonly isInTrigger?: boolean;
}

/** All in which the SQL of one database differs from that of the others. Names and expressions come quoted. */
export interface Dialect {
  readonly name: DialectName;

  // Names and values.
  quote(identifier: string): string;
  /** The marker of a parameter in the database's own protocol. The first has position 1. */
  placeholder(position: number): string;
  /** Without them, `true` is bound as 1. */
  readonly hasBooleans: boolean;
  /** A text or bytes written into the statement, in a spelling with no character that could end it. */
  literal(value: string | Uint8Array): string;
  /** Selects the database's own text, which keeps the microseconds and large integers that a driver would round. */
  exactly(expression: string): string;
  /** As `exactly`, for an expression without a column's type, in a form that compares rightly when it is bound again. */
  computedValue(expression: string): string;
  hex(expression: string): string;

  // What columns hold.
  integerRange(type: ColumnType): [min: bigint, max: bigint];
  isSinglePrecision(type: ColumnType): boolean;
  /** A column holds whatever it was given: decimals are doubles, dates are text or numbers, and no size is enforced. */
  readonly isLooselyTyped: boolean;
  readonly limitsUnsizedColumns: boolean;
  /** Each way in which a column may have stored this value, in ascending order. */
  spellingsOf(type: ColumnType, value: unknown): unknown[];

  // Tests.
  /** A column as it is compared. */
  operand(type: ColumnType, column: string): string;
  /** Tests for any of several values with one parameter, where the database can. */
  anyOf?(type: ColumnType, operand: string, values: readonly unknown[], bind: Bind): string | undefined;
  /** Gives the same answer on each database: neither a collation nor a wildcard plays a part. */
  matchesText(type: ColumnType, column: string, test: TextTest, bind: Bind): string;
  /** Where the database has array columns. */
  hasItem?(type: ColumnType, column: string, item: unknown, bind: Bind): string;
  concat(parts: string[]): string;
  /** Tests whether a stored moment is one that a `Date` with this value would stand for. */
  withinMillisecond(column: string, value: string): string;
  /** The type that holds any number. */
  readonly numberType: string;
  /** Where columns have character sets of their own, which refuse to be compared with a text that they cannot hold. */
  readonly characterSets?: {
    isMismatch(cause: Row): boolean;
    /** Selects `fw_column` and `fw_set` for each column of a table, after the given expression. */
    query(first: string, path: readonly string[], bind: Bind): string;
    /** For each narrow set, what finds a character that it lacks. */
    readonly outsiders: Readonly<Record<string, RegExp>>;
    widen(expression: string): string;
  };

  // Keys.
  /** A table in parentheses: `column1` counts its rows from 0, and the keys follow as `column2` and so on. */
  keyTable(table: string, columns: readonly KeyColumn[], rowCount: number, bind: Bind): string;
  /** Whether `keyTable` needs only one parameter for all values of this column. */
  bindsAsOne(column: KeyColumn): boolean;
  /** What the database compares in place of a text, where collations commonly take different texts as equal. */
  weightOf?(text: string): string;
  readonly hasPartialIndexes: boolean;

  // Order.
  /** An operand as it is sorted, and compared with a position. */
  sortable(type: ColumnType, operand: string): string;
  readonly sortsNullHighest: boolean;
  /** A page past a position is read quickly only if its last value is known too. */
  readonly needsEndOfPage: boolean;

  // Transactions.
  lockClause(purpose: LockPurpose): string;
  /** Where a shared lock takes more rights than reading: selects `fw_may`, which says whether a table allows one. */
  mayShareQuery?(table: string, bind: Bind): string;
  /** Where the database has row-level security: a test of whether it applies to the current user on a table. */
  hasRowPolicies?(table: string): string;
  /** Plain reads in a transaction see the data of its first read, and only locking reads see later commits. */
  readonly readsFromSnapshot: boolean;
  /** Ends an INSERT so that it skips the rows that are there already. `column` is any of the table's. */
  skipDuplicates(column: string): string;
  /** Where a COMMIT can succeed although the transaction was undone: statements that fail in such a one. */
  readonly commitCheck?: { readonly statements: readonly string[]; meansUndone(cause: Row): boolean };
  /** Where an UPDATE has RETURNING: a test for that list, of whether the table has a trigger of the user's. */
  hasTrigger?(table: string, timing: 'after' | 'any'): string;
  /** A trigger changes a row only after RETURNING has reported it. */
  readonly triggersRunAfterReturning: boolean;

  // Errors.
  refusalOf(cause: Row): Refusal | undefined;
  /** The transaction was undone, and may succeed if it is run again. */
  isTransient(cause: Row): boolean;
}
