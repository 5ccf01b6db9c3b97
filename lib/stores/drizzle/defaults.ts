import type { Column } from 'drizzle-orm';
import { familyOf, type ColumnType } from '../../data/model/column-types';
import { isDate } from '../../core/support/objects';
import { textOf } from './table-config';
import { isSql } from './type-guards';

const LITERAL = /^\(*(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?)|(true|false))(?:::[\w ".]+(?:\([\d, ]+\))?)?\)*$/i;

/** A default in SQL that is only a literal, as `drizzle-kit pull` writes them: `'en'::text`, `0` or `true`. */
function literalOf({ default: fallback }: Column): string | undefined {
  const [, text, number, flag] = (isSql(fallback) && LITERAL.exec(textOf(fallback).trim())) || [];
  return text?.replaceAll("''", "'") ?? number ?? flag?.toLowerCase();
}

/** Whether a function or an expression makes the default anew for each row. */
export function hasMadeDefault(column: Column): boolean {
  return column.defaultFn !== undefined || (isSql(column.default) && literalOf(column) === undefined);
}

/** The default as a row would hold it, if it is always the same. */
export function constantDefault(column: Column, { type, holds, isArray, transform }: ColumnType): unknown {
  const { default: fallback, defaultFn } = column;
  if (defaultFn) return undefined;
  if (typeof fallback === 'bigint') return String(fallback);
  if (typeof fallback !== 'object' || isDate(fallback)) return fallback;

  const literal = literalOf(column);
  if (literal === undefined || isArray || transform) return undefined;
  if (holds === 'boolean') return /^(?:t|1)/.test(literal);
  if (holds === 'number') return Number(literal);
  // The database works out a date such as 'now'.
  return ['text', 'enum', 'uuid', 'integer', 'decimal'].includes(familyOf(type)) ? literal : undefined;
}
