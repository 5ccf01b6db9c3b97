import { createHash } from 'node:crypto';
import { cursorPagination } from 'fieldwise/nest';
import { range } from '../support/helpers';
import { clear, follow, ownRows, plainStore, ALL_STORES, usingApps, valuesIn, viewSet } from './support';

const payloadOf = (link) => Buffer.from(new URL(link).searchParams.get('cursor').slice(8), 'base64url').toString();

/** A cursor as 0.1.0 made them. */
function cursorAt(position, property = 'cost') {
  const payload = Buffer.from(JSON.stringify([false, position])).toString('base64url');
  const order = [property, 'id'].map((name) => ({ property: name, descending: false }));
  const digest = createHash('sha256').update(JSON.stringify([payload, order]));
  return digest.digest('base64url').slice(0, 8) + payload;
}

describe.each(ALL_STORES)('cursors over a secret column on $name', ({ open }) => {
  let db, books;
  const serve = usingApps(() => ({ store: db.store }));
  const start = (overrides = {}, settings = {}) => {
    const options = {
      dto: db.ModelSerializer(db.Book, { fields: ['title', 'cost', 'pageCount'], overrides }),
      scope: ownRows,
      ordering: ['cost'],
      orderingFields: ['pageCount'],
      pagination: cursorPagination({ pageSize: 3 }),
    };
    return serve([viewSet('books', options)], settings);
  };

  beforeAll(async () => (db = await open()));
  beforeEach(async () => {
    await clear(db);
    const rows = range(7).map((n) => ({ tenant: 'ann', title: 'abcdefg'[n], cost: 77_000 + n, pageCount: 88_000 + n }));
    books = (await db.store.insert(db.Book, rows.reverse())).reverse();
  });
  afterAll(() => db.close());

  test.each([
    ['a hidden column', '', {}, '77'],
    ['a write-only field', 'pageCount', { pageCount: { writeOnly: true } }, '88'],
    ['a field that only some see', 'pageCount', { pageCount: { when: () => false } }, '88'],
  ])('hold no value of %s', async (_, ordering, overrides, start_) => {
    const pages = await follow((await start(overrides)).call, `/books?ordering=${ordering}`);
    expect(valuesIn(pages, 'title').join('')).toBe('abcdefg');
    const links = pages.flatMap(({ next, previous }) => [next, previous]).filter(Boolean);
    expect(links).toHaveLength(4);
    expect(links.map(payloadOf).join()).not.toContain(`${start_}00`);
  });

  test('open in another instance of the application, also on a store without predicates', async () => {
    const { search } = new URL((await (await start()).call('/books')).body.next);
    for (const store of [db.store, plainStore(db.store)]) {
      const other = await start({}, { store });
      expect(valuesIn(await follow(other.call, `/books${search}`), 'title').join('')).toBe('defg');
    }
  });

  test.each([
    ['its row is deleted', { c: null }, 'defg'],
    ['the whole page is deleted', { a: null, b: null, c: null }, 'defg'],
    ['the next row is deleted', { d: null }, 'efg'],
    ['its row moves to the end', { c: 99_000 }, 'defgc'],
    ['its row moves to the start', { c: 1 }, 'defg'],
    ['the row before moves to the end', { b: 99_000 }, 'defgb'],
    ['the next row moves to the end', { d: 99_000 }, 'efgd'],
  ])('go on in the right place when %s', async (_, costs, rest) => {
    const { call } = await start();
    const { next } = (await call('/books')).body;
    for (const [title, cost] of Object.entries(costs)) {
      const instance = books.find((book) => book.title === title);
      if (cost === null) await db.store.remove(db.Book, [instance]);
      else await db.store.update(db.Book, [{ instance, values: { cost } }]);
    }
    expect(valuesIn(await follow(call, next), 'title').join('')).toBe(rest);
  });

  test('from 0.1.0 still open, and a made-up value in one tells nothing', async () => {
    const { call } = await start();
    const pageAfter = async (position) => {
      const { status, body } = await call(`/books?cursor=${cursorAt(position)}`);
      return status === 200 ? valuesIn(body, 'title').join('') : status;
    };
    const id = String(books[2].id);
    expect([await pageAfter(['77002', id]), await pageAfter(['77005', id])]).toEqual(['def', 'def']);
    const [other] = await db.store.insert(db.Book, [{ tenant: 'bob', title: 'x', cost: 77_003 }]);
    for (const position of [['77002', '0'], ['1', String(other.id)], [], [{}, { id: [] }, 1], [null, { id: 'x\0' }]])
      expect(await pageAfter(position)).toBe(404);
    const visible = `/books?ordering=pageCount&cursor=${cursorAt(['88004', '0'], 'pageCount')}`;
    expect(valuesIn((await call(visible)).body, 'title').join('')).toBe('efg');
  });
});
