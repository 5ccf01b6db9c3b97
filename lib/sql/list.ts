import type { EntityManager, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { ListQuery, Values } from '../contracts/store';
import { byColumn, columnsOf } from '../typeorm/tables';
import { ENTITY, rowsWithEntities } from './find';
import { comparableValue, familyOfColumn, holdable, operand } from './comparable-values';
import { Sql, type Column } from './statement';

/** One column of an order. NULL counts as the highest value, on every database. */
interface Term {
  column: Column;
  expression: string;
  descending: boolean;
}

function rowsWhere(sql: Sql, metadata: EntityMetadata, where: Values): SelectQueryBuilder<ObjectLiteral> {
  const builder = sql.manager.createQueryBuilder(metadata.target, ENTITY);
  for (const [column, given] of byColumn(metadata, where)) {
    const value = given === null ? null : comparableValue(sql, column, given);
    const test = value === null ? 'IS NULL' : typeof value === 'symbol' ? 'IS NULL AND 1 = 0' : `= ${sql.bind(value)}`;
    builder.andWhere(`${operand(sql, column, ENTITY)} ${test}`);
  }
  return builder;
}

export function count(manager: EntityManager, metadata: EntityMetadata, where: Values): Promise<number> {
  const sql = new Sql(manager);
  return rowsWhere(sql, metadata, where).setParameters(sql.parameters).getCount();
}

export async function list(
  manager: EntityManager,
  metadata: EntityMetadata,
  { where, order, after, offset, limit }: ListQuery,
): Promise<{ row: object; position: unknown[] }[] | undefined> {
  const sql = new Sql(manager);
  const builder = rowsWhere(sql, metadata, where).offset(offset).limit(limit);
  const terms = order.flatMap(({ property, descending }) =>
    columnsOf(metadata, property).map((column): Term => ({ column, descending, expression: sortable(sql, column) })),
  );

  terms.forEach(({ column, expression, descending }, index) => {
    const sortKeys = [...(column.isNullable ? [`(${expression} IS NULL)`] : []), expression];
    sortKeys.forEach((sortKey, part) => {
      builder
        .addSelect(sortKey, `fw_sort${index}_${part}`)
        .addOrderBy(`fw_sort${index}_${part}`, descending ? 'DESC' : 'ASC');
    });
    builder.addSelect(exactly(sql, expression), `fw_position${index}`);
  });
  if (after) {
    const values =
      after.length === terms.length ? after.map((value, index) => positionValue(sql, terms[index], value)) : undefined;
    if (!values || values.some((value) => typeof value === 'symbol')) return undefined;
    builder.andWhere(past(sql, terms, values));
  }

  const pairs = await rowsWithEntities(sql, metadata, builder.setParameters(sql.parameters));
  return pairs.map(({ raw, entity }) => ({
    row: entity,
    position: terms.map((_, index) => raw[`fw_position${index}`]),
  }));
}

/** MariaDB sorts an enum by number but compares it as text, and cannot give back a FLOAT as it has stored it. */
function sortable(sql: Sql, column: Column): string {
  const cast = sql.dialect === 'mysql' && { enum: 'CHAR', float: 'DOUBLE' }[familyOfColumn(column) as string];
  return cast ? `CAST(${operand(sql, column, ENTITY)} AS ${cast})` : operand(sql, column, ENTITY);
}

/** The database's own text keeps the microseconds and large integers that the driver would round. */
function exactly(sql: Sql, expression: string): string {
  if (sql.dialect !== 'sqlite') return `CAST(${expression} AS ${sql.dialect === 'mysql' ? 'CHAR' : 'text'})`;
  return `CASE typeof(${expression}) WHEN 'integer' THEN CAST(${expression} AS text) ELSE ${expression} END`;
}

function positionValue(sql: Sql, { column }: Term, value: unknown): unknown {
  if (value === null) return null;
  if (typeof value !== 'string' && !Number.isFinite(value)) return Symbol('malformed');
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
