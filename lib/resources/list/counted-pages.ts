import { notFound } from '../refusal';
import {
  checkPageOptions,
  LINKS,
  pageSizes,
  wholeNumber,
  type PageSizeOptions,
  type PageSource,
  type Pagination,
} from './pagination';

const COUNT_AND_LINKS = { count: { type: 'integer' }, ...LINKS };

/** Past this offset a page is unlikely to exist, and the count tells so more cheaply than a sort of the whole table. */
const FAR = 1_000_000;

/** The rows of a page, and the number of all. Neither query waits for the other, unless the page may not exist. */
async function countedRows(
  source: PageSource,
  offset: number,
  limit: number,
  known?: number,
): Promise<[object[], number]> {
  const list = async (): Promise<object[]> => (await source.list({ offset, limit }))!.map(({ row }) => row);
  const counted = known ?? (offset > FAR ? await source.count() : undefined);
  if (counted !== undefined) return [offset < counted ? await list() : [], counted];
  const [count, rows] = await Promise.all([source.count(), list()]);
  // A row may have been added between the two.
  return [rows, rows.length > 0 ? Math.max(count, offset + rows.length) : count];
}

/** `?page=2`, answered with `count`, `next`, `previous` and `results`. */
export function byPageNumber(
  options: PageSizeOptions & { pageQueryParam?: string; pageSizeQueryParam?: string } = {},
): Pagination {
  const { pageQueryParam = 'page', pageSizeQueryParam = 'page_size' } = options;
  checkPageOptions('pageNumberPagination', options, { pageQueryParam, pageSizeQueryParam });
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
  checkPageOptions('limitOffsetPagination', options, { limitQueryParam, offsetQueryParam });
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
