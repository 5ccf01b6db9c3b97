import type { JsonSchema } from '../../core/contracts/field';
import type { ListQuery } from '../../core/contracts/store-queries';
import { DefinitionError } from '../../core/errors/definition-error';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';

/** The rows in scope, and the request that asks for some of them. */
export interface PageSource {
  /** The request's query. */
  readonly query: URLSearchParams;
  /** The order that the request asks for, ending with the primary key. Flip each `descending` to list backwards. */
  readonly order: ListQuery['order'];
  /** The request's own URL with these parameters set, or removed by `undefined`. */
  link(changes: Record<string, string | number | undefined>): string;
  /** How many rows meet the request's filters. It costs one query. */
  count(): Promise<number>;
  /** Some of those rows, each with a `position` to pass as `after`. It gives `undefined` for an `after` that is none. */
  list(
    part: Partial<Pick<ListQuery, 'order' | 'after' | 'offset' | 'limit'>>,
  ): Promise<{ row: object; position: unknown[] }[] | undefined>;
}

/** What a paginator makes of a request. */
export interface Page {
  /** The stored rows to write out. */
  rows: object[];
  /** What stands beside `results` in the response. */
  envelope: Record<string, unknown>;
}

/**
 * A style of pagination. Implement it for one of your own.
 *
 * @example
 * ```ts
 * const firstTen: Pagination = {
 *   parameters: {},
 *   envelope: { hasMore: { type: 'boolean' } },
 *   async paginate(source) {
 *     const found = (await source.list({ limit: 11 })) ?? [];
 *     return { rows: found.slice(0, 10).map(({ row }) => row), envelope: { hasMore: found.length > 10 } };
 *   },
 * };
 * ```
 */
export interface Pagination {
  /** Reads the request's query, and fetches its page. */
  paginate(source: PageSource): Promise<Page>;
  /** The schema of each query parameter that it reads, for Swagger. */
  readonly parameters: Record<string, JsonSchema>;
  /** The schema of each key that it puts beside `results`, for Swagger. */
  readonly envelope: Record<string, JsonSchema>;
}

/** The options that every style of pagination takes. */
export interface PageSizeOptions {
  /** The rows on a page, unless the client asks for another number. 100 by default. */
  pageSize?: number;
  /** The most that a client may ask for. 1,000 by default, or `pageSize` if that is more. */
  maxPageSize?: number;
}

/** The schemas of the links that every style puts beside its rows. */
export const LINKS = {
  next: { type: 'string', format: 'uri', nullable: true },
  previous: { type: 'string', format: 'uri', nullable: true },
};

export function wholeNumber(text: string | null): number | undefined {
  return text !== null && /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/** `parameters` has the name of each query parameter, by the option that sets it. */
export function checkPageOptions(style: string, options: object, parameters: Record<string, unknown>): void {
  const names = Object.values(parameters);
  const mistake = firstMistake(
    typeof options !== 'object' && `${style} takes its options as an object, as in { pageSize: 20 }.`,
    unknownOption(style, options, ['pageSize', 'maxPageSize', ...Object.keys(parameters)]),
    !names.every((name, index) => typeof name === 'string' && names.indexOf(name) === index) &&
      `${style}: ${Object.keys(parameters).join(' and ')} must be two different names.`,
  );
  if (mistake) throw new DefinitionError(mistake);
}

/** A size that is missing or no positive number gives the default, and one that is too large the maximum. */
export function pageSizes(
  { maxPageSize, pageSize = Math.min(100, maxPageSize ?? 100) }: PageSizeOptions,
  parameter: string,
): { read(source: PageSource): number; schema: JsonSchema } {
  const maximum = maxPageSize ?? Math.max(pageSize, 1000);
  if (![pageSize, maximum].every(Number.isInteger) || pageSize < 1 || maximum < pageSize) {
    throw new DefinitionError('pageSize must be a whole number from 1 to maxPageSize.');
  }
  return {
    read: ({ query }) => Math.min(wholeNumber(query.get(parameter)) || pageSize, maximum),
    schema: { type: 'integer', minimum: 1, maximum, default: pageSize },
  };
}

const positionless = new WeakSet<Pagination>();

/** Says that a paginator reads no row's position, so that the store need not fetch any. */
export function withoutPositions(pagination: Pagination): Pagination {
  positionless.add(pagination);
  return pagination;
}

export function usesPositions(pagination: Pagination | false): boolean {
  return pagination !== false && !positionless.has(pagination);
}
