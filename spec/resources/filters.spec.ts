import { Controller, Get, Param } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import fc from 'fast-check';
import { CharField, IntegerField, is, Meta, ReadOnlyField } from 'fieldwise';
import { de } from 'fieldwise/locales';
import { cursorPagination, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { propertyRuns, range } from '../support/helpers';
import { follow, ownRows, plainStore, STORES, usingApps, valuesIn, viewSet } from './support';

const EVERY = ['exact', 'in', 'gt', 'gte', 'lt', 'lte', 'isnull'];
const TEXTUAL = ['exact', 'in', 'contains', 'icontains', 'startswith', 'isnull'];

describe.each(STORES)('filters and search on $name', ({ open, keepsDaysAsText, hasWideIntegers }) => {
  let db, BookDto, listed, authors, tags, books;
  const start = usingApps(() => ({ store: db.store }));
  const titles = (call) => async (query) => {
    const { status, body } = await call(query.startsWith('/') ? query : `/books?${query}`);
    return status === 200 ? valuesIn(body, 'title').join() : { [status]: Object.keys(body) };
  };
  const expectAnswers = async (call, answers) => {
    const got = {};
    for (const query of Object.keys(answers)) got[query] = await titles(call)(query);
    expect(got).toEqual(answers);
  };

  beforeAll(async () => {
    db = await open();
    const { store, Author, Tag, Book } = db;
    authors = await store.insert(Author, [
      { tenant: 'ann', fullName: 'Mary Shelley' },
      { tenant: 'bob', fullName: 'Ghost Writer' },
    ]);
    tags = await store.insert(Tag, [
      { tenant: 'ann', label: 'old' },
      { tenant: 'ann', label: 'gold' },
      { tenant: 'bob', label: 'banned' },
    ]);
    const [mary, ghost] = authors;
    books = await store.insert(Book, [
      { tenant: 'ann', title: 'Ice', code: 'AB-1', pageCount: 90, price: '9.50', author: mary, tags: tags.slice(0, 2) },
      { tenant: 'ann', title: '100% ice', code: 'C_2', pageCount: 200, price: '20.00', published: '2020-02-01' },
      { tenant: 'ann', title: 'a\\b', code: 'CAB', isPublic: true, author: ghost, tags: [tags[2]] },
    ]);
    await store.insert(Book, [{ tenant: 'bob', title: 'Secret ice', author: mary, prequel: books[0] }]);

    BookDto = db.ModelSerializer(Book, { fields: ['id', 'title', 'pageCount', 'cost', 'author', 'tags'] });
    listed = {
      dto: BookDto,
      scope: ownRows,
      actions: ['list'],
      filterFields: {
        ...{ title: TEXTUAL, pageCount: EVERY, price: EVERY, published: EVERY, isPublic: ['exact'] },
        ...{ tenant: ['exact'], author: ['exact', 'in', 'isnull'], tags: ['exact', 'isnull'] },
        ...{ 'author.fullName': TEXTUAL, 'tags.label': TEXTUAL, 'sequels.title': ['icontains'] },
      },
      searchFields: ['title', '^code', '=author.fullName', 'tags.label'],
    };
  });
  afterAll(() => db.close());

  test('each look-up, by wire name', async () => {
    const { call } = await start([viewSet('books', listed)], { naming: 'snake_case' });
    await expectAnswers(call, {
      'title=Ice': 'Ice',
      'title=&page_count__in=,&search=+': 'Ice,100% ice,a\\b',
      'title=x&title=Ice': 'Ice',
      'title__contains=ice': '100% ice',
      'title__icontains=ICE': 'Ice,100% ice',
      'title__contains=%25': '100% ice',
      'title__startswith=I': 'Ice',
      'title__startswith=i': '',
      'page_count__gt=90': '100% ice',
      'page_count__gte=90&page_count__lt=200': 'Ice',
      'page_count__in=90,+7&page_count__in=200': 'Ice,100% ice',
      'page_count__isnull=true': 'a\\b',
      'price__lte=10&price__gt=0': 'Ice',
      'published__gte=2020-02-01': '100% ice',
      'is_public=true': 'a\\b',
      'is_public=false': 'Ice,100% ice',
      'tenant=bob': '',
      [`author=${authors[0].id}`]: 'Ice',
      'author__isnull=true': '100% ice',
      'author__full_name__icontains=shell': 'Ice',
      'author__full_name__isnull=true': '100% ice',
      [`tags=${tags[0].id}&tags=${tags[1].id}&tags=${tags[2].id}`]: 'Ice,a\\b',
      'tags__isnull=true': '100% ice',
      'tags__isnull=false': 'Ice,a\\b',
      'tags__label=old&tags__label__startswith=g': 'Ice',
      'cost=1&pageCount=90': 'Ice,100% ice,a\\b',
    });
    expect((await call('/books?tags__label__contains=old')).body.count).toBe(1);
  });

  test('each word of a search occurs in one of the fields, and wildcards are text', async () => {
    const { call } = await start([viewSet('books', listed), viewSet('ids', { ...listed, searchFields: ['=id'] })]);
    await expectAnswers(call, {
      'search=ICE': 'Ice,100% ice',
      'search=ice,GOLD': 'Ice',
      'search=old': 'Ice',
      'search=ab': 'Ice',
      'search=mary': '',
      'search="mary+shelley"+ice': 'Ice',
      'search=%25': '100% ice',
      'search=c_': '100% ice',
      'search=%5C': 'a\\b',
      'search="': '',
      [`/ids?search=${books[1].id}`]: '100% ice',
      '/ids?search=abc': '',
    });
  });

  test('a bad value is a 400 under its parameter, in the language of the request', async () => {
    const api = await start([viewSet('books', listed)], { locales: { de } });
    await expectAnswers(api.call, {
      'pageCount=abc&price__gt=x&published=2020-02-30': {
        400: ['pageCount', 'price__gt', ...(keepsDaysAsText ? [] : ['published'])],
      },
      'pageCount__gt=99999999999': hasWideIntegers ? '' : { 400: ['pageCount__gt'] },
      'title=a%00&title__icontains=%00&search=a%00': { 400: ['title', 'title__icontains', 'search'] },
      'author=x&tags=1.5&author__isnull=perhaps': { 400: ['author', 'author__isnull', 'tags'] },
      [`search=${'a+'.repeat(51)}`]: { 400: ['search'] },
      [`search=${'a'.repeat(1001)}`]: { 400: ['search'] },
      [`search=${'i+'.repeat(50)}&pageCount__in=${range(1000)}`]: 'Ice,100% ice',
      [`pageCount__in=${range(1001)}`]: { 400: ['pageCount__in'] },
    });
    const { body } = await api.as('ann', { 'accept-language': 'de' })('/books?pageCount__in=1,x,y');
    expect(body).toEqual({ pageCount__in: [de['invalid.integer']] });
  });

  test('no query causes a 500', async () => {
    const { call } = await start([viewSet('books', { ...listed, sparseFields: true })]);
    const names = Object.entries(listed.filterFields).flatMap(([path, lookups]) =>
      lookups.map((lookup) => `${path.replace('.', '__')}${lookup === 'exact' ? '' : `__${lookup}`}`),
    );
    const piece = fc.oneof(
      fc.constantFrom(
        ...`1 -0 1e400 ${2 ** 31} 0000-01-01 9999-12-31 1.005 true null " ' \\ % _ , \0 😀 [ id`.split(' '),
      ),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    const name = fc.oneof(fc.constantFrom(...names), fc.constantFrom('search', 'fields', 'title[a]', '__proto__'));
    const entry = fc.tuple(
      name,
      fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join('')),
    );
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 3 }), async (entries) => {
        const query = new URLSearchParams(entries);
        const { status, body } = await call(`/books?${query}`);
        statuses.add(status);
        expect(status === 200 || Object.keys(body).every((key) => query.has(key))).toBe(true);
      }),
      propertyRuns(150),
    );
    expect([...statuses].sort()).toEqual([200, 400]);
  });

  test('a filter sees no related row that the caller may not', async () => {
    const hidden = {
      'author__fullName__icontains=ghost': '',
      [`author=${authors[1].id}`]: '',
      [`author__in=${authors[1].id}`]: '',
      'author__isnull=true': '100% ice,a\\b',
      'author__isnull=false': 'Ice',
      'tags__label=banned': '',
      'tags__isnull=false': 'Ice',
      'search=banned': '',
      'sequels__title__icontains=secret': '',
      'name=Ghost': '',
      'name=Mary': 'Ice',
    };
    class ByName {
      @CharField({ required: false }) name;
    }
    const filter = { dto: ByName, where: ({ name }) => (name ? { 'author.fullName': is.contains(name) } : {}) };
    const scopes = [db.Author, db.Tag].map((model) => [model, ownRows]);
    await expectAnswers((await start([viewSet('books', { ...listed, filter })], { scopes })).call, hidden);

    const overrides = { author: { scope: ownRows }, tags: { scope: ownRows } };
    const dto = db.ModelSerializer(db.Book, { fields: ['title', 'author', 'tags'], overrides });
    // A single key is written out whatever its field's scope says, and so it is found.
    await expectAnswers((await start([viewSet('books', { ...listed, dto, filter })])).call, {
      ...hidden,
      [`author=${authors[1].id}`]: 'a\\b',
      [`author__in=${authors[1].id}`]: 'a\\b',
      'author__isnull=true': '100% ice',
      'author__isnull=false': 'Ice,a\\b',
    });
  });

  test("a filter of the user's own is validated with the others, and only narrows", async () => {
    @Meta({ unknown: 'reject' })
    class Longer {
      @IntegerField({ minValue: 1, default: 1 }) atLeast;
    }
    const where = async ({ atLeast }) => [{ pageCount: is.gte(atLeast) }, { tenant: 'bob' }];
    const { call } = await start([viewSet('books', { ...listed, filter: { dto: Longer, where } })]);
    await expectAnswers(call, {
      'atLeast=': 'Ice,100% ice',
      'atLeast=100&page=1&search=ice': '100% ice',
      'atLeast=0&price=x': { 400: ['price', 'atLeast'] },
      'atleest=3': { 400: ['atleest'] },
    });
  });

  test('page() gives a route of its own the scope, the filters and the links', async () => {
    class Title {
      @CharField() title;
      @ReadOnlyField() code;
    }
    @Controller('books')
    class Books extends ModelViewSet({ ...listed, pagination: cursorPagination({ pageSize: 1 }) }) {
      @Get('from/:count') from(@Param('count') count) {
        return this.page({ pageCount: is.gte(count) });
      }
      @Get('titles') @SerializeWith(Title) titles() {
        return this.page();
      }
      @SerializeWith(Title, { many: true }) list() {
        return super.list();
      }
    }
    const { call } = await start([Books]);
    expect(valuesIn(await follow(call, '/books/from/1?search=ice'), 'title')).toEqual(['Ice', '100% ice']);
    expect(valuesIn(await follow(call, '/books/from/100'), 'title')).toEqual(['100% ice']);
    const page = { next: expect.any(String), previous: null, results: [{ title: 'Ice', code: 'AB-1' }] };
    expect([(await call('/books/titles')).body, (await call('/books')).body]).toEqual([page, page]);
  });

  test('?fields= narrows the output and what is loaded, and filters add no query', async () => {
    const options = { ...listed, actions: ['list', 'retrieve'], sparseFields: true };
    const { call } = await start([viewSet('books', options)], { naming: 'snake_case' });
    const cost = async (query) => (await db.queriesOf(() => call(`/books?${query}`))).queries.length;
    expect([await cost('fields=title'), await cost('fields=title,tags')]).toEqual([2, 3]);
    expect(await cost('search=i+c+old&author__isnull=false&tags__label=old')).toBe(await cost(''));
    expect((await call(`/books/${books[0].id}?fields=page_count,title`)).body).toEqual({
      title: 'Ice',
      page_count: 90,
    });
    await expectAnswers(call, { 'fields=cost': { 400: ['fields'] }, 'fields=': 'Ice,100% ice,a\\b' });
  });

  test('a class that dtoFor chooses names the parameters, and keeps its write-only fields from them', async () => {
    const overrides = { title: { name: 'heading' }, pageCount: { writeOnly: true }, code: { writeOnly: true } };
    const Guest = db.ModelSerializer(db.Book, { fields: ['title', 'pageCount', 'code'], overrides });
    @Controller('books')
    class Books extends ModelViewSet(listed) {
      dtoFor(info) {
        return (
          { guest: Guest, lost: db.ModelSerializer(db.Tag, { fields: ['id'] }) }[info.context.role] ??
          super.dtoFor(info)
        );
      }
    }
    const api = await start([Books]);
    const guest = api.as('ann', { role: 'guest' });
    expect((await guest('/books?heading=Ice')).body.results).toEqual([{ heading: 'Ice' }]);
    await expectAnswers(guest, { 'pageCount__gt=100': { 400: ['pageCount__gt'] }, 'search=ab': '' });
    await expectAnswers(api.call, { 'pageCount__gt=100': '100% ice', 'search=ab': 'Ice' });
    expect((await api.as('ann', { role: 'lost' })('/books')).status).toBe(500);
  });

  test('what such a class leaves out can be neither filtered nor read from a cursor', async () => {
    const Guest = db.ModelSerializer(db.Book, { fields: ['id', 'title'] });
    @Controller('books')
    class Books extends ModelViewSet({
      ...listed,
      ordering: ['pageCount'],
      pagination: cursorPagination({ pageSize: 1 }),
    }) {
      dtoFor() {
        return Guest;
      }
    }
    const { call } = await start([Books]);
    await expectAnswers(call, { 'pageCount__gt=100': { 400: ['pageCount__gt'] } });
    const { next, results } = (await call('/books')).body;
    const cursor = Buffer.from(new URL(next).searchParams.get('cursor').slice(8), 'base64url').toString();
    expect(cursor).not.toContain(`"${books.find(({ id }) => id === results[0].id).pageCount}"`);
  });

  test('a store without predicates serves exact filters, and is refused for others', async () => {
    const options = { dto: BookDto, scope: ownRows, filterFields: ['title', 'tenant', 'author'] };
    const settings = { store: plainStore(db.store) };
    const { call } = await start([viewSet('books', options)], settings);
    await expectAnswers(call, { 'title=Ice&tenant=ann': 'Ice', 'tenant=bob': '', [`author=${authors[0].id}`]: 'Ice' });
    await expect(start([viewSet('books', listed)], settings)).rejects.toThrow(/title__in.*understandsPredicates/);
  });

  test('Swagger shows the parameters, in a valid document', async () => {
    class Mine {
      @IntegerField({ helpText: 'How many.' }) atLeast;
    }
    const options = {
      dto: BookDto,
      filterFields: { pageCount: ['in', 'isnull'], 'author.fullName': ['icontains'] },
      filter: { dto: Mine, where: () => ({}) },
      searchFields: ['^title'],
      sparseFields: true,
      bulk: ['update', 'destroy'],
      pagination: false,
    };
    let document;
    const setUp = (app) => (document = SwaggerModule.createDocument(app, new DocumentBuilder().build()));
    await start([viewSet('books', options)], {}, { setUp });
    const { get, put, patch, delete: destroy } = document.paths['/books'];
    expect(get.parameters).toMatchObject([
      { name: 'pageCount__in', explode: false, schema: { type: 'array', maxItems: 1000, items: { type: 'integer' } } },
      { name: 'pageCount__isnull', required: false, schema: { type: 'boolean' } },
      { name: 'author__fullName__icontains', schema: { type: 'string' } },
      { name: 'search', schema: { type: 'string' } },
      { name: 'atLeast', required: true, description: 'How many.' },
      { name: 'fields', schema: { items: { enum: ['id', 'title', 'pageCount', 'author', 'tags'] } } },
    ]);
    expect(destroy.parameters).toMatchObject([{ name: 'ids', required: true, explode: false }]);
    expect(patch.requestBody.content['application/json'].schema.items.allOf[1].required).toEqual(['id']);
    expect([get, put, destroy].map(({ responses }) => Object.keys(responses).join())).toEqual([
      '200,400',
      '200,400',
      '204,400,404,409',
    ]);
    expect(await new OpenApiValidator().validate(JSON.parse(JSON.stringify(document)))).toEqual({ valid: true });
  });
});
