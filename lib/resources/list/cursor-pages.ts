import { createHash } from 'node:crypto';
import type { ListQuery } from '../../core/contracts/store-queries';
import { notFound } from '../refusal';
import { checkPageOptions, LINKS, pageSizes, type PageSizeOptions, type Pagination } from './pagination';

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
  checkPageOptions('cursorPagination', options, { cursorQueryParam, pageSizeQueryParam });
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
