import type { Comparison, Predicate } from '../../core/contracts/condition';
import { DefinitionError } from '../../core/errors/definition-error';
import { NUMBER_TEXT } from '../../core/fields/numbers';
import { comparableValue, familyOfColumn, isOutside, isStorableText, itemOf, membersOf } from './comparable-values';
import type { TextTest } from './dialects/dialect';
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

/** What the live rows of a table under `alias` must pass to match a predicate. */
export function liveRowTests(sql: Sql, table: Table, alias: string, predicate: Predicate | undefined): string[] {
  return [...membership(sql, table, alias), ...(predicate ? [predicateSql(sql, table, alias, predicate)] : [])];
}

/** The FROM and WHERE of a subquery for the live rows that are related to the row under `owner`, and match. */
export function relatedRowsSql(
  sql: Sql,
  relation: Relation,
  owner: string,
  part: Predicate | undefined,
  alias = sql.newAlias(),
): string {
  const { target, ownColumns, targetColumns, junction } = relation;
  const link = sql.newAlias();
  const tables = [...(junction ? [sql.table(junction, link)] : []), sql.table(target, alias)];
  const ties = junction
    ? [
        sql.equal(junction.ownColumns, link, ownColumns, owner),
        sql.equal(junction.targetColumns, link, targetColumns, alias),
      ]
    : [sql.equal(targetColumns, alias, ownColumns, owner)];
  const tests = [...ties, ...liveRowTests(sql, target, alias, part)];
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
      // A foreign key refers to no row as soon as one of its parts is NULL.
      value === null ? 'OR' : 'AND',
    );
  }
  const [column, ...others] = columnsOf(table, property);
  if (others.length > 0) throw new DefinitionError(`${table.name}.${property} has several columns. Compare each.`);
  if (comparison.asItem) return itemSql(sql, table, column, alias, value);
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
    .flatMap((value) => sql.dialect.spellingsOf(column, value));
  if (values.length === 0) return NEVER;
  const operand = sql.operand(column, alias);
  if (values.length === 1) return `${operand} = ${sql.bindOrSpell(values[0])}`;
  return (
    sql.dialect.anyOf?.(column, operand, values, sql.bindOrSpell) ??
    `${operand} IN (${values.map(sql.bindOrSpell).join(', ')})`
  );
}

/** Tests an array column for one item. TypeORM's `simple-array` and MySQL's SET are text with commas. */
function itemSql(sql: Sql, table: Table, column: Column, alias: string, given: unknown): string {
  const { dialect } = sql;
  const name = sql.column(column, alias);
  if (column.type === 'simple-array' || column.type === 'set') {
    const text = `${given as string}`;
    if (typeof given === 'object' || text.includes(',') || !isStorableText(text)) return NEVER;
    const test = { operator: 'contains', text: `,${text},`, ignoreCase: false } as const;
    // An empty list is stored as the empty text.
    return `(${name} <> '' AND ${dialect.matchesText(column, dialect.concat(["','", name, "','"]), test, sql.bindOrSpell)})`;
  }
  if (!column.isArray || !dialect.hasItem)
    throw new DefinitionError(`${table.name}.${column.property} is no array column, so it has no items to look for.`);
  const item = comparableValue(sql, itemOf(column), given);
  return typeof item === 'symbol' ? NEVER : dialect.hasItem(column, name, item, sql.bindOrSpell);
}

function orderSql(sql: Sql, column: Column, alias: string, operator: keyof typeof SIGNS, given: unknown): string {
  if (isOutside(sql, column, given))
    return `${sql.dialect.characterSets!.widen(sql.operand(column, alias))} ${SIGNS[operator]} ${sql.bindOrSpell(given)}`;
  const value = comparableValue(sql, column, given);
  const test = `${sql.operand(column, alias)} ${SIGNS[operator]}`;
  if (typeof value !== 'symbol')
    return `${test} ${sql.bindOrSpell(sql.dialect.spellingsOf(column, value).at(operator === 'gte' || operator === 'lt' ? 0 : -1))}`;

  // A number that the column cannot hold is still above or below those that it does.
  const isNumeric = ['integer', 'float', 'decimal', 'year'].includes(familyOfColumn(column)) && !column.transform;
  if (!isNumeric || typeof given === 'object' || !NUMBER_TEXT.test(`${given as string}`)) return NEVER;
  const bound = Math.max(-HUGE, Math.min(HUGE, Number(given)));
  return `${test} CAST(${sql.bindOrSpell(bound)} AS ${sql.dialect.numberType})`;
}

function textSql(sql: Sql, column: Column, alias: string, { operator, value, ignoreCase = false }: Comparison): string {
  const test = { operator, text: value, ignoreCase } as TextTest;
  return isStorableText(test.text)
    ? sql.dialect.matchesText(column, sql.column(column, alias), test, sql.bindOrSpell)
    : NEVER;
}
