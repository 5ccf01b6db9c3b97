import type { Predicate } from '../../core/contracts/condition';
import type { ListedRow, ListQuery, Values } from '../../core/contracts/store';
import { asPredicate } from '../../data/scopes/restriction';
import { isDataException } from './dialects/common';
import { DIALECTS } from './dialects/index';
import { ROW, type Driver } from './driver';
import { isUnvetted, orderBy, past, positionSql, positionValue, startOf, termsOf, type Term } from './order';
import { liveRowTests } from './predicates';
import { joinedRelations } from './select';
import { joined, Sql } from './statement';
import type { Table } from './table';

/** The pieces of a list's statement. */
interface ListParts {
  readonly sql: Sql;
  readonly terms: Term[];
  readonly tests: string[];
  /** The one among `tests` that has the values of the position. */
  readonly pastPosition?: string;
}

export async function count(driver: Driver, table: Table, values: Values, predicate?: Predicate): Promise<number> {
  const sql = new Sql(driver.dialect, driver);
  const tests = joined(liveRowTests(sql, table, ROW, asPredicate({ values, predicate })), 'AND');
  const text = `SELECT COUNT(*) AS fw_count FROM ${sql.table(table, ROW)} WHERE ${tests}`;
  return Number((await driver.query(sql, text, { mayLag: true }))[0].fw_count);
}

export async function list(driver: Driver, table: Table, query: ListQuery): Promise<ListedRow[] | undefined> {
  const end = DIALECTS[driver.dialect].needsEndOfPage ? await endOfPage(driver, table, query) : undefined;
  const found = await listUpTo(driver, table, query, end).catch(async (error: unknown) => {
    if (isDataException(driver.causeOf(error)) && (await refusesPosition(driver, table, query))) return undefined;
    throw error;
  });
  // Rows may have gone since, and a short page would pass for the last.
  return end !== undefined && found && found.length < query.limit! ? listUpTo(driver, table, query) : found;
}

/** Gives `undefined` if the query's `after` is no position. */
function partsOf({ dialect, outsiders }: Driver, table: Table, query: ListQuery): ListParts | undefined {
  const { where, predicate, order, after, withDeleted } = query;
  const sql = new Sql(dialect, { outsiders, withDeleted });
  const tests = liveRowTests(sql, table, ROW, asPredicate({ values: where, predicate }));
  const terms = termsOf(sql, table, order);
  if (!after) return { sql, terms, tests };
  if (after.length !== terms.length) return undefined;
  const values = after.map((value, index) => positionValue(sql, terms[index], value));
  if (values.some((value) => typeof value === 'symbol')) return undefined;
  const pastPosition = past(sql, terms, values);
  return { sql, terms, tests: [...tests, ...startOf(sql, terms[0], values[0]), pastPosition], pastPosition };
}

/**
 * Only the database can tell whether a text is a value of one of its rarer types, such as an array. So it is given the
 * position alone, in a query that reads no row. Any other error in the data is not the client's.
 */
async function refusesPosition(driver: Driver, table: Table, query: ListQuery): Promise<boolean> {
  const parts = partsOf(driver, table, { ...query, where: {}, predicate: undefined });
  if (!parts?.pastPosition || !parts.terms.some(isUnvetted)) return false;
  const { sql, pastPosition } = parts;
  return driver.query(sql, `SELECT 1 FROM ${sql.table(table, ROW)} WHERE ${pastPosition} LIMIT 0`).then(
    () => false,
    (error: unknown) => isDataException(driver.causeOf(error)),
  );
}

/**
 * The first term's value in the last row of a cursor page, which an index alone can tell. Without that bound MariaDB
 * reads a filter's rows from their start up to the position, and sorts all of them where the directions are mixed.
 */
async function endOfPage(driver: Driver, table: Table, query: ListQuery): Promise<unknown> {
  const { order, after, offset, limit } = query;
  const isMixed = order.some(({ descending }) => descending !== order[0].descending);
  const parts = limit && offset === undefined && (after || isMixed) ? partsOf(driver, table, query) : undefined;
  if (!parts || parts.terms[0].isNullable || parts.terms[0].isSubquery) return undefined;
  const {
    sql,
    tests,
    terms: [first],
  } = parts;
  const text =
    `SELECT ${positionSql(sql, first)} AS fw_end FROM ${sql.table(table, ROW)} WHERE ${joined(tests, 'AND')} ` +
    `ORDER BY ${first.expression} ${first.descending ? 'DESC' : 'ASC'} LIMIT 1 OFFSET ${limit! - 1}`;
  const last = (await driver.query(sql, text, { mayLag: true })).at(0);
  const end = positionValue(sql, first, last?.fw_end);
  return typeof end === 'symbol' ? undefined : end;
}

async function listUpTo(
  driver: Driver,
  table: Table,
  query: ListQuery,
  end?: unknown,
): Promise<ListedRow[] | undefined> {
  const parts = partsOf(driver, table, query);
  if (!parts) return undefined;
  const { sql, terms, tests } = parts;
  if (end !== undefined) tests.push(...startOf(sql, { ...terms[0], descending: !terms[0].descending }, end));

  const names = query.positions === false ? [] : terms.map((_, index) => `fw_position${index}`);
  const found = await driver.select({
    sql,
    table,
    related: joinedRelations(driver, sql, table, query.join),
    where: joined(tests, 'AND'),
    extras: Object.fromEntries(names.map((name, index) => [name, positionSql(sql, terms[index])])),
    order: orderBy(sql, terms),
    offset: query.offset,
    limit: query.limit,
    mayLag: true,
  });
  return found.map(({ row, extras, joined: related }) => {
    const position = names.map((name) => extras[name]);
    return related ? { row, position, joined: related } : { row, position };
  });
}
