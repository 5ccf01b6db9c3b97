import type { Predicate } from '../../core/contracts/condition';
import type { ListQuery, Values } from '../../core/contracts/store';
import { asPredicate } from '../../data/scopes/restriction';
import { familyOfColumn, holdable, MALFORMED, membersOf, operand } from './comparable-values';
import { ROW, type Driver } from './driver';
import { predicateSql } from './predicates';
import { joined, Sql } from './statement';
import { columnsOf, membership, type Column, type Table } from './table';
import { isDataException } from './violations';

/** One column of an order. NULL counts as the highest value, on every database. */
interface Term {
  column: Column;
  expression: string;
  descending: boolean;
}

function testsOf(sql: Sql, table: Table, values: Values, predicate: Predicate | undefined): string[] {
  return [...membership(sql, table, ROW), predicateSql(sql, table, ROW, asPredicate({ values, predicate }))];
}

export async function count(driver: Driver, table: Table, where: Values, predicate?: Predicate): Promise<number> {
  const sql = new Sql(driver.dialect, driver);
  const tests = joined(testsOf(sql, table, where, predicate), 'AND');
  const text = `SELECT COUNT(*) AS fw_count FROM ${sql.table(table, ROW)} WHERE ${tests}`;
  return Number((await driver.query(sql, text, { mayLag: true }))[0].fw_count);
}

type Listed = { row: object; position: unknown[] }[] | undefined;

export async function list(driver: Driver, table: Table, query: ListQuery): Promise<Listed> {
  const end = driver.dialect === 'mysql' ? await endOfPage(driver, table, query) : undefined;
  const found = await listUpTo(driver, table, query, end).catch((error: unknown) => {
    // Only PostgreSQL itself can tell whether a text is a value of one of its rarer types, such as an array.
    if (query.after && isDataException(driver.causeOf(error))) return undefined;
    throw error;
  });
  // Rows may have gone since, and a short page would pass for the last.
  return end !== undefined && found && found.length < query.limit! ? listUpTo(driver, table, query) : found;
}

function sqlFor({ dialect, outsiders }: Driver, { withDeleted }: ListQuery): Sql {
  return new Sql(dialect, { outsiders, withDeleted });
}

/** The terms and tests of a query; `undefined` if its `after` is no position. */
function partsOf(
  sql: Sql,
  table: Table,
  { where, predicate, order, after }: ListQuery,
): { terms: Term[]; tests: string[] } | undefined {
  const tests = testsOf(sql, table, where, predicate);
  const terms = order.flatMap(({ property, descending }) =>
    columnsOf(table, property).map((column): Term => ({ column, descending, expression: sortable(sql, column) })),
  );
  if (!after) return { terms, tests };
  const values =
    after.length === terms.length ? after.map((value, index) => positionValue(sql, terms[index], value)) : undefined;
  if (!values || values.some((value) => typeof value === 'symbol')) return undefined;
  return { terms, tests: [...tests, ...startOf(sql, terms[0], values[0]), past(sql, terms, values)] };
}

/**
 * The first term's value in the last row of a cursor page, which an index alone can tell. Without that bound MariaDB
 * reads a filter's rows from their start up to the position, and sorts all of them where the directions are mixed.
 */
async function endOfPage(driver: Driver, table: Table, query: ListQuery): Promise<unknown> {
  const { order, after, offset, limit } = query;
  const isMixed = order.some(({ descending }) => descending !== order[0].descending);
  const sql = sqlFor(driver, query);
  const parts = limit && offset === undefined && (after || isMixed) ? partsOf(sql, table, query) : undefined;
  if (!parts || parts.terms[0].column.isNullable) return undefined;
  const [{ expression, descending }] = parts.terms;
  const text =
    `SELECT ${sql.exactly(expression)} AS fw_end FROM ${sql.table(table, ROW)} WHERE ${joined(parts.tests, 'AND')} ` +
    `ORDER BY ${expression} ${descending ? 'DESC' : 'ASC'} LIMIT 1 OFFSET ${limit! - 1}`;
  const last = (await driver.query(sql, text, { mayLag: true })).at(0);
  const end = positionValue(sql, parts.terms[0], last?.fw_end);
  return typeof end === 'symbol' ? undefined : end;
}

async function listUpTo(driver: Driver, table: Table, query: ListQuery, end?: unknown): Promise<Listed> {
  const { offset, limit } = query;
  const sql = sqlFor(driver, query);
  const parts = partsOf(sql, table, query);
  if (!parts) return undefined;
  const { terms, tests } = parts;
  if (end !== undefined) tests.push(...startOf(sql, { ...terms[0], descending: !terms[0].descending }, end));

  const found = await driver.select({
    sql,
    table,
    where: joined(tests, 'AND'),
    extras: Object.fromEntries(terms.map(({ expression }, index) => [`fw_position${index}`, sql.exactly(expression)])),
    // PostgreSQL puts NULL there by itself, and can then use an index.
    order: terms.flatMap((term) =>
      term.column.isNullable && sql.dialect !== 'postgres'
        ? [{ ...term, expression: `(${term.expression} IS NULL)` }, term]
        : term,
    ),
    offset,
    limit,
    mayLag: true,
  });
  return found.map(({ row, extras }) => ({ row, position: terms.map((_, index) => extras[`fw_position${index}`]) }));
}

/** Says again, as a plain bound, where `past` begins. Only from that can an index be entered there. */
function startOf(sql: Sql, { column, expression, descending }: Term, value: unknown): string[] {
  const hasBound = value !== null && (descending || !column.isNullable);
  return hasBound ? [`${expression} ${descending ? '<=' : '>='} ${sql.bind(value)}`] : [];
}

/** MariaDB sorts an enum by number but compares it as text, and cannot give back a FLOAT as it has stored it. */
function sortable(sql: Sql, column: Column): string {
  const cast = sql.dialect === 'mysql' && { enum: 'CHAR', float: 'DOUBLE' }[familyOfColumn(column) as string];
  return cast ? `CAST(${operand(sql, column, ROW)} AS ${cast})` : operand(sql, column, ROW);
}

function positionValue(sql: Sql, { column }: Term, value: unknown): unknown {
  if (value === null) return null;
  if (typeof value !== 'string' && !Number.isFinite(value)) return MALFORMED;
  const family = familyOfColumn(column);
  // A position is in the database's terms: an enum may be spelt otherwise there, and SQLite may count milliseconds.
  if (family === 'enum' && column.members && !column.transform)
    return membersOf(column).some((member) => String(column.toDatabase(member)) === value) ? value : MALFORMED;
  if (sql.dialect === 'sqlite' && ['date', 'time', 'datetime'].includes(family) && /^-?\d{1,16}$/.test(value as string))
    return value;
  const checked = holdable(sql, column, value);
  // SQLite compares what it has stored, which need not be in the column's declared form.
  return sql.dialect === 'sqlite' && typeof checked !== 'symbol' ? value : checked;
}

/** Matches the rows that the order puts after a position. */
function past(sql: Sql, [term, ...rest]: Term[], [value, ...others]: unknown[]): string {
  const { column, expression, descending } = term;
  const [isNull, isNotNull] = [`${expression} IS NULL`, `${expression} IS NOT NULL`];
  const beyond =
    value === null
      ? [descending ? isNotNull : '1 = 0']
      : [
          `${expression} ${descending ? '<' : '>'} ${sql.bind(value)}`,
          ...(column.isNullable && !descending ? [isNull] : []),
        ];
  const tied = value === null ? isNull : `${expression} = ${sql.bind(value)}`;
  return `(${[...beyond, ...(rest.length > 0 ? [`(${tied} AND ${past(sql, rest, others)})`] : [])].join(' OR ')})`;
}
