import { createHash } from 'node:crypto';
import type { JsonSchema } from '../../core/contracts/field';
import type { ListQuery } from '../../core/contracts/store-queries';
import { DefinitionError } from '../../core/errors/definition-error';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';
import { notFound } from '../refusal';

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

const LINKS = {
  next: { type: 'string', format: 'uri', nullable: true },
  previous: { type: 'string', format: 'uri', nullable: true },
};
const COUNT_AND_LINKS = { count: { type: 'integer' }, ...LINKS };

function wholeNumber(text: string | null): number | undefined {
  return text !== null && /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/** `parameters` has the name of each query parameter, by the option that sets it. */
function checkOptions(style: string, options: object, parameters: Record<string, unknown>): void {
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
function pageSizes(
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

/** Past this offset a page is unlikely to exist, and the count tells so more cheaply than a sort of the whole table. */
const FAR = 1_000_000;

/** The rows of a page, and the number of all. A page that is not full has told that number already. */
async function countedRows(source: PageSource, offset: number, limit: number, known?: number): Promise<[object[], number]> {
  const counted = known ?? (offset > FAR ? await source.count() : undefined);
  const rows = counted === undefined || offset < counted ? (await source.list({ offset, limit }))!.map(({ row }) => row) : [];
  const isLast = rows.length < limit && (rows.length > 0 || offset === 0);
  if (isLast) return [rows, offset + rows.length];
  // Rows may have been deleted between the two queries.
  return [rows, Math.max(counted ?? (await source.count()), rows.length > 0 ? offset + rows.length : 0)];
}

/** `?page=2`, answered with `count`, `next`, `previous` and `results`. */
export function byPageNumber(
  options: PageSizeOptions & { pageQueryParam?: string; pageSizeQueryParam?: string } = {},
): Pagination {
  const { pageQueryParam = 'page', pageSizeQueryParam = 'page_size' } = options;
  checkOptions('pageNumberPagination', options, { pageQueryParam, pageSizeQueryParam });
  const sizes = pageSizes(options, pageSizeQueryParam);
  return {
    parameters: { [pageQueryParam]: { type: 'integer', minimum: 1 }, [pageSizeQueryParam]: sizes.schema },
    envelope: COUNT_AND_LINKS,
    async paginate(source) {
      const size = sizes.read(source);
      const pagesFor = (count: number): number => Math.max(Math.ceil(count / size), 1);
      const asked = source.query.get(pageQueryParam) || '1';
      const known = wholeNumber(asked) ? undefined : await source.count();
      const page = asked === 'last' ? pagesFor(known!) : wholeNumber(asked);
      const [rows, count] = page ? await countedRows(source, (page - 1) * size, size, known) : [[], known!];
      const lastPage = pagesFor(count);
      if (!page || page > lastPage) throw notFound(`There is no such page. Ask for one from 1 to ${lastPage}.`);
      const linkTo = (other: number): string | null =>
        other < 1 || other > lastPage ? null : source.link({ [pageQueryParam]: other === 1 ? undefined : other });
      return {
        rows,
        envelope: { count, next: linkTo(page + 1), previous: linkTo(page - 1) },
      };
    },
  };
}

/** `?limit=20&offset=40`, answered with `count`, `next`, `previous` and `results`. */
export function byOffset(
  options: PageSizeOptions & { limitQueryParam?: string; offsetQueryParam?: string } = {},
): Pagination {
  const { limitQueryParam = 'limit', offsetQueryParam = 'offset' } = options;
  checkOptions('limitOffsetPagination', options, { limitQueryParam, offsetQueryParam });
  const sizes = pageSizes(options, limitQueryParam);
  return {
    parameters: { [limitQueryParam]: sizes.schema, [offsetQueryParam]: { type: 'integer', minimum: 0 } },
    envelope: COUNT_AND_LINKS,
    async paginate(source) {
      const limit = sizes.read(source);
      const offset = wholeNumber(source.query.get(offsetQueryParam)) ?? 0;
      const [rows, count] = await countedRows(source, offset, limit);
      const linkTo = (other: number): string =>
        source.link({ [limitQueryParam]: limit, [offsetQueryParam]: other > 0 ? other : undefined });
      const envelope = {
        count,
        next: offset + limit < count ? linkTo(offset + limit) : null,
        previous: offset > 0 ? linkTo(offset - limit) : null,
      };
      return { rows, envelope };
    },
  };
}

/** Without a position, a cursor starts from the first row, or backwards from the last. */
type Cursor = [isBackwards: boolean, position?: unknown[]];

/** Tells a damaged cursor, or one made for another order. It is no secret: the store vets the position anyway. */
function checksumOf(payload: string, order: ListQuery['order']): string {
  return createHash('sha256')
    .update(JSON.stringify([payload, order]))
    .digest('base64url')
    .slice(0, 8);
}

function encodeCursor(cursor: Cursor, order: ListQuery['order']): string {
  const payload = Buffer.from(JSON.stringify(cursor)).toString('base64url');
  return checksumOf(payload, order) + payload;
}

function decodeCursor(text: string, order: ListQuery['order']): Cursor | undefined {
  const payload = text.slice(8);
  if (text.slice(0, 8) !== checksumOf(payload, order)) return undefined;
  try {
    const [isBackwards, position] = JSON.parse(Buffer.from(payload, 'base64url').toString()) as unknown[];
    return typeof isBackwards === 'boolean' && (position === undefined || Array.isArray(position))
      ? [isBackwards, position]
      : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a style puts positions into its links. Only cursors do without a count. */
export function givesCursors(pagination: Pagination | false): boolean {
  return pagination !== false && pagination.envelope === LINKS;
}

const withoutPositions = new WeakSet<Pagination>();

/** Says that a paginator never reads the position of a row, so that the store need not fetch any. */
export function countsOnly(pagination: Pagination): Pagination {
  withoutPositions.add(pagination);
  return pagination;
}

export function readsPositions(pagination: Pagination | false): boolean {
  return pagination !== false && !withoutPositions.has(pagination);
}

/** `?cursor=…`, answered with `next`, `previous` and `results`. Inserts between two requests shift no page. */
export function byCursor(
  options: PageSizeOptions & { cursorQueryParam?: string; pageSizeQueryParam?: string } = {},
): Pagination {
  const { cursorQueryParam = 'cursor', pageSizeQueryParam = 'page_size' } = options;
  checkOptions('cursorPagination', options, { cursorQueryParam, pageSizeQueryParam });
  const sizes = pageSizes(options, pageSizeQueryParam);
  return {
    parameters: { [cursorQueryParam]: { type: 'string' }, [pageSizeQueryParam]: sizes.schema },
    envelope: LINKS,
    async paginate(source) {
      const size = sizes.read(source);
      const text = source.query.get(cursorQueryParam);
      const cursor = text ? decodeCursor(text, source.order) : ([false] satisfies Cursor);
      const [isBackwards = false, after] = cursor ?? [];
      const order = source.order.map((term) => ({ ...term, descending: term.descending !== isBackwards }));
      // One row more than a page tells whether there is another.
      const found = cursor && (await source.list({ order, after, limit: size + 1 }));
      if (!found) throw notFound('This cursor is not valid. Start again without one.');

      const page = found.slice(0, size);
      const linkTo = (goesBackwards: boolean, position: unknown[] | undefined): string =>
        source.link({
          [cursorQueryParam]: encodeCursor(position ? [goesBackwards, position] : [goesBackwards], source.order),
        });
      const onwards = found.length > size ? linkTo(isBackwards, page.at(-1)!.position) : null;
      const back = after ? linkTo(!isBackwards, page.at(0)?.position) : null;
      const rows = page.map(({ row }) => row);
      return isBackwards
        ? { rows: rows.reverse(), envelope: { next: back, previous: onwards } }
        : { rows, envelope: { next: onwards, previous: back } };
    },
  };
}
