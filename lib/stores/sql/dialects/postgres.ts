import type { ColumnType } from '../../../core/contracts/store';
import type { Row } from '../../../core/support/objects';
import { familyOf, integerRange } from '../../../data/model/column-types';
import { hexOf, isDataException, keyRows, like, lowerIf, quoteWith } from './common';
import type { Bind, Dialect, KeyColumn, Refusal } from './dialect';

const LOCKS = { update: ' FOR NO KEY UPDATE', link: ' FOR SHARE', delete: ' FOR UPDATE' };
const SEQUENCE_EXHAUSTED = '2200H';
const TOO_LONG_FOR_INDEX = '54000';
const LOCK_NOT_AVAILABLE = '55P03';

export const postgres: Dialect = {
  name: 'postgres',

  quote: quoteWith('"'),
  placeholder: (position) => `$${position}`,
  hasBooleans: true,
  literal: (value) =>
    typeof value === 'string'
      ? `E'${value.replace(/[^\w -]/gu, (letter) => `\\U${letter.codePointAt(0)!.toString(16).padStart(8, '0')}`)}'`
      : `decode('${hexOf(value)}', 'hex')`,
  exactly: (expression) => `CAST(${expression} AS text)`,
  computedValue: (expression) => postgres.exactly(expression),
  hex: (expression) => `encode(${expression}, 'hex')`,

  integerRange: ({ type }) => integerRange(type),
  isSinglePrecision: ({ type }) => type === 'real' || type === 'float4',
  isLooselyTyped: false,
  limitsUnsizedColumns: false,
  spellingsOf: (_, value) => [value],

  operand: (type, column) => (type.isArray ? column : operandOfItem(type, column)),
  anyOf: (type, operand, values, bind) =>
    fitArray(type, values) ? `${operand} = ANY(${bind(arrayText(values))})` : undefined,
  matchesText: (_, column, test, bind) =>
    like(`CAST(${column} AS text)`, test, bind, (expression) => lowerIf(test.ignoreCase, expression)),
  hasItem(type, column, item, bind) {
    const operand = operandOfItem(type, 'fw_item');
    if (operand !== 'fw_item')
      return `EXISTS (SELECT 1 FROM unnest(${column}) fw_item WHERE ${operand} = ${bind(item)})`;
    // Only the first form can use a GIN index.
    return fitArray({ type: type.type }, [item])
      ? `${column} @> ${bind(arrayText([item]))}`
      : `${bind(item)} = ANY(${column})`;
  },
  concat: (parts) => `(${parts.join(' || ')})`,
  withinMillisecond: (column, value) => `${column} >= ${value} AND ${column} < ${value} + interval '1 millisecond'`,
  numberType: 'numeric',

  keyTable,
  bindsAsOne,
  hasPartialIndexes: true,

  sortable: (_, operand) => operand,
  sortsNullHighest: true,
  needsEndOfPage: false,

  lockClause: (purpose) => LOCKS[purpose],
  mayShareQuery: (table, bind) =>
    `SELECT relkind IN ('r', 'p') AND has_any_column_privilege(oid, 'UPDATE') AS fw_may FROM pg_class WHERE oid = to_regclass(${bind(table)})`,
  hasRowPolicies: (table) => `row_security_active(to_regclass(${postgres.literal(table)}))`,
  readsFromSnapshot: false,
  skipDuplicates: () => ' ON CONFLICT DO NOTHING',
  commitCheck: { statements: ['SELECT 1'], meansUndone: ({ code }) => code === '25P02' },
  hasTrigger,
  triggersRunAfterReturning: false,

  refusalOf(cause) {
    const refusal = refusalByCode(cause);
    return refusal && { ...refusal, isInTrigger: /^SQL statement /m.test(`${cause.where as string}`) };
  },
  isTransient: ({ code }) => code === '40001' || code === '40P01',
};

/** A view, a rule or a partition may lead to a table with triggers of its own, so those count as having one. */
function hasTrigger(table: string, timing: 'after' | 'any'): string {
  // The second bit of the type marks a BEFORE trigger.
  // OFFSET 0 keeps the planner from also planning a scan of all triggers.
  const triggers = `SELECT 1 FROM pg_catalog.pg_trigger WHERE tgrelid = fw_class.oid AND NOT tgisinternal${timing === 'after' ? ' AND tgtype & 2 = 0' : ''}`;
  return (
    `(SELECT relkind <> 'r' OR relhassubclass OR relhasrules OR EXISTS (${triggers} OFFSET 0) ` +
    `FROM pg_catalog.pg_class fw_class WHERE oid = to_regclass(${postgres.literal(table)}))`
  );
}

/** Rare types are compared as text, which no value can make the database refuse. */
function operandOfItem({ type }: ColumnType, column: string): string {
  // Its cast would add a mask that no row shows.
  if (type === 'inet') return `abbrev(${column})`;
  const isRare = type !== 'jsonb' && ['json', 'other'].includes(familyOf(type));
  return isRare ? `CAST(${column} AS text)` : column;
}

/** Only drivers know how they spell a `Date`, and some would encode JSON or bytes once more. */
function fitArray({ type, isArray }: ColumnType, values: readonly unknown[]): boolean {
  return !isArray && !['json', 'binary'].includes(familyOf(type)) && values.every((value) => typeof value !== 'object');
}

/** As text, every driver passes an array on unchanged, and the database takes its type from where it stands. */
function arrayText(values: readonly unknown[]): string {
  const items = values.map((value) =>
    typeof value === 'string' ? `"${/["\\]/.test(value) ? value.replace(/["\\]/g, '\\$&') : value}"` : value,
  );
  return `{${items.join()}}`;
}

function bindsAsOne({ type, values }: KeyColumn): boolean {
  return fitArray(type, values);
}

/** A query that finds no row gives each column the type and collation of the real one. */
function keyTable(table: string, columns: readonly KeyColumn[], rowCount: number, bind: Bind): string {
  const nothing = `FROM ${table} WHERE 1 = 0`;
  if (columns.length === 0 || !columns.every(bindsAsOne)) {
    const types = columns.map(({ isCaseless, operand }) => `(SELECT ${lowerIf(isCaseless, operand)} ${nothing})`);
    return `(VALUES (${[[-1, ...types].join(', '), ...keyRows(columns, rowCount, bind)].join('), (')}))`;
  }
  // The inner COALESCE turns a domain into its base type, so that the domain's checks do not refuse a key.
  const arrays = columns.map(
    ({ operand, values }) =>
      `COALESCE(${bind(arrayText(values))}, ARRAY(SELECT COALESCE(${operand}, NULL) ${nothing}))`,
  );
  const parts = columns.map((_, at) => `part${at}`);
  const selected = columns.map(({ isCaseless }, at) => `${lowerIf(isCaseless, parts[at])} AS column${at + 2}`);
  return (
    `(SELECT CAST(place - 1 AS integer) AS column1, ${selected.join(', ')} ` +
    `FROM unnest(${arrays.join(', ')}) WITH ORDINALITY AS fw_parts (${parts.join(', ')}, place))`
  );
}

function refusalByCode(cause: Row): Refusal | undefined {
  const { code, constraint, column, detail, message, routine } = cause;
  const columnNames = typeof column === 'string' ? [column] : undefined;
  switch (code) {
    case '23503':
    case '23001':
      return { kind: 'reference', columnNames: keyColumnsIn(detail) };
    case '23505':
      return { kind: 'unique', indexName: constraint as string | undefined, columnNames: keyColumnsIn(detail) };
    case '23502':
      return { kind: 'null', columnNames };
    case '23514':
    case '23P01':
      return { kind: 'check', check: constraint as string | undefined };
    case '42501':
      // A missing privilege has the same code.
      return routine === 'ExecWithCheckOptions' || /row-level security policy for/.test(String(message))
        ? { kind: 'policy' }
        : undefined;
    case LOCK_NOT_AVAILABLE:
      return { kind: 'busy' };
    case TOO_LONG_FOR_INDEX:
      return { kind: 'value', indexedLength: 600 };
    case SEQUENCE_EXHAUSTED:
      return undefined;
    default: {
      const size = code === '22001' ? /\((\d+)\)$/.exec(String(message))?.[1] : undefined;
      return isDataException(cause)
        ? {
            kind: 'value',
            columnNames,
            isBadSyntax: code === '22P02' || code === '22007',
            columnLength: size ? Number(size) : undefined,
          }
        : undefined;
    }
  }
}

/** Reads a detail such as `Key (a, "B")=(1, 2) already exists.` */
function keyColumnsIn(detail: unknown): string[] {
  const key =
    typeof detail === 'string' ? detail.slice(detail.indexOf('(') + 1, Math.max(0, detail.indexOf(')=('))) : '';
  return (key.match(/"[^"]+"|[\p{L}\d$_]+/gu) ?? []).map((word) => word.replaceAll('"', ''));
}
