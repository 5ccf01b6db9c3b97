// A filter or an order goes by what the answer shows.
import fc from 'fast-check';
import {
  CountField,
  defineField,
  ExistsField,
  HyperlinkedRelatedField,
  NestedField,
  ReadOnlyField,
  SlugRelatedField,
} from 'fieldwise';
import { cursorPagination, limitOffsetPagination, pageNumberPagination } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DeleteDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn, VirtualColumn } from 'typeorm';
import { DATABASES, openDatabase } from '../support/databases';
import { propertyRuns, range } from '../support/helpers';
import { ALL_STORES, follow, ownRows, plainStore, start, usingApps, valuesIn, viewSet } from './support';

const PAGINATORS = { pages: pageNumberPagination, offsets: limitOffsetPagination, cursors: cursorPagination };
const KEYS = ['exact', 'ne', 'in', 'isnull'];

/** The statements of a create, an update and a delete, beside those that begin and commit. */
const WRITE_BUDGETS = {
  'TypeORM and sqljs': [4, 4, 5],
  'TypeORM and postgres': [3, 3, 6],
  'TypeORM and mariadb': [3, 4, 5],
  'Drizzle and sqlite': [4, 4, 3],
  'Drizzle and postgres': [3, 3, 4],
  'Drizzle and mariadb': [3, 4, 3],
  'Prisma and sqlite': [5, 5, 4],
  'Prisma and postgres': [4, 4, 4],
  'Prisma and mariadb': [5, 6, 4],
};

/** The keys of the rows that each query lists, or its status. */
async function listed(call, path, queries) {
  const answers = {};
  for (const query of queries) {
    const { status, body } = await call(`${path}?${query}`);
    answers[query] = status === 200 ? valuesIn(body, 'id') : status;
  }
  return answers;
}
const expectListed = async (call, path, answers) =>
  expect(await listed(call, path, Object.keys(answers))).toEqual(answers);

describe.each(ALL_STORES)('on $name', ({ name, open, hasManyToMany }) => {
  let db, books;
  const serve = usingApps(() => ({ store: db.store }));

  beforeAll(async () => {
    db = await open();
    const { store, Author, Tag, Book } = db;
    const tenantAt = (n) => (n % 3 === 2 ? 'bob' : 'ann');
    // A handle may look like the key of another row, and sorts against the keys.
    const handles = ['e', '1', 'c', null, 'a', 'b'];
    const authors = await store.insert(
      Author,
      handles.map((handle, n) => ({ tenant: tenantAt(n), fullName: 'pqp'[n % 3] + (n % 2), handle })),
    );
    const tags = await store.insert(
      Tag,
      range(4).map((n) => ({ tenant: tenantAt(n), label: 'tag', slug: `t${n}` })),
    );
    const anyBook = fc.record({
      tenant: fc.constantFrom('ann', 'ann', 'ann', 'bob'),
      pageCount: fc.option(fc.nat(2), { freq: 3 }),
      author: fc.constantFrom(null, ...authors),
      tags: fc.subarray(tags),
      prequel: fc.option(fc.nat(5)),
    });
    books = [];
    for (const { tags: own, prequel, ...row } of fc.sample(anyBook, { numRuns: 20, seed: propertyRuns(1).seed })) {
      const links = { prequel: books[prequel] ?? null, ...(hasManyToMany && { tags: own }) };
      books.push(...(await store.insert(Book, [{ ...row, ...links, title: 'book' }])));
    }
  });
  afterAll(() => db.close());

  /** Each way to show the author: its class, the path that names the value, and where the answer has it. */
  function authorShownAs(style, scope) {
    const Writer = db.ModelSerializer(db.Author, { fields: ['id', 'fullName'] });
    class Counted extends Writer {
      @CountField('books') bookCount;
    }
    const fields = ['id', 'pageCount', 'prequel', 'sequels', ...(hasManyToMany ? ['tags'] : [])];
    const overrides = { sequels: { scope }, ...(hasManyToMany && { tags: { scope } }) };
    const keyed = (more) =>
      db.ModelSerializer(db.Book, {
        fields: [...fields, 'author'],
        overrides: { ...overrides, author: { scope, ...more } },
      });
    class Dto extends ({ key: keyed({}), represent: keyed({ represent: () => Counted }) }[style] ??
      db.ModelSerializer(db.Book, { fields, overrides })) {
      @CountField('sequels', { where: () => ({ pageCount: 1 }) }) shortCount;
      @ExistsField('sequels') hasSequel;
    }
    const declare = {
      slug: SlugRelatedField({ model: db.Author, slugField: 'handle', scope, allowNull: true }),
      flat: ReadOnlyField({ source: 'author.fullName' }),
      nested: NestedField(() => Counted, { readOnly: true, allowNull: true }),
    }[style];
    declare?.(Dto.prototype, 'author');
    const isObject = style === 'represent' || style === 'nested';
    return {
      dto: Dto,
      paths: isObject ? ['author.id', 'author.fullName'] : ['author'],
      counts: isObject ? ['author.bookCount'] : [],
    };
  }
  const shownAt = (row, path) => path.split('.').reduce((value, key) => value?.[key] ?? null, row);

  test('filters and orders agree with the answer, whatever hides a related row', async () => {
    const anyCase = fc.record({
      inSetting: fc.subarray(['Author', 'Tag', 'Book']),
      hasFieldScopes: fc.boolean(),
      hasOwnScope: fc.boolean(),
      nulls: fc.constantFrom(undefined, 'first', 'last'),
      seed: fc.nat(),
    });
    let ordersSeen = 0;
    for (const style of ['key', 'slug', 'flat', 'nested', 'represent']) {
      const holds = async ({ inSetting, hasFieldScopes, hasOwnScope, nulls, seed }) => {
        const { dto, paths, counts } = authorShownAs(style, hasFieldScopes ? ownRows : undefined);
        const singles = [...paths, 'prequel', 'pageCount'];
        const lists = ['sequels', ...(hasManyToMany ? ['tags'] : [])];
        const sortable = [...singles, ...counts, 'shortCount'];
        const options = {
          dto,
          actions: ['list'],
          scope: hasOwnScope ? ownRows : undefined,
          filterFields: {
            ...Object.fromEntries([...singles, ...lists].map((path) => [path, KEYS])),
            hasSequel: ['exact'],
          },
          orderingFields: sortable,
          nulls,
        };
        const paged = Object.entries(PAGINATORS).map(([path, pages]) =>
          viewSet(path, { ...options, pagination: pages({ pageSize: 7 }) }),
        );
        const scopes = inSetting.map((name) => [db[name], ownRows]);
        const api = await start([viewSet('all', options), ...paged], { store: db.store, scopes });
        const pick = (items, turn) => items[(seed + turn) % items.length];
        try {
          const rows = (await api.call('/all')).body.results;
          const idsWhere = (test) => rows.filter(test).map(({ id }) => id);
          const expected = {
            'hasSequel=true': idsWhere((row) => row.hasSequel),
            'hasSequel=false': idsWhere((row) => !row.hasSequel),
          };
          for (const [turn, path] of [...singles, ...lists].entries()) {
            const name = path.replace('.', '__');
            const valuesOf = (row) => [shownAt(row, path) ?? []].flat();
            expected[`${name}__isnull=true`] = idsWhere((row) => valuesOf(row).length === 0);
            // The key of a hidden row is among these, and must find nothing that does not show it.
            const shown = [...new Set(rows.flatMap(valuesOf))];
            const values =
              typeof shown[0] === 'number'
                ? [pick(shown, turn), 3]
                : [pick(shown, turn), shown.includes('1') ? '1' : 'c'];
            expected[`${name}=${values[0]}`] = idsWhere((row) => valuesOf(row).includes(values[0]));
            expected[`${name}__ne=${values[1]}`] = idsWhere((row) => !valuesOf(row).includes(values[1]));
            expected[`${name}__in=${values}`] = idsWhere((row) =>
              values.some((value) => valuesOf(row).includes(value)),
            );
          }
          await expectListed(api.call, '/all', expected);

          for (const [turn, path] of sortable.entries()) {
            const sign = pick([1, -1], turn >> 1);
            const nullRank = { first: -1, last: 1 }[nulls] ?? sign;
            const inOrder = rows.toSorted((left, right) => {
              const [a, b] = [shownAt(left, path), shownAt(right, path)];
              return a === b
                ? left.id - right.id
                : a === null
                  ? nullRank
                  : b === null
                    ? -nullRank
                    : a < b
                      ? -sign
                      : sign;
            });
            const link = `/${pick(Object.keys(PAGINATORS), turn)}?ordering=${sign < 0 ? '-' : ''}${path.replace('.', '__')}`;
            const pages = await follow(api.call, link);
            const back = link.startsWith('/cursors')
              ? (await follow(api.call, pages.at(-1).previous, 'previous')).reverse()
              : pages.slice(0, -1);
            const ids = inOrder.map(({ id }) => id);
            expect([link, valuesIn(pages, 'id'), valuesIn([...back, pages.at(-1)], 'id')]).toEqual([link, ids, ids]);
            ordersSeen++;
          }
        } finally {
          await api.close();
        }
      };
      const { seed, numRuns } = propertyRuns(2);
      await fc.assert(fc.asyncProperty(anyCase, holds), {
        numRuns,
        seed: seed + style.charCodeAt(0),
        endOnFailure: true,
      });
    }
    expect(ordersSeen).toBeGreaterThan(40);
  });

  test("a relation that shows a slug is still found by a key that is no row's slug", async () => {
    const { dto } = authorShownAs('slug');
    const { call } = await serve([viewSet('books', { dto, filterFields: { author: ['exact', 'startswith'] } })]);
    const rows = (await call('/books')).body.results;
    const showing = (handle) => rows.filter(({ author }) => author === handle).map(({ id }) => id);
    await expectListed(call, '/books', {
      'author=1': showing('1'),
      'author=5': showing('a'),
      'author__startswith=e': showing('e'),
    });
  });

  test('an action takes a fixed number of statements', async () => {
    const Writer = db.ModelSerializer(db.Author, { fields: ['id', 'fullName'] });
    class Nesting extends db.ModelSerializer(db.Book, { fields: ['id', 'title', 'sequels'] }) {
      @NestedField(() => Writer, { readOnly: true, allowNull: true }) author;
    }
    const keys = db.ModelSerializer(db.Book, { fields: ['id', 'title', 'code', 'author'] });
    const { call } = await serve([
      viewSet('nesting', { dto: Nesting }),
      viewSet('keys', { dto: keys, scope: ownRows }),
    ]);
    const { id } = books.find(({ tenant }) => tenant === 'ann');
    const cost = async (request, body) => {
      const { result, queries } = await db.queriesOf(() => call(request, body));
      expect(result.status).toBeLessThan(300);
      return queries.filter((text) => !/^(begin|start transaction|commit)/i.test(text)).length;
    };
    // A store may ask the catalogue about a table once.
    const { body: first } = await call('POST /keys', { title: 'new', code: 'a', author: 1 });
    await call(`PATCH /keys/${first.id}`, { title: 'newer' });
    await call(`DELETE /keys/${(await call('POST /keys', { title: 'other' })).body.id}`);
    expect({
      list: await cost('/keys'),
      retrieve: await cost(`/keys/${id}`),
      listWithRelations: await cost('/nesting?page_size=2'),
      retrieveWithRelations: await cost(`/nesting/${id}`),
    }).toEqual({ list: 2, retrieve: 1, listWithRelations: 4, retrieveWithRelations: 2 });
    const writes = [
      await cost('POST /keys', { title: 'new', code: 'b', author: 1 }),
      await cost(`PATCH /keys/${first.id}`, { title: 'newest' }),
      await cost(`DELETE /keys/${first.id}`),
    ];
    writes.forEach((count, index) => expect(count).toBeLessThanOrEqual(WRITE_BUDGETS[name][index]));
  });

  test('a day is that of the time zone, also where clocks skip its midnight', async () => {
    // São Paulo went from 2018-11-03T23:59 at -03:00 to 2018-11-04T01:00 at -02:00.
    const instants = ['04T02:59:59.999', '04T03:00:00.000', '05T01:59:59.999', '05T02:00:00.000', null];
    const rows = instants.map((at) => ({ tenant: 'days', title: 'day', addedAt: at && new Date(`2018-11-${at}Z`) }));
    const [a, b, c, d, e] = (await db.store.insert(db.Book, rows)).map(({ id }) => id);
    const options = {
      dto: db.ModelSerializer(db.Book, { fields: ['id', 'addedAt'] }),
      scope: () => ({ tenant: 'days' }),
      filterFields: { addedAt: ['date', 'exact', 'ne', 'in', 'gt', 'lte'] },
    };
    const { call } = await serve([viewSet('books', options)], { timeZone: 'America/Sao_Paulo' });
    await expectListed(call, '/books', {
      'addedAt__date=2018-11-04': [b, c],
      'addedAt__date=2018-11-03&addedAt__date=2018-11-05': [a, d],
      'addedAt__date__gte=2018-11-04': [b, c, d],
      'addedAt__date__lte=2018-11-04': [a, b, c],
      'addedAt__date__gte=0001-01-01&addedAt__date__lte=9999-12-31': [a, b, c, d],
      'addedAt__date=2018-11-04T00:00': 400,
      'addedAt=2018-11-04T02:59:59.999Z': [a],
      'addedAt__ne=2018-11-04T03:00Z': [a, c, d, e],
      'addedAt__in=2018-11-04T03:00Z,2018-11-05T02:00Z': [b, d],
      'addedAt__gt=2018-11-04T02:59:59.999Z&addedAt__lte=2018-11-05T01:59:59.999Z': [b, c],
      [`addedAt__in=${range(600).map((n) => `${1400 + n}-01-01T00:00Z`)}`]: [],
    });
  });
});

const CentsField = defineField({
  name: 'CentsField',
  parse: (input, { fail }) => (/^\d+\.\d\d$/.test(input) ? Math.round(Number(input) * 100) : fail('invalid')),
  serialize: (cents) => (cents / 100).toFixed(2),
});

describe.each(DATABASES)("TypeORM's own columns on %s", (type) => {
  @Entity()
  class Project {
    @PrimaryGeneratedColumn() id!: number;
    @DeleteDateColumn() goneAt!: Date | null;
  }
  @Entity()
  class Ticket {
    @PrimaryGeneratedColumn() id!: number;
    @Column() status!: string;
    @Column() cents!: number;
    @Column('float', { default: 0 }) ratio!: number;
    @Column(type === 'postgres' ? { type: 'text', array: true } : { type: 'simple-array' }) words!: string[];
    @Column({ type: Date, precision: 6, nullable: true }) changed!: Date;
    @ManyToOne(() => Project) project;
    @VirtualColumn({ type: 'int', query: (alias) => `SELECT 1000 - ${alias}.cents` }) rest!: number;
  }
  class TicketDto extends ModelSerializer(Ticket, {
    fields: ['id', 'status', 'ratio', 'words', 'changed', 'project'],
  }) {
    @CentsField() cents;
    @CountField('project') projectCount;
  }
  let database;
  const serve = usingApps(() => ({ store: typeormStore(database.dataSource) }));
  const tickets = async (options, settings) =>
    (await serve([viewSet('tickets', { dto: TicketDto, ...options })], settings)).call;

  beforeAll(async () => {
    database = await openDatabase(type, [Project, Ticket]);
    const { manager } = database.dataSource;
    const [gone, live] = [await manager.save(Project, { goneAt: new Date() }), await manager.save(Project, {})];
    for (const row of [
      { status: 'open', cents: 250, ratio: 0.1, words: ['red', 'green'], project: gone },
      { status: 'closed', cents: 100, words: ['reddish'], project: live },
      { status: ' held ', cents: 900, words: [] },
    ])
      await manager.save(Ticket, row);
  });
  afterAll(() => database.close());

  test('a filter is applied in full or refused, however it is spelled', async () => {
    const call = await tickets({
      filterFields: { status: ['exact', 'in', 'ne'], id: ['gte', 'lt'], 'project.id': ['gt'] },
      orderingFields: ['status', 'cents'],
    });
    await expectListed(call, '/tickets', {
      'status__in[]=open&status__in[]=closed': [1, 2],
      'status__in[0]=open&status__in[1]=closed': [1, 2],
      'status=open&status=closed': [1, 2],
      'status[]=closed': [2],
      'status[in][]=closed': [2],
      'status__exact=closed': [2],
      'status__ne=open&status__ne=closed': [3],
      'id[gte]=2&id[lt]=3': [2],
      'id__gte=3&id__gte=1': [3],
      'project.id__gt=0': [2],
      'project[id][gt]=0': [2],
      'status[like]=open': 400,
      'id__gte=x&id__gte=1': 400,
      'ordering[]=unlisted&ordering[]=-cents': [3, 1, 2],
    });
  });

  test('a store without predicates refuses a second value, and orders that it cannot give', async () => {
    const settings = { store: plainStore(typeormStore(database.dataSource)) };
    const dto = ModelSerializer(Ticket, { fields: ['id', 'status'] });
    await expectListed(await tickets({ dto, filterFields: ['status'] }, settings), '/tickets', {
      'status=open&status=closed': 400,
      'status=open&status=open': [1],
    });
    for (const options of [{ nulls: 'last' }, { ordering: ['project.goneAt'] }, { orderingFields: ['rest'] }])
      await expect(tickets({ dto, ...options }, settings)).rejects.toThrow(/understandsOrderTerms/);
  });

  test('a row is found by the value that it shows', async () => {
    await database.dataSource.query("UPDATE ticket SET changed = '2025-03-04 10:20:30.123456' WHERE id = 1");
    await database.dataSource.query("UPDATE ticket SET changed = '2025-03-04 10:20:30.124' WHERE id = 2");
    const filterFields = {
      changed: ['exact', 'gt', 'lte'],
      cents: ['exact', 'gt'],
      status: ['exact'],
      ratio: ['exact'],
      project: KEYS,
    };
    const call = await tickets({ filterFields, orderingFields: ['project'] });
    const { changed, cents, ratio, project } = (await call('/tickets/1')).body;
    expect([cents, project]).toEqual(['2.50', null]);
    await expectListed(call, '/tickets', {
      [`changed=${changed}`]: [1],
      [`changed__lte=${changed}`]: [1],
      [`changed__gt=${changed}`]: [2],
      [`ratio=${ratio}`]: [1],
      'cents=2.50': [1],
      'cents__gt=2.50': [3],
      'status=+held+': [3],
      'project__isnull=true': [1, 3],
      'project=1': [],
      'ordering=project': [2, 1, 3],
    });
  });

  test('a link is found by its URL and by its key', async () => {
    class Linked extends ModelSerializer(Ticket, { fields: ['id'] }) {
      @HyperlinkedRelatedField({ model: Project, viewName: 'project-detail', allowNull: true }) project;
    }
    const projects = viewSet('projects', { dto: ModelSerializer(Project, { fields: ['id'] }) });
    const { call } = await serve([viewSet('tickets', { dto: Linked, filterFields: ['project'] }), projects]);
    const { project } = (await call('/tickets/2')).body;
    await expectListed(call, '/tickets', { [`project=${project}`]: [2], 'project=2': [2], 'project=/tickets/2': 400 });
  });

  test('has tests the items of an array', async () => {
    const call = await tickets({ filterFields: { words: ['has'] } });
    await expectListed(call, '/tickets', {
      'words__has=red': [1],
      'words__has=red&words__has=reddish': [],
      'words__has=%25': [],
    });
  });

  test.each(Object.values(PAGINATORS))('%p orders by a virtual column', async (pages) => {
    const call = await tickets({ ordering: ['rest'], orderingFields: ['rest'], pagination: pages({ pageSize: 1 }) });
    expect(valuesIn(await follow(call, '/tickets'), 'id')).toEqual([3, 1, 2]);
    expect(valuesIn(await follow(call, '/tickets?ordering=-rest'), 'id')).toEqual([2, 1, 3]);
  });

  test.each([
    [{ filterFields: { status: ['has'] } }, /"status", which is no array column/],
    [{ filterFields: { status: ['date'] } }, /"status", which is no date-time/],
    [{ filterFields: { projectCount: ['gt'] } }, /"projectCount", whose CountField is not stored/],
    [{ ordering: ['project.nmae'] }, /"project.nmae" is no column/],
  ])('start-up refuses %j', async (options, message) => {
    await expect(tickets(options)).rejects.toThrow(message);
  });
});
