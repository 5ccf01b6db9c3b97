import type { Row } from '../../../core/support/objects';
import { familyOf, integerRange } from '../../../data/model/column-types';
import { hexOf, isDataException, keyRows, like, lowerIf, quoteWith } from './common';
import type { Dialect, Refusal } from './dialect';

const SORTED_AS: Record<string, string | undefined> = { enum: 'CHAR', float: 'DOUBLE' };
const ILLEGAL_MIX_OF_COLLATIONS: unknown[] = [1267, 1270, 1271];
const COUNTER_EXHAUSTED = 167;
const LOCK_WAIT_TIMEOUT = 1205;
const NO_SUCH_SAVEPOINT = 1305;

const widen = (expression: string): string => `CONVERT(${expression} USING utf8mb4)`;

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  name: 'mysql',

  quote: quoteWith('`'),
  placeholder: () => '?',
  hasBooleans: false,
  literal: (value) =>
    typeof value !== 'string'
      ? `X'${hexOf(value)}'`
      : /^[\w .-]*$/.test(value)
        ? `'${value}'`
        : `_utf8mb4 X'${hexOf(value)}'`,
  exactly: (expression) => `CAST(${expression} AS CHAR)`,
  computedValue: (expression) => mysql.exactly(expression),
  hex: (expression) => `HEX(${expression})`,

  integerRange: ({ type, isUnsigned }) => integerRange(type, isUnsigned),
  isSinglePrecision: ({ type, precision = 0, scale }) => type === 'float' && (precision <= 24 || scale !== undefined),
  isLooselyTyped: false,
  limitsUnsizedColumns: true,
  spellingsOf: (_, value) => [value],

  operand: (_, column) => column,
  matchesText: (_, column, test, bind) =>
    like(column, test, bind, (expression) => `${lowerIf(test.ignoreCase, widen(expression))} COLLATE utf8mb4_bin`),
  concat: (parts) => `CONCAT(${parts.join(', ')})`,
  withinMillisecond: (column, value) => `${column} >= ${value} AND ${column} < ${value} + INTERVAL 1000 MICROSECOND`,
  numberType: 'DOUBLE',
  characterSets: {
    isMismatch: ({ errno }) => ILLEGAL_MIX_OF_COLLATIONS.includes(errno),
    query: (first, path, bind) =>
      `SELECT ${first}, COLUMN_NAME AS fw_column, CHARACTER_SET_NAME AS fw_set FROM information_schema.COLUMNS ` +
      `WHERE TABLE_SCHEMA = ${path.length > 1 ? bind(path[0]) : 'DATABASE()'} AND TABLE_NAME = ${bind(path.at(-1))}`,
    outsiders: {
      ascii: /[^\0-\x7f]/,
      // It is really Windows-1252.
      latin1: /[^\0-\x7f\x81\x8d\x8f\x90\x9d\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/,
      utf8: /[\ud800-\udbff]/,
      utf8mb3: /[\ud800-\udbff]/,
    },
    widen,
  },

  // A first query that finds no row gives each text the collation of the real column.
  keyTable(table, columns, rowCount, bind) {
    const types = columns.map(
      ({ type, operand }, at) => `${familyOf(type.type) === 'text' ? operand : 'NULL'} AS column${at + 2}`,
    );
    const rows = [
      `${['-1 AS column1', ...types].join(', ')} FROM ${table} WHERE 1 = 0`,
      ...keyRows(columns, rowCount, bind),
    ];
    return `(SELECT ${rows.join(' UNION ALL SELECT ')})`;
  },
  bindsAsOne: () => false,
  // Most collations also ignore trailing spaces.
  weightOf: (text) => `HEX(WEIGHT_STRING(IF(${text} = RTRIM(${text}), RTRIM(${text}), ${text})))`,
  hasPartialIndexes: false,

  // An enum is sorted by number but compared as text, and a FLOAT is not given back as it is stored.
  sortable({ type }, operand) {
    const cast = SORTED_AS[familyOf(type)];
    return cast ? `CAST(${operand} AS ${cast})` : operand;
  },
  sortsNullHighest: false,
  needsEndOfPage: true,

  lockClause: (purpose) => (purpose === 'link' ? ' LOCK IN SHARE MODE' : ' FOR UPDATE'),
  readsFromSnapshot: true,
  skipDuplicates: (column) => ` ON DUPLICATE KEY UPDATE ${column} = ${column}`,
  // Outside a transaction, a savepoint is gone as soon as it is set.
  commitCheck: {
    statements: ['SAVEPOINT fw_check', 'RELEASE SAVEPOINT fw_check'],
    meansUndone: ({ errno }) => errno === NO_SUCH_SAVEPOINT,
  },
  triggersRunAfterReturning: false,

  refusalOf,
  isTransient: ({ errno }) => errno === 1213 || errno === 1020,
};

function refusalOf(cause: Row): Refusal | undefined {
  const text = String(cause.message);
  switch (cause.errno) {
    case 1451:
      return { kind: 'reference' };
    case 1452:
      return { kind: 'reference', columnNames: /FOREIGN KEY \(`(.+?)`\)/.exec(text)?.[1].split('`, `') };
    case 1062:
      return {
        kind: 'unique',
        indexName: text
          .slice(text.lastIndexOf(" '") + 2, -1)
          .split('.')
          .at(-1),
      };
    case 1048:
    case 1364:
      return { kind: 'null', columnNames: [text.split("'")[1]] };
    case 3819:
    case 4025:
      return { kind: 'check', check: /constraint [`'](.+?)[`']/i.exec(text)?.[1] };
    case LOCK_WAIT_TIMEOUT:
      return { kind: 'busy' };
    case COUNTER_EXHAUSTED:
      return undefined;
    default: {
      if (!isDataException(cause) && cause.errno !== 1265 && cause.errno !== 1366) return undefined;
      const column = /['`]([^'`]+)['`] at row \d+$/.exec(text)?.[1];
      return { kind: 'value', columnNames: column ? [column] : undefined };
    }
  }
}
