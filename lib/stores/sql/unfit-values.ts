// PostgreSQL does not say which column refused a value, and no database says which row did.
import type { Values } from '../../core/contracts/store';
import { comparableValue, familyOfColumn, isStorableText, itemOf } from './comparable-values';
import type { Refusal } from './dialects/dialect';
import type { Sql } from './statement';
import { byColumn, isInOwnTable, type Column, type Table } from './table';

/**
 * The columns that cannot hold what a row gives them, by their declared types. With `goesByRefusal` it goes by what the
 * refusal says instead, since a model need not declare every limit.
 */
export function unfitColumns(
  sql: Sql,
  table: Table,
  values: Values,
  refusal: Refusal,
  goesByRefusal: boolean,
): Column[] {
  return Object.keys(values).flatMap((property) => {
    const relation = table.relations.get(property);
    if (relation && !isInOwnTable(relation)) return [];
    try {
      const parts = [...byColumn(table, { [property]: values[property] })];
      return parts
        .filter(([column, value]) => isUnfit(sql, column, value, refusal, goesByRefusal))
        .map(([column]) => column);
    } catch {
      // The caller must hear of the refusal, even if it cannot be traced.
      return [];
    }
  });
}

function isUnfit(sql: Sql, column: Column, value: unknown, refusal: Refusal, goesByRefusal: boolean): boolean {
  if (value === null) return false;
  if (column.isArray && Array.isArray(value))
    return value.flat(Infinity).some((item) => isUnfit(sql, itemOf(column), item, refusal, goesByRefusal));
  const family = familyOfColumn(column);
  const stored = column.toDatabase(value);
  if (family === 'json')
    return /\\u(?:0000|d[89a-f])/.test(typeof stored === 'string' ? stored : JSON.stringify(stored));
  if (family === 'binary') return (stored as Uint8Array).length > (column.length ?? Infinity);
  // A type that we cannot vet, such as `cidr`, may refuse any text.
  if (family === 'other') return goesByRefusal && refusal.isBadSyntax === true && typeof stored === 'string';
  if (family === 'text') {
    const text = String(stored);
    const longest =
      (goesByRefusal ? (refusal.indexedLength ?? (column.length ? undefined : refusal.columnLength)) : column.length) ??
      Infinity;
    return !isStorableText(text) || (text.length > longest && [...text.trimEnd()].length > longest);
  }
  if (typeof comparableValue(sql, column, value) === 'symbol') return true;
  const { precision, scale = 0 } = column;
  return (
    family === 'decimal' &&
    precision !== undefined &&
    Math.abs(Number(stored)) >= 10 ** (precision - scale) - 0.5 * 10 ** -scale
  );
}

/**
 * Whether what a row gives a column is certain to fit it, once `unfitColumns` has found nothing. A refusal that names
 * the column is then about another value, such as a listener's, or one that a trigger writes to a column of that name.
 */
export function surelyFits(table: Table, column: Column, values: Values): boolean {
  const relation = [...table.relations.values()].find((one) => one.ownColumns.includes(column) && isInOwnTable(one));
  if (relation && values[relation.property] !== undefined) return false;
  const value = column.property === undefined ? undefined : values[column.property];
  if (value === undefined || value === null) return true;
  const family = column.transform ? 'other' : familyOfColumn(column);
  // Other characters may be outside the column's character set.
  return (
    family === 'integer' ||
    (family === 'text' && column.length !== undefined && /^[ -~\n\r\t]*$/.test(`${value as string}`))
  );
}
