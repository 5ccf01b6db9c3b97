import { createHash } from 'node:crypto';
import type { JsonSchema } from '../core/contracts/field';
import type { ListQuery } from '../core/contracts/store';
import { DefinitionError } from '../core/errors/definition-error';
import { firstMistake, unknownOption } from '../core/metadata/mistakes';
import { notFound } from './refusal';

/** The rows in scope, and the request that asks for some of them. */
export interface PageSource {
  readonly query: URLSearchParams;
  readonly order: ListQuery['order'];
  /** The request's own URL with these parameters set, or removed by `undefined`. */
  link(changes: Record<string, string | number | undefined>): string;
  count(): Promise<number>;
  list(
    part: Partial<Pick<ListQuery, 'order' | 'after' | 'offset' | 'limit'>>,
  ): Promise<{ row: object; position: unknown[] }[] | undefined>;
}

/** What a paginator makes of a request. */
export interface Page {
  rows: object[];
  /** What stands beside `results` in the response. */
  envelope: Record<string, unknown>;
}

/** A style of pagination. */
export interface Pagination {
  paginate(source: PageSource): Promise<Page>;
  /** For Swagger: the query parameters, and the envelope's keys. */
  readonly parameters: Record<string, JsonSchema>;
  readonly envelope: Record<string, JsonSchema>;
}

/** The options that every style of pagination takes. */
export interface PageSizeOptions {
  /** 100 by default. */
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

async function rowsAt(source: PageSource, offset: number, limit: number, count: number): Promise<object[]> {
  return offset < count ? (await source.list({ offset, limit }))!.map(({ row }) => row) : [];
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
      const [size, count] = [sizes.read(source), await source.count()];
      const lastPage = Math.max(Math.ceil(count / size), 1);
      const asked = source.query.get(pageQueryParam) || '1';
      const page = asked === 'last' ? lastPage : wholeNumber(asked);
      if (!page || page > lastPage) throw notFound(`There is no such page. Ask for one from 1 to ${lastPage}.`);
      const linkTo = (other: number): string | null =>
        other < 1 || other > lastPage ? null : source.link({ [pageQueryParam]: other === 1 ? undefined : other });
      return {
        rows: await rowsAt(source, (page - 1) * size, size, count),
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
      const [limit, count] = [sizes.read(source), await source.count()];
      const offset = wholeNumber(source.query.get(offsetQueryParam)) ?? 0;
      const linkTo = (other: number): string =>
        source.link({ [limitQueryParam]: limit, [offsetQueryParam]: other > 0 ? other : undefined });
      const envelope = {
        count,
        next: offset + limit < count ? linkTo(offset + limit) : null,
        previous: offset > 0 ? linkTo(offset - limit) : null,
      };
      return { rows: await rowsAt(source, offset, limit, count), envelope };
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
