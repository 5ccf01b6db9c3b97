import type { Row } from '../../../core/support/objects';
import { familyOf, integerRange } from '../../../data/model/column-types';
import { hexOf, keyRows, quoteWith, withWildcards } from './common';
import type { Dialect, Refusal } from './dialect';

export const sqlite: Dialect = {
  name: 'sqlite',

  quote: quoteWith('"'),
  placeholder: () => '?',
  hasBooleans: false,
  literal: (value) =>
    typeof value !== 'string'
      ? `X'${hexOf(value)}'`
      : /^[\w .-]*$/.test(value)
        ? `'${value}'`
        : `CAST(X'${hexOf(value)}' AS text)`,
  exactly: (expression) =>
    `CASE typeof(${expression}) WHEN 'integer' THEN CAST(${expression} AS text) ELSE ${expression} END`,
  // Only a column turns text back into a number, and some drivers give an integer as a bigint.
  computedValue: (expression) =>
    `CASE typeof(${expression}) WHEN 'integer' THEN ${expression} * 1.0 ELSE ${expression} END`,
  hex: (expression) => `CASE WHEN ${expression} IS NOT NULL THEN hex(${expression}) END`,

  integerRange: () => integerRange('bigint'),
  isSinglePrecision: () => false,
  isLooselyTyped: true,
  limitsUnsizedColumns: false,
  // Date-times are text, and SQLite's own defaults write whole seconds without a fraction.
  spellingsOf: ({ type }, value) =>
    typeof value === 'string' && value.endsWith('.000') && familyOf(type) === 'datetime'
      ? [value.slice(0, -4), value]
      : [value],

  operand: (_, column) => column,
  matchesText({ type }, column, test, bind) {
    // LIKE and LOWER know the cases of ASCII only.
    const pattern = Array.from(test.text, (letter) => {
      const cases = test.ignoreCase ? [letter, letter.toLowerCase(), letter.toUpperCase()] : [letter];
      const single = [...new Set(cases)].filter((one) => [...one].length === 1);
      return single.length > 1 || '*?['.includes(letter) ? `[${single.join('')}]` : letter;
    });
    const text = familyOf(type) === 'text' ? column : `CAST(${column} AS text)`;
    return `${text} GLOB ${bind(withWildcards(test, pattern.join(''), '*'))}`;
  },
  concat: (parts) => `(${parts.join(' || ')})`,
  withinMillisecond: (column, value) => `${column} IN (${value}, replace(${value}, '.000', ''))`,
  numberType: 'numeric',

  keyTable: (_, columns, rowCount, bind) => `(VALUES (${keyRows(columns, rowCount, bind).join('), (')}))`,
  bindsAsOne: () => false,
  hasPartialIndexes: true,

  sortable: (_, operand) => operand,
  sortsNullHighest: false,
  needsEndOfPage: false,

  // A writer has the whole database to itself.
  lockClause: () => '',
  readsFromSnapshot: false,
  skipDuplicates: () => ' ON CONFLICT DO NOTHING',
  triggersRunAfterReturning: true,

  refusalOf,
  isTransient: ({ code }) => typeof code === 'string' && code.startsWith('SQLITE_BUSY'),
};

/** Some drivers set no code, so only the message tells. */
function refusalOf({ message }: Row): Refusal | undefined {
  const [, constraint, rest = ''] =
    /(FOREIGN KEY|UNIQUE|NOT NULL|CHECK) constraint failed(?:: (.*))?/s.exec(String(message)) ?? [];
  if (!constraint) return undefined;
  if (constraint === 'FOREIGN KEY') return { kind: 'reference' };
  if (constraint === 'CHECK') return { kind: 'check', check: rest };
  const kind = constraint === 'UNIQUE' ? 'unique' : 'null';
  const list = rest.split('constraint failed: ').at(-1)!;
  const indexName = /^index '([^']+)'$/.exec(list)?.[1];
  if (indexName) return { kind, indexName };
  const columnNames = list.split(', ').map((name) => name.slice(name.indexOf('.') + 1));
  return { kind, columnNames, tableName: list.slice(0, list.indexOf('.')) };
}
