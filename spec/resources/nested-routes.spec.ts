// Parents, hooks and counts, on every store.
import { Controller, Get } from '@nestjs/common';
import { ComputedField, CountField, ExistsField, IntegerField } from 'fieldwise';
import { ModelViewSet } from 'fieldwise/nest';
import { range } from '../support/helpers';
import { ALL_STORES, clear, dump, ownRows, usingApps, valuesIn, viewSet } from './support';

const bulk = ['create', 'update', 'destroy'];

describe.each(ALL_STORES)('on $name', ({ open }) => {
  let db, dto, mary, percy, ghost, ice, fire, secret;
  const start = usingApps(() => ({
    store: db.store,
    strict: true,
    scopes: [db.Author, db.Book].map((model) => [model, ownRows]),
  }));
  const byAuthor = { param: 'handle', relation: 'author', lookupField: 'handle' };
  const statusesOf = async (call, requests) => {
    const statuses = [];
    for (const request of requests)
      statuses.push((await call(request, request[0] === 'P' ? { title: 'x' } : undefined)).status);
    return statuses;
  };

  beforeAll(async () => {
    db = await open();
    dto = db.ModelSerializer(db.Book, { fields: ['id', 'title', 'author', 'prequel'] });
  });
  beforeEach(async () => {
    await clear(db);
    const authors = ['mary', 'percy', 'ghost'].map((handle, n) => ({
      tenant: n < 2 ? 'ann' : 'bob',
      fullName: handle,
      handle,
    }));
    [mary, percy, ghost] = await db.store.insert(db.Author, authors);
    const books = [mary, percy, ghost].map((author, n) => ({
      tenant: 'ann',
      title: ['ice', 'fire', 'secret'][n],
      author,
    }));
    [ice, fire, secret] = await db.store.insert(db.Book, books);
  });
  afterAll(() => db.close());

  test('a nested route serves the rows of its parent, and of no hidden one', async () => {
    @Controller('authors/:handle/books')
    class Books extends ModelViewSet({ dto, parent: byAuthor, bulk }) {
      @Get(':id/title') async title() {
        return { title: (await this.getObject()).title };
      }
    }
    const { call } = await start([Books]);
    const before = await dump(db.store, db.Book, ['author']);
    expect(valuesIn((await call('/authors/mary/books')).body, 'title')).toEqual(['ice']);
    expect((await call(`/authors/mary/books/${ice.id}/title`)).body).toEqual({ title: 'ice' });
    for (const [handle, { id }] of [
      ['mary', fire],
      ['ghost', secret],
      ['nobody', ice],
      ['%00', ice],
    ]) {
      const base = `/authors/${handle}/books`;
      const requests = ['GET', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method} ${base}/${id}`);
      requests.push(
        `GET ${base}/${id}/title`,
        `DELETE ${base}?ids=${id}`,
        ...(handle === 'mary' ? [] : [`GET ${base}`, `POST ${base}`]),
      );
      expect(await statusesOf(call, requests)).toEqual(requests.map(() => 404));
    }
    expect((await call('PATCH /authors/mary/books', [{ id: fire.id, title: 'x' }])).status).toBe(400);
    expect(await dump(db.store, db.Book, ['author'])).toEqual(before);
  });

  test('a create sets the parent, and input neither needs nor changes it', async () => {
    const required = db.ModelSerializer(db.Book, {
      fields: ['title', 'author'],
      overrides: { author: { required: true } },
    });
    const { call } = await start([viewSet('authors/:handle/books', { dto: required, parent: byAuthor, bulk })]);
    const answers = [
      await call('POST /authors/mary/books', { title: 'a' }),
      await call('POST /authors/mary/books', [{ title: 'a', author: percy.id }]),
      await call(`PUT /authors/mary/books/${ice.id}`, { title: 'a', author: percy.id }),
      await call(`PATCH /authors/mary/books/${ice.id}`, { author: null }),
    ];
    expect(answers.flatMap(({ body }) => body)).toEqual(range(4).map(() => ({ title: 'a', author: mary.id })));
  });

  test('each parent of a deeper path must be under the one before it', async () => {
    const parent = [
      { param: 'book', relation: 'prequel' },
      { ...byAuthor, relation: 'prequel.author' },
    ];
    const { call } = await start([viewSet('authors/:handle/books/:book/sequels', { dto, parent })]);
    const made = await call(`POST /authors/mary/books/${ice.id}/sequels`, { title: 'more ice', author: percy.id });
    expect(made).toMatchObject({ status: 201, body: { prequel: ice.id, author: percy.id } });
    expect((await call(`/authors/mary/books/${ice.id}/sequels`)).body.results).toEqual([made.body]);
    const paths = [`percy/books/${ice.id}`, `ghost/books/${secret.id}`, 'mary/books/abc'];
    expect(
      await statusesOf(
        call,
        paths.map((path) => `GET /authors/${path}/sequels`),
      ),
    ).toEqual([404, 404, 404]);
  });

  test('a parent may be behind a to-many relation, where nothing is created', async () => {
    const options = {
      dto: db.ModelSerializer(db.Author, { fields: ['handle'] }),
      parent: { param: 'book', relation: 'books' },
    };
    const { call } = await start([viewSet('books/:book/authors', { ...options, actions: ['list'] })]);
    expect((await call(`/books/${fire.id}/authors`)).body.results).toEqual([{ handle: 'percy' }]);
    await expect(start([viewSet('books/:book/authors', options)])).rejects.toThrow(
      /a create cannot set the parent "books"/,
    );
  });

  test('authorize and extra see the relations that the class writes out, and the validated values', async () => {
    const seen = [];
    const renaming = db.ModelSerializer(db.Book, { fields: ['title'] });
    @Controller('books')
    class Books extends ModelViewSet({ dto: { default: dto, update: renaming }, bulk }) {
      @Get(':id/author') async author() {
        return { author: (await this.getObject()).author };
      }
      authorize(book) {
        return book.author && book.author.handle === 'mary';
      }
      extra(info) {
        seen.push([info.merged.title, info.merged.author?.handle]);
        return {};
      }
    }
    const { call } = await start([Books]);
    const requestsFor = ({ id }) => [
      ...['GET', 'PUT', 'PATCH'].map((method) => `${method} /books/${id}`),
      `DELETE /books?ids=${id}`,
    ];
    // What was loaded for authorize lacks hidden rows, so a route of one's own must not get it to save.
    expect((await call(`/books/${ice.id}/author`)).body).toEqual({});
    expect((await call(`PATCH /books/${ice.id}`, { title: ' thaw ' })).status).toBe(200);
    expect((await call('POST /books', { title: ' new ', author: percy.id })).status).toBe(201);
    expect(seen).toEqual([
      ['thaw', 'mary'],
      ['new', 'percy'],
    ]);
    expect(await statusesOf(call, [fire, secret].flatMap(requestsFor))).toEqual(range(8).map(() => 403));
    expect(await statusesOf(call, requestsFor(ice))).toEqual([200, 200, 200, 204]);
  });

  test('a list with counts and flags reads as many rows for 2 related rows each as for 2,000', async () => {
    class Counted extends db.ModelSerializer(db.Author, { fields: ['id'] }) {
      @CountField('books') bookCount;
      @ExistsField('books', { where: () => ({ pageCount: 1 }) }) hasShortBook;
      @ComputedField(IntegerField(), { load: (authors) => authors.map(({ id }) => -id) }) opposite;
    }
    let read = 0;
    const readers = {
      list: (found) => found.length,
      find: (matches) => matches.flatMap(({ rows }) => rows).length,
      load: (values) => values.flat().length,
      loadRelated: (values) => values.flat().length,
      countRelated: (counts) => counts.length,
    };
    const counting =
      (name) =>
      async (...args) => {
        const result = await db.store[name](...args);
        read += readers[name](result);
        return result;
      };
    const bound = (value) => (typeof value === 'function' ? value.bind(db.store) : value);
    const store = new Proxy(db.store, {
      get: (target, name) => (Object.hasOwn(readers, name) ? counting(name) : bound(target[name])),
    });
    const options = { dto: Counted, scope: () => ({ fullName: 'popular' }), ordering: ['-bookCount'] };
    const { call } = await start([viewSet('authors', options)], { store });
    const authors = await db.store.insert(
      db.Author,
      range(20).map(() => ({ tenant: 'ann', fullName: 'popular' })),
    );
    const measure = async () => {
      read = 0;
      const { result, queries } = await db.queriesOf(() => call('/authors'));
      return { first: result.body.results[0], read, statements: queries.length };
    };
    const add = (author, count) => range(count).map((pageCount) => ({ tenant: 'ann', title: 'x', pageCount, author }));

    await db.store.insert(
      db.Book,
      authors.flatMap((author) => add(author, 2)),
    );
    const [few, { id }] = [await measure(), authors[7]];
    await db.store.insert(db.Book, add(authors[7], 1998));
    expect(few).toMatchObject({ first: { bookCount: 2 }, read: 60, statements: 4 });
    expect(await measure()).toEqual({ ...few, first: { id, bookCount: 2000, hasShortBook: true, opposite: -id } });
  });
});
