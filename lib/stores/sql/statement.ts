import type { ColumnType } from '../../core/contracts/store';
import { isDate, isPlainObject, type Row } from '../../core/support/objects';
import { familyOf } from '../../data/model/column-types';
import type { Dialect, DialectName } from './dialects/dialect';
import { DIALECTS } from './dialects/index';

/** What a statement needs to know of a column. */
interface Named extends ColumnType {
  readonly name: string;
  readonly isReadAsText?: boolean;
  toDatabase(value: unknown): unknown;
}

/** How a statement sees its tables. */
export interface View {
  readonly withDeleted?: boolean;
  /** It must see what others have committed since the transaction's first read. */
  readonly readsLatest?: boolean;
  /** For each column that is known to have a narrow character set, what finds a character outside it. */
  readonly outsiders?: ReadonlyMap<Named, RegExp>;
}

/** SQLite binds 32,766 parameters, which is the fewest. */
const MOST_PARAMETERS = 30_000;
/** What is left of those 32,766 for the values of a condition. */
const MOST_CONDITION_PARAMETERS = 2000;
const MOST_CHARACTERS = 3_000_000;
const PARAMETER = /:fw(\d+)\b/;

/** Splits rows so that no statement has too many of them, or too many parameters. */
export function chunksOf<Item>(items: Item[], parametersEach: number, mostRows = 1000): Item[][] {
  const size = Math.max(1, Math.floor(Math.min(mostRows, MOST_PARAMETERS / parametersEach)));
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** How many rows like the largest of these fit one statement. MariaDB drops a connection that sends over 16 MB. */
export function rowsThatFit(rows: unknown[][], mostRows: number): number {
  let largest = 1;
  for (const row of rows) largest = Math.max(largest, lengthOf(row));
  return Math.min(mostRows, MOST_CHARACTERS / largest);
}

function lengthOf(value: unknown): number {
  if (typeof value !== 'object') return typeof value === 'string' ? value.length : 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  let length = 8;
  for (const part of Array.isArray(value) ? value : isPlainObject(value) ? Object.values(value) : [])
    length += lengthOf(part);
  return length;
}

/** Joins tests as a balanced tree, since SQLite nests no expression deeper than 1,000. */
export function joined(tests: readonly string[], word: 'AND' | 'OR'): string {
  if (tests.length <= 1) return tests[0] ?? (word === 'AND' ? '1 = 1' : '1 = 0');
  const half = Math.ceil(tests.length / 2);
  return `(${joined(tests.slice(0, half), word)} ${word} ${joined(tests.slice(half), word)})`;
}

/** The parts of one statement. Names come from the model, and every value is a parameter, written as `:fw0`. */
export class Sql {
  private readonly values: unknown[] = [];
  private aliases = 0;

  readonly dialect: Dialect;

  constructor(
    dialect: DialectName,
    readonly view: View = {},
  ) {
    this.dialect = DIALECTS[dialect];
  }

  /** Ends a query so that it sees what its view asks for. */
  get freshness(): string {
    return this.view.readsLatest && this.dialect.readsFromSnapshot ? this.dialect.lockClause('link') : '';
  }

  /** The values by the names that they have in the text. */
  get parameters(): Row {
    const parameters: Row = {};
    this.values.forEach((value, index) => (parameters[`fw${index}`] = value));
    return parameters;
  }

  /** The text between the parameters, and the value at each gap, as a tagged template takes them. */
  split(text: string): { strings: string[]; values: unknown[] } {
    const parts = text.split(PARAMETER);
    return {
      strings: parts.filter((_, index) => index % 2 === 0),
      values: parts.filter((_, index) => index % 2 === 1).map((number) => this.values[Number(number)]),
    };
  }

  /** The statement as the database's own protocol takes it. */
  positional(text: string): { text: string; values: unknown[] } {
    const { strings, values } = this.split(text);
    return { text: strings.reduce((all, next, at) => all + this.dialect.placeholder(at) + next), values };
  }

  readonly bind = (value: unknown): string => {
    const isBit = typeof value === 'boolean' && !this.dialect.hasBooleans;
    return `:fw${this.values.push(isBit ? Number(value) : typeof value === 'bigint' ? String(value) : value) - 1}`;
  };

  /** Binds a value of a condition. A condition cannot be split, so beyond a limit its values are spelt out safely. */
  readonly bindOrSpell = (value: unknown): string => {
    if (this.values.length < MOST_CONDITION_PARAMETERS) return this.bind(value);
    if (typeof value === 'boolean' || Number.isFinite(value)) return String(value);
    if (typeof value === 'string' || typeof value === 'bigint') return this.dialect.literal(String(value));
    return ArrayBuffer.isView(value) ? this.dialect.literal(value as Uint8Array) : this.bind(value);
  };

  name(identifier: string): string {
    return this.dialect.quote(identifier);
  }

  newAlias(): string {
    return `fw_t${this.aliases++}`;
  }

  table({ path }: { path: readonly string[] }, alias?: string): string {
    return path.map((part) => this.name(part)).join('.') + (alias === undefined ? '' : ` ${this.name(alias)}`);
  }

  column(column: Named, alias?: string): string {
    return (alias === undefined ? '' : `${this.name(alias)}.`) + this.name(column.name);
  }

  /** A column as `fromDatabase` wants it selected. */
  selected(column: Named, alias?: string): string {
    return column.isReadAsText ? this.dialect.exactly(this.column(column, alias)) : this.column(column, alias);
  }

  /** A column as it is compared. */
  operand(column: Named, alias?: string): string {
    return this.dialect.operand(column, this.column(column, alias));
  }

  /** Pairs the columns of two tables. */
  equal(left: readonly Named[], leftAlias: string, right: readonly Named[], rightAlias: string): string {
    return left
      .map((one, index) => `${this.column(one, leftAlias)} = ${this.column(right[index], rightAlias)}`)
      .join(' AND ');
  }

  /** Matches the rows that have one of the tuples in these columns. The values are those of stored rows. */
  oneOf(columns: readonly Named[], tuples: unknown[][], alias?: string): string {
    const [first] = columns;
    if (columns.length === 1 && tuples.length > 1 && !isRoundedMoment(first, tuples[0][0])) {
      const name = this.column(first, alias);
      const values = tuples.map(([value]) => first.toDatabase(value));
      return this.dialect.anyOf?.(first, name, values, this.bind) ?? `${name} IN (${values.map(this.bind).join(', ')})`;
    }
    const test = (tuple: unknown[]): string =>
      `(${tuple.map((value, index) => this.has(columns[index], value, alias)).join(' AND ')})`;
    return joined(tuples.map(test), 'OR');
  }

  private has(column: Named, value: unknown, alias: string | undefined): string {
    const [name, stored] = [this.column(column, alias), column.toDatabase(value)];
    if (!isRoundedMoment(column, value) || typeof stored === 'number') return `${name} = ${this.bind(stored)}`;
    const [earliest] = this.dialect.spellingsOf(column, stored);
    return `${name} >= ${this.bind(earliest)} AND ${name} < ${this.bind(column.toDatabase(new Date(value.getTime() + 1)))}`;
  }
}

/** A `Date` ends at milliseconds, so it may stand for a stored moment that is a little later. */
export function isRoundedMoment({ type, transform }: ColumnType, value: unknown): value is Date {
  return isDate(value) && !transform && familyOf(type) === 'datetime';
}
