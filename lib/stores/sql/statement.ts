import { isPlainObject, type Row } from '../../core/support/objects';

export type Dialect = 'postgres' | 'mysql' | 'sqlite';

/** What a statement needs to know of a column. */
interface Named {
  readonly name: string;
  readonly isReadAsText?: boolean;
  toDatabase(value: unknown): unknown;
}

/** How a statement sees its tables. */
export interface View {
  readonly withDeleted?: boolean;
  /** For each column that is known to have a narrow character set, what finds a character outside it. */
  readonly outsiders?: ReadonlyMap<Named, RegExp>;
}

/** SQLite binds 32,766 parameters, which is the fewest. */
const MOST_PARAMETERS = 30_000;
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

  constructor(
    readonly dialect: Dialect,
    readonly view: View = {},
  ) {}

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

  bind(value: unknown): string {
    const isBit = typeof value === 'boolean' && this.dialect !== 'postgres';
    return `:fw${this.values.push(isBit ? Number(value) : typeof value === 'bigint' ? String(value) : value) - 1}`;
  }

  name(identifier: string): string {
    const quote = this.dialect === 'mysql' ? '`' : '"';
    return quote + identifier.replaceAll(quote, quote + quote) + quote;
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
    return column.isReadAsText ? this.exactly(this.column(column, alias)) : this.column(column, alias);
  }

  /** The database's own text keeps the microseconds and large integers that the driver would round. */
  exactly(expression: string): string {
    if (this.dialect !== 'sqlite') return `CAST(${expression} AS ${this.dialect === 'mysql' ? 'CHAR' : 'text'})`;
    return `CASE typeof(${expression}) WHEN 'integer' THEN CAST(${expression} AS text) ELSE ${expression} END`;
  }

  /** Pairs the columns of two tables. */
  equal(left: readonly Named[], leftAlias: string, right: readonly Named[], rightAlias: string): string {
    return left
      .map((one, index) => `${this.column(one, leftAlias)} = ${this.column(right[index], rightAlias)}`)
      .join(' AND ');
  }

  /** Matches the rows that have one of the tuples in these columns. */
  oneOf(columns: readonly Named[], tuples: unknown[][], alias?: string): string {
    const rows = tuples.map((tuple) => tuple.map((value, index) => this.bind(columns[index].toDatabase(value))));
    if (columns.length === 1) return `${this.column(columns[0], alias)} IN (${rows.join(', ')})`;
    const equal = (row: string[]): string =>
      `(${row.map((value, index) => `${this.column(columns[index], alias)} = ${value}`).join(' AND ')})`;
    return joined(rows.map(equal), 'OR');
  }
}
