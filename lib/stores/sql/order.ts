import type { OrderTerm, RelationStep } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { familyOfColumn, holdable, MALFORMED, membersOf } from './comparable-values';
import { ROW, type RowQuery } from './driver';
import { relatedRowsSql } from './predicates';
import type { Sql } from './statement';
import { columnsOf, relationNamed, type Column, type Table } from './table';

/** One expression of an order. */
export interface Term {
  /** Says what the values are. */
  readonly column: Column;
  readonly expression: string;
  readonly descending: boolean;
  readonly isNullable: boolean;
  readonly nullsLowest: boolean;
  /** A count or a virtual column, which has no declared type in the database. */
  readonly isComputed: boolean;
  /** It is a subquery, which no index serves. */
  readonly isSubquery: boolean;
}

type Value = Pick<Term, 'column' | 'expression' | 'isNullable' | 'isComputed'>;

export function termsOf(sql: Sql, table: Table, order: readonly OrderTerm[]): Term[] {
  return order.flatMap((term) => {
    const { descending, nullsLowest = false, through = [] } = term;
    return valuesThrough(sql, table, ROW, through, term).map((value) => ({
      ...value,
      descending,
      nullsLowest,
      isSubquery: value.isComputed || through.length > 0,
    }));
  });
}

function valuesThrough(
  sql: Sql,
  table: Table,
  alias: string,
  [step, ...rest]: RelationStep[],
  term: OrderTerm,
): Value[] {
  if (!step) return valuesIn(sql, table, alias, term);
  const relation = relationNamed(table, step.relation);
  if (relation.kind.endsWith('many'))
    throw new DefinitionError(
      `${table.name}.${step.relation} has many rows, so a list cannot be sorted by their values.`,
    );
  const inner = sql.newAlias();
  const rows = relatedRowsSql(sql, relation, alias, step.predicate, inner);
  return valuesThrough(sql, relation.target, inner, rest, term).map((value) => ({
    ...value,
    expression: `(SELECT ${value.expression} ${rows} LIMIT 1)`,
    isNullable: true,
  }));
}

function valuesIn(sql: Sql, table: Table, alias: string, { property, count }: OrderTerm): Value[] {
  if (count) {
    const expression = `(SELECT COUNT(*) ${relatedRowsSql(sql, relationNamed(table, property), alias, count.predicate)})`;
    return [{ column: computedColumn('bigint'), expression, isNullable: false, isComputed: true }];
  }
  const virtual = table.virtualColumns?.find((column) => column.property === property);
  if (virtual) {
    // The declared type need not be the query's: an average is often declared as a plain number.
    const isNumber = ['integer', 'float', 'decimal'].includes(familyOfColumn(virtual));
    const column = computedColumn(isNumber ? 'numeric' : 'text');
    return [{ column, expression: `(${virtual.query(sql.name(alias))})`, isNullable: true, isComputed: true }];
  }
  return columnsOf(table, property).map((column) => ({
    column,
    expression: sql.dialect.sortable(column, sql.operand(column, alias)),
    isNullable: column.isNullable,
    isComputed: false,
  }));
}

function computedColumn(type: string): Column {
  const same = (value: unknown): unknown => value;
  return {
    type,
    name: '',
    property: undefined,
    isNullable: true,
    read: same,
    write: same,
    toDatabase: same,
    fromDatabase: same,
  };
}

/** Where the database puts NULL in the wanted place by itself, it is left to, and can then use an index. */
export function orderBy({ dialect }: Sql, terms: Term[]): RowQuery['order'] {
  return terms.flatMap((term) =>
    term.isNullable && term.nullsLowest === dialect.sortsNullHighest
      ? [{ expression: `(${term.expression} IS NULL)`, descending: term.descending !== term.nullsLowest }, term]
      : term,
  );
}

/** Selects a term's value for a position. */
export function positionSql({ dialect }: Sql, { column, expression, isComputed }: Term): string {
  if (familyOfColumn(column) === 'binary') return dialect.hex(expression);
  return isComputed ? dialect.computedValue(expression) : dialect.exactly(expression);
}

/** What to bind for one value of a position, or a symbol if no row can have given it. */
export function positionValue(sql: Sql, { column, isComputed }: Term, value: unknown): unknown {
  if (value === null) return null;
  if (typeof value !== 'string' && !Number.isFinite(value)) return MALFORMED;
  const family = familyOfColumn(column);
  const { isLooselyTyped } = sql.dialect;
  if (family === 'binary') {
    const digits = /^(?:\\x)?((?:[\da-f]{2})*)$/i.exec(value as string)?.[1];
    return digits === undefined ? MALFORMED : Buffer.from(digits, 'hex');
  }
  // A position is in the database's terms: an enum may be spelt otherwise there, and SQLite may count milliseconds.
  if (family === 'enum' && column.members && !column.transform)
    return membersOf(column).some((member) => String(column.toDatabase(member)) === value) ? value : MALFORMED;
  if (isLooselyTyped && ['date', 'time', 'datetime'].includes(family) && /^-?\d{1,16}$/.test(value as string))
    return value;
  const checked = holdable(sql, isComputed && isLooselyTyped ? computedColumn('text') : column, value);
  // SQLite compares what it has stored, which need not be in the column's declared form.
  return isLooselyTyped && typeof checked !== 'symbol' ? value : checked;
}

/** Whether only the database can tell if a position's value is of the term's type. */
export function isUnvetted({ column, isComputed }: Term): boolean {
  const family = familyOfColumn(column);
  return isComputed || family === 'other' || family === 'json' || (family === 'enum' && !column.members);
}

const nullsComeLast = ({ descending, nullsLowest }: Term): boolean => descending === nullsLowest;

/** Says again, as a plain bound, where `past` begins. Only from that can an index be entered there. */
export function startOf(sql: Sql, term: Term, value: unknown): string[] {
  const hasBound = value !== null && !term.isSubquery && !(term.isNullable && nullsComeLast(term));
  return hasBound ? [`${term.expression} ${term.descending ? '<=' : '>='} ${sql.bind(value)}`] : [];
}

/** Matches the rows that the order puts after a position. */
export function past(sql: Sql, [term, ...rest]: Term[], [value, ...others]: unknown[]): string {
  const { expression, descending, isNullable } = term;
  const [isNull, isNotNull] = [`${expression} IS NULL`, `${expression} IS NOT NULL`];
  const beyond =
    value === null
      ? [nullsComeLast(term) ? '1 = 0' : isNotNull]
      : [
          `${expression} ${descending ? '<' : '>'} ${sql.bind(value)}`,
          ...(isNullable && nullsComeLast(term) ? [isNull] : []),
        ];
  if (rest.length === 0) return `(${beyond.join(' OR ')})`;
  const tied = value === null ? isNull : `${expression} = ${sql.bind(value)}`;
  return `(${beyond.join(' OR ')} OR (${tied} AND ${past(sql, rest, others)}))`;
}
