import {
  byCursor,
  byOffset,
  byPageNumber,
  withoutPositions,
  type PageSizeOptions,
  type Pagination,
} from '../../resources/index';
import { throwAsHttp } from './exceptions';

export type { Page, PageSizeOptions, PageSource, Pagination } from '../../resources/index';

/**
 * Pages by number: `?page=2&page_size=20`, answered with `count`, `next`, `previous` and `results`. It is the default
 * of a view set. `?page=last` gives the last page, and a page that does not exist is a 404.
 *
 * @example
 * ```ts
 * const pagination = pageNumberPagination({ pageSize: 20, pageSizeQueryParam: 'per_page' });
 * ```
 */
export function pageNumberPagination(
  options: PageSizeOptions & {
    /** The query parameter with the page's number. `page` by default. */
    pageQueryParam?: string;
    /** The query parameter with the page's size. `page_size` by default. */
    pageSizeQueryParam?: string;
  } = {},
): Pagination {
  return withoutPositions(withHttpErrors(byPageNumber(options)));
}

/**
 * Pages by position: `?limit=20&offset=40`, answered with `count`, `next`, `previous` and `results`.
 *
 * @example
 * ```ts
 * const pagination = limitOffsetPagination({ pageSize: 20, maxPageSize: 100 });
 * ```
 */
export function limitOffsetPagination(
  options: PageSizeOptions & {
    /** The query parameter with the page's size. `limit` by default. */
    limitQueryParam?: string;
    /** The query parameter with the number of rows to skip. `offset` by default. */
    offsetQueryParam?: string;
  } = {},
): Pagination {
  return withoutPositions(withHttpErrors(byOffset(options)));
}

/**
 * Keyset pagination: `?cursor=…`, answered with `next`, `previous` and `results`. It counts nothing, and inserts
 * between two requests shift no page. A cursor that is not valid is a 404.
 *
 * @example
 * ```ts
 * const pagination = cursorPagination({ pageSize: 50 });
 * ```
 */
export function cursorPagination(
  options: PageSizeOptions & {
    /** The query parameter with the cursor. `cursor` by default. */
    cursorQueryParam?: string;
    /** The query parameter with the page's size. `page_size` by default. */
    pageSizeQueryParam?: string;
  } = {},
): Pagination {
  return withHttpErrors(byCursor(options));
}

/** An application may call `paginate` itself, on a source of its own or from a paginator that wraps this one. */
function withHttpErrors(pagination: Pagination): Pagination {
  return { ...pagination, paginate: (source) => pagination.paginate(source).catch(throwAsHttp) };
}
