import type { Comparison, Predicate } from '../../core/contracts/condition';
import { DefinitionError } from '../../core/errors/definition-error';
import { NUMBER_TEXT } from '../../core/fields/numbers';
import { comparableValue, familyOfColumn, isOutside, isText, membersOf, operand } from './comparable-values';
import { joined, type Sql } from './statement';
import { byColumn, columnsOf, membership, relationNamed, type Column, type Relation, type Table } from './table';

const NEVER = '1 = 0';
const SIGNS = { gt: '>', gte: '>=', lt: '<', lte: '<=' };
/** Beyond any column, and within what every database can cast. */
const HUGE = 1e308;

/** A predicate as a test of the row under `alias`. */
export function predicateSql(sql: Sql, table: Table, alias: string, predicate: Predicate): string {
  switch (predicate.kind) {
    case 'comparison':
      return comparisonSql(sql, table, alias, predicate);
    case 'not':
      // NOT would leave out the rows for which the test is NULL.
      return `((${predicateSql(sql, table, alias, predicate.part)}) IS NOT TRUE)`;
    case 'related':
      // A join would repeat the row for each related one that matches.
      return `EXISTS (SELECT 1 ${relatedRowsSql(sql, relationNamed(table, predicate.relation), alias, predicate.part)})`;
    default: {
      const parts = predicate.parts.map((part) => predicateSql(sql, table, alias, part));
      return joined(parts, predicate.kind === 'and' ? 'AND' : 'OR');
    }
  }
}

/** The FROM and WHERE of a subquery for the live rows that are related to the row under `owner`, and match. */
export function relatedRowsSql(sql: Sql, relation: Relation, owner: string, part: Predicate | undefined): string {
  const { target, ownColumns, targetColumns, junction } = relation;
  const [alias, link] = [sql.newAlias(), sql.newAlias()];
  const tables = [...(junction ? [sql.table(junction, link)] : []), sql.table(target, alias)];
  const ties = junction
    ? [
        sql.equal(junction.ownColumns, link, ownColumns, owner),
        sql.equal(junction.targetColumns, link, targetColumns, alias),
      ]
    : [sql.equal(targetColumns, alias, ownColumns, owner)];
  const tests = [...ties, ...membership(sql, target, alias), ...(part ? [predicateSql(sql, target, alias, part)] : [])];
  return `FROM ${tables.join(', ')} WHERE ${tests.join(' AND ')}`;
}

function comparisonSql(sql: Sql, table: Table, alias: string, comparison: Comparison): string {
  const { property, operator, value, ignoreCase } = comparison;
  if (operator === 'equals' && !(ignoreCase && typeof value === 'string')) {
    const parts = [...byColumn(table, { [property]: value })];
    return joined(
      parts.map(([column, part]) =>
        part === null ? `${sql.column(column, alias)} IS NULL` : amongSql(sql, column, alias, [part]),
      ),
      'AND',
    );
  }
  const [column, ...others] = columnsOf(table, property);
  if (others.length > 0) throw new DefinitionError(`${table.name}.${property} has several columns. Compare each.`);
  if (operator === 'in') return amongSql(sql, column, alias, value as unknown[]);
  if (operator !== 'equals' && operator !== 'contains' && operator !== 'startsWith')
    return orderSql(sql, column, alias, operator, value);
  // The database may spell the members of an enum otherwise than rows do.
  return familyOfColumn(column) === 'enum' && column.members && !column.transform
    ? amongSql(
        sql,
        column,
        alias,
        membersOf(column).filter((member) => matchesText(member, comparison)),
      )
    : textSql(sql, column, alias, comparison);
}

function matchesText(text: string, { operator, value, ignoreCase }: Comparison): boolean {
  const [whole, part] = [text, value as string].map((one) => (ignoreCase ? one.toLowerCase() : one));
  return operator === 'contains'
    ? whole.includes(part)
    : operator === 'equals'
      ? whole === part
      : whole.startsWith(part);
}

function amongSql(sql: Sql, column: Column, alias: string, given: unknown[]): string {
  const values = given
    .map((value) => comparableValue(sql, column, value))
    .filter((value) => typeof value !== 'symbol')
    .flatMap((value) => spellingsOf(sql, column, value));
  if (values.length === 0) return NEVER;
  const list = values.map((value) => sql.bind(value)).join(', ');
  return `${operand(sql, column, alias)} ${values.length > 1 ? `IN (${list})` : `= ${list}`}`;
}

function orderSql(sql: Sql, column: Column, alias: string, operator: keyof typeof SIGNS, given: unknown): string {
  if (isOutside(sql, column, given))
    return `CONVERT(${operand(sql, column, alias)} USING utf8mb4) ${SIGNS[operator]} ${sql.bind(given)}`;
  const value = comparableValue(sql, column, given);
  const test = `${operand(sql, column, alias)} ${SIGNS[operator]}`;
  if (typeof value !== 'symbol')
    return `${test} ${sql.bind(spellingsOf(sql, column, value).at(operator === 'gte' || operator === 'lt' ? 0 : -1))}`;

  // A number that the column cannot hold is still above or below those that it does.
  const isNumeric = ['integer', 'float', 'decimal'].includes(familyOfColumn(column)) && !column.transform;
  if (!isNumeric || typeof given === 'object' || !NUMBER_TEXT.test(`${given as string}`)) return NEVER;
  const bound = Math.max(-HUGE, Math.min(HUGE, Number(given)));
  return `${test} CAST(${sql.bind(bound)} AS ${sql.dialect === 'mysql' ? 'DOUBLE' : 'numeric'})`;
}

/** SQLite has date-times as text, and its own defaults write whole seconds without a fraction. In ascending order. */
function spellingsOf(sql: Sql, column: Column, value: unknown): unknown[] {
  const isWholeSecond = sql.dialect === 'sqlite' && typeof value === 'string' && value.endsWith('.000');
  return isWholeSecond && familyOfColumn(column) === 'datetime' ? [value.slice(0, -4), value] : [value];
}

/** The same answer on each database: neither a collation nor a wildcard plays a part. */
function textSql(sql: Sql, column: Column, alias: string, { operator, value, ignoreCase }: Comparison): string {
  const text = value as string;
  if (text.includes('\0') || !text.isWellFormed()) return NEVER;
  const name = sql.column(column, alias);
  const between = (body: string, any: string): string =>
    (operator === 'contains' ? any : '') + body + (operator === 'equals' ? '' : any);

  if (sql.dialect === 'sqlite') {
    // SQLite's LIKE and LOWER know the cases of ASCII only.
    const pattern = Array.from(text, (letter) => {
      const cases = ignoreCase ? [letter, letter.toLowerCase(), letter.toUpperCase()] : [letter];
      const single = [...new Set(cases)].filter((one) => [...one].length === 1);
      return single.length > 1 || '*?['.includes(letter) ? `[${single.join('')}]` : letter;
    });
    return `${isText(column) ? name : `CAST(${name} AS text)`} GLOB ${sql.bind(between(pattern.join(''), '*'))}`;
  }
  const pattern = sql.bind(between(text.replace(/[!%_]/g, '!$&'), '%'));
  const fold = (expression: string): string => (ignoreCase ? `LOWER(${expression})` : expression);
  if (sql.dialect === 'postgres') return `${fold(`CAST(${name} AS text)`)} LIKE ${fold(pattern)} ESCAPE '!'`;
  const exact = (expression: string): string => `${fold(`CONVERT(${expression} USING utf8mb4)`)} COLLATE utf8mb4_bin`;
  return `${exact(name)} LIKE ${exact(pattern)} ESCAPE '!'`;
}
