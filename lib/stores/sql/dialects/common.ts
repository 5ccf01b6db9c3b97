import type { Row } from '../../../core/support/objects';
import type { Bind, KeyColumn, TextTest } from './dialect';

export function quoteWith(quote: string): (identifier: string) => string {
  return (identifier) =>
    quote + (identifier.includes(quote) ? identifier.replaceAll(quote, quote + quote) : identifier) + quote;
}

export function hexOf(value: string | Uint8Array): string {
  return Buffer.from(value).toString('hex');
}

/** Puts a wildcard on each side where the test allows further text. */
export function withWildcards({ operator }: TextTest, pattern: string, wildcard: string): string {
  return (operator === 'contains' ? wildcard : '') + pattern + (operator === 'equals' ? '' : wildcard);
}

/** A LIKE test, of both sides as `prepare` makes them. */
export function like(column: string, test: TextTest, bind: Bind, prepare: (expression: string) => string): string {
  const pattern = bind(withWildcards(test, test.text.replace(/[!%_]/g, '!$&'), '%'));
  return `${prepare(column)} LIKE ${prepare(pattern)} ESCAPE '!'`;
}

export function lowerIf(isCaseless: boolean, expression: string): string {
  return isCaseless ? `LOWER(${expression})` : expression;
}

/** The rows of a table of keys, each as a list of its number and its values. */
export function keyRows(columns: readonly KeyColumn[], rowCount: number, bind: Bind): string[] {
  return Array.from({ length: rowCount }, (_, row) =>
    [row, ...columns.map(({ isCaseless, values }) => lowerIf(isCaseless, bind(values[row])))].join(', '),
  );
}

/** SQL's class of errors for a value that is not of its type. */
export function isDataException({ code, sqlState = code }: Row): boolean {
  return /^22...$/.test(String(sqlState));
}
