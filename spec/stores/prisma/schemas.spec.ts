import {
  DateField,
  DefinitionError,
  is,
  JSONField,
  NestedField,
  SlugRelatedField,
  Unique,
  CharField,
  Validator,
} from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { codes, dtoOf, pause, range, refusalOf } from '../../support/helpers';
import { useFixture } from './fixture';
import { HAS_PARTIAL_INDEXES, openPrisma, PROVIDERS } from './project';

describe.each(PROVIDERS)('on %s', (provider) => {
  const on = useFixture(provider);
  const fetch = async (name, key) =>
    (await on.store.find({ model: on.models[name], keys: [key], ignoreCase: [], purpose: 'reference' }))[0].rows[0];
  const newAuthors = (count) =>
    on.write(
      on.dto('Author', ['email']),
      range(count).map(() => ({ email: on.fresh() })),
    );

  /** Writes both inputs by each path that a row can take, and compares with what the client itself reads. */
  async function expectRoundTrips(name, [first, second], Dto = on.dto(name, Object.keys(first))) {
    const delegate = on.prisma[name.toLowerCase()];
    const expectStored = async (rows, inputs) => {
      for (const [index, row] of rows.entries()) {
        const own = await delegate.findUnique({ where: { id: row.id } });
        expect({ ...row }).toEqual(own);
        expect(await fetch(name, { id: row.id })).toEqual(own);
        expect(on.validator.serialize(Dto, own)).toMatchObject(inputs[index]);
      }
    };
    const single = await on.write(Dto, first);
    await expectStored([single], [first]);
    await expectStored([await on.write(Dto, second, { instance: single })], [second]);
    await on.store.remove(on.models[name], [single]);

    const rows = await on.write(Dto, [first, second]);
    await expectStored(rows, [first, second]);
    await delegate.deleteMany({ where: { id: rows[1].id } });
    const other = await on.write(Dto, { ...second, ...(name === 'Sample' && { big: null, exact: null }) });
    const changed = [second, { ...first, ...(name === 'Sample' && { big: null, exact: null }) }];
    const instance = [rows[0], other];
    await expectStored(
      await on.write(
        Dto,
        changed.map((row, at) => ({ ...row, id: String(instance[at].id) })),
        { instance },
      ),
      changed,
    );
    await on.store.remove(on.models[name], instance);
  }

  test('every scalar is written and read as the client has it', async () => {
    const exact = (text) => (provider === 'sqlite' ? text : text.padEnd(text.indexOf('.') + 31, '0'));
    await expectRoundTrips('Sample', [
      {
        big: '9223372036854775807',
        exact: exact(provider === 'sqlite' ? '0.00000001' : '12345678901234567890.000000000000000000000000000001'),
        ratio: 0.1,
        flag: true,
        at: '0999-02-28T23:20:30.123Z',
        role: 'READER',
        data: { set: 1, list: [null, '1'] },
        needed: '{"a":1}',
      },
      {
        big: '-9007199254740993',
        exact: exact('-1.5'),
        ratio: -1e300,
        flag: false,
        at: null,
        role: 'ADMIN',
        data: null,
        needed: 0,
      },
    ]);
  });

  test.each([
    ['DbNull'],
    ['JsonNull'],
    ['null'],
    [{ $type: 'DateTime', value: 'x' }],
    [{ prisma__type: 'param', prisma__value: 1 }],
    [{ toJSON: 1 }],
    [[]],
    [false],
    [1.5],
  ])('the JSON value %j is data', async (data) => {
    const Dto = on.dto('Sample', ['data']);
    const rows = [await on.write(Dto, { data }), ...(await on.write(Dto, [{ data }, { data }]))];
    rows.push(await on.write(Dto, { data }, { instance: await on.write(Dto, {}) }));
    for (const row of rows) expect([row.data, (await fetch('Sample', { id: row.id })).data]).toEqual([data, data]);
  });

  test("null is SQL's NULL in an optional Json field, and JSON's in a required one", async () => {
    const Dto = on.dto('Sample', ['data', 'needed'], { overrides: { needed: { allowNull: true } } });
    const { id } = await on.write(Dto, { data: null, needed: null });
    const { DbNull, JsonNull } = on.Prisma;
    expect(
      await on.prisma.sample.count({ where: { id, data: { equals: DbNull }, needed: { equals: JsonNull } } }),
    ).toBe(1);
  });

  test('bytes are base64 on the wire, and are kept', async () => {
    expect([...(await on.write(on.dto('Sample', ['bytes']), { bytes: 'AP8H' })).bytes]).toEqual([0, 255, 7]);
    const bytes = new Uint8Array([0, 255, 7]);
    const rows = await on.write(on.dto('Sample', ['id']), [{}, {}]);
    await on.write(
      on.dto('Sample', ['id']),
      rows.map(({ id }) => ({ id })),
      { instance: rows, extra: { bytes } },
    );
    rows.push(await on.write(on.dto('Sample', ['id']), {}, { extra: { bytes: Buffer.from(bytes) } }));
    for (const { id } of rows) expect([...(await fetch('Sample', { id })).bytes]).toEqual([...bytes]);
  });

  test('big integers and decimals are compared exactly', async () => {
    const Dto = on.dto('Sample', ['big', 'exact']);
    const instance = await on.write(Dto, { big: '9007199254740993', exact: '7.10' });
    expect(await on.check(Dto, { big: '9007199254740992', exact: '7.11' })).toEqual([]);
    expect(await on.check(Dto, { big: '9007199254740993', exact: '7.1' })).toEqual(['big: unique', 'exact: unique']);
    expect(await on.check(Dto, { big: '9007199254740993', exact: '7.1' }, { instance })).toEqual([]);
    expect(await on.check(Dto, { exact: '0.12345678901234567891' })).toEqual(
      provider === 'sqlite' ? ['exact: overflow'] : [],
    );
  });

  if (provider !== 'sqlite') {
    const first = {
      code: 'abc',
      small: -5,
      price: '999.90',
      day: '2024-02-29',
      time: '23:59:58.125000',
      zoned: '2024-02-29T23:20:30.123Z',
    };
    const second = {
      code: 'd',
      small: 5,
      price: '0.01',
      day: '0099-12-31',
      time: '00:00:00',
      zoned: '1999-12-31T00:00:00.000Z',
    };
    const own = {
      postgresql: [
        {
          cash: '12.50',
          words: ['a,b', '"{}', 'NULL'],
          roles: ['READER', 'ADMIN'],
          bigs: ['9007199254740993'],
          days: ['2024-02-29'],
          ats: [first.zoned],
          prices: ['1.50'],
          docs: [{ a: [1] }, 'text', [2]],
        },
        { cash: '0.01', words: [], roles: [], bigs: [], days: [], ats: [], prices: [], docs: [] },
      ],
      mysql: [
        { count: 4_294_967_295, year: 2024, bit: true },
        { count: 0, year: 1999, bit: false },
      ],
    }[provider];

    test('native types and lists are written and read as the client has them', () =>
      expectRoundTrips('Native', [
        { ...first, ...own[0] },
        { ...second, ...own[1] },
      ]));

    test('native types bound their fields', async () => {
      const input = { code: 'abcd', small: 40_000, price: '1000.1', day: first.zoned };
      expect(await on.check(on.dto('Native', Object.keys(input)), input)).toEqual([
        'code: max_length',
        'small: max_value',
        'price: max_whole_digits',
        'day: invalid',
      ]);
      const Lax = on.dto('Native', Object.keys({ ...first, ...own[0] }), { overrides: { code: { maxLength: 9 } } });
      expect(await refusalOf(on.write(Lax, { ...first, ...own[0], code: 'abcd' }))).toBe('non_field_errors: overflow');
    });
  }

  test('an enum goes by its Prisma names, also in conditions and cursors', async () => {
    const tenant = on.fresh();
    const Dto = on.dto('Author', ['email', 'role']);
    expect(await on.check(Dto, { email: 'x', role: 'writer' })).toEqual(['role: invalid_choice']);
    await on.write(
      Dto,
      ['WRITER', undefined, 'ADMIN'].map((role) => ({ email: on.fresh(), role })),
      { extra: { tenant } },
    );
    expect(await on.store.count(on.models.Author, { tenant, role: 'READER' })).toBe(1);
    expect(await on.store.count(on.models.Author, { tenant, role: 'zz reader' })).toBe(0);

    const order = ['role', 'id'].map((property) => ({ property, descending: false }));
    const seen = [];
    for (let page = 0; page < 4; page++)
      seen.push(
        ...(await on.store.list({
          model: on.models.Author,
          where: { tenant },
          order,
          limit: 1,
          after: seen.at(-1)?.position,
        })),
      );
    expect(seen.map(({ row }) => row.role).sort()).toEqual(['ADMIN', 'READER', 'WRITER']);
  });

  test('cuid(), uuid() and defaults of the database apply, and rows come back in their order', async () => {
    const texts = range(30).map(String);
    const notes = await on.write(
      on.dto('Note', ['id', 'text', 'stamp']),
      texts.map((text, at) => ({ id: 'mine', text, stamp: at % 3 ? undefined : 1 })),
    );
    expect(notes).toEqual(
      texts.map((text, at) => ({ id: expect.stringMatching(/^c\w{20,}$/), text, stamp: at % 3 ? 7 : 1 })),
    );
    const labels = await on.write(
      on.dto('Label', ['text']),
      texts.map((text) => ({ text })),
    );
    expect(labels).toEqual(texts.map((text) => ({ id: expect.stringMatching(/^[\da-f-]{36}$/), text, tenant: 'a' })));
    const posts = await on.write(
      on.dto('Post', ['title', 'rank']),
      texts.map((title, at) => ({ title, rank: at % 2 ? at : undefined })),
    );
    expect(posts.map(({ id, title }) => [id, title])).toEqual(texts.map((title, at) => [posts[0].id + at, title]));
  });

  test.each([1, 1000])('an update of %i rows sets @updatedAt, in at most 10 queries', async (count) => {
    const instance = await newAuthors(count);
    await pause(5);
    const start = new Date();
    const input = instance.map(({ id }) => ({ id, email: on.fresh(), updatedAt: '2000-01-01T00:00:00Z' }));
    const { queries } = await on.queriesOf(() =>
      on.write(on.dto('Author', ['id', 'email', 'updatedAt']), input, { instance }),
    );
    expect(queries.length).toBeLessThanOrEqual(10);
    const stored = await on.prisma.author.findUnique({ where: { id: instance.at(-1).id } });
    expect([stored.email, stored.updatedAt >= start, instance.at(-1)]).toEqual([input.at(-1).email, true, stored]);
  });

  test("implicit many-to-many relations agree with the client's, from both sides and within one model", async () => {
    const [ann, bob, cat] = await newAuthors(3);
    const Dto = on.dto('Author', ['follows', 'fans']);
    await on.write(Dto, { follows: [bob.id], fans: [cat.id] }, { instance: ann });
    const include = { follows: true, fans: true };
    expect(await on.prisma.author.findUnique({ where: { id: ann.id }, include })).toMatchObject({
      follows: [{ id: bob.id }],
      fans: [{ id: cat.id }],
    });
    await on.validator.loadRelations(Dto, bob);
    expect(on.validator.serialize(Dto, bob)).toEqual({ follows: [], fans: [ann.id] });

    const label = await on.write(on.dto('Label', ['text']), { text: 'x' });
    const post = await on.write(on.dto('Post', ['title', 'labels']), { title: 'x', labels: [label.id] });
    const other = await on.write(on.dto('Label', ['text', 'posts']), { text: 'y', posts: [post.id] });
    const { labels } = await on.prisma.post.findUnique({
      where: { id: post.id },
      include: { labels: { orderBy: { text: 'asc' } } },
    });
    expect(labels.map(({ id }) => id)).toEqual([label.id, other.id]);
  });

  test('composite keys, composite foreign keys, and a model with a @unique for its key', async () => {
    const BookDto = on.dto('Book', ['isbn']);
    class Dto extends on.dto('Shelf', ['room', 'number', 'tenant']) {
      @NestedField(() => BookDto, { many: true, orphans: 'delete' }) books;
    }
    const [room, number] = [on.fresh(), '9007199254740993'];
    const shelf = await on.write(Dto, { room, number, books: [{ isbn: `${room}a` }, { isbn: `${room}b` }] });
    expect(await on.check(Dto, { room, number, books: [] })).toEqual(['non_field_errors: unique']);
    await on.write(
      Dto,
      { tenant: 'b', books: [{ isbn: `${room}b` }, { isbn: `${room}c` }] },
      { instance: shelf, partial: true },
    );
    expect(
      await on.prisma.shelf.findMany({ where: { room }, include: { books: { orderBy: { isbn: 'asc' } } } }),
    ).toMatchObject([{ tenant: 'b', number: BigInt(number), books: [{ isbn: `${room}b` }, { isbn: `${room}c` }] }]);
    await on.store.remove(on.models.Shelf, [shelf]);
    expect(await on.prisma.book.count({ where: { room } })).toBe(0);
    expect(on.store.describe(on.models.Shelf).dependents).toEqual([
      { model: on.models.Book, relation: 'shelf', onDelete: 'cascade' },
    ]);
  });

  test.each([1, 2])('a key may be a date-time, a decimal and bytes (%i rows)', async (count) => {
    const [Dto, note] = [on.dto('Reading', ['at', 'level', 'note']), on.fresh()];
    const input = range(count).map((at) => ({ at: '2024-01-01T00:00:00.123Z', level: `${count}.${at}5`, note: 'old' }));
    const rows = await on.write(Dto, input, { extra: { sensor: new Uint8Array([1, 255]) } });
    const { store } =
      count > 1 ? on : on.through(on.prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } }));
    await store.update(
      on.models.Reading,
      rows.map((instance) => ({ instance, values: { note } })),
    );
    expect(await store.load(on.models.Reading, rows, 'note')).toEqual(rows.map(() => note));
    await store.remove(on.models.Reading, rows);
    expect(await on.prisma.reading.count()).toBe(0);
  });

  if (provider !== 'sqlite')
    test('a transaction that loses a deadlock is run again', async () => {
      const authors = await newAuthors(2);
      let [attempts, holders] = [0, 0];
      const lockBoth = (first, second) =>
        on.store.transaction(async (store) => {
          attempts++;
          await store.lock(on.models.Author, [first]);
          for (holders++; holders < 2;) await pause(5);
          await store.update(on.models.Author, [{ instance: second, values: { password: 'x' } }]);
        });
      await Promise.all([lockBoth(...authors), lockBoth(...authors.toReversed())]);
      expect(attempts).toBeGreaterThanOrEqual(3);
    });

  test("'__all__' takes the columns, and the relations whose foreign key the model has", async () => {
    const Dto = on.dto('Post', '__all__', { depth: 1 });
    const [author] = await newAuthors(1);
    const output = on.validator.serialize(Dto, await on.write(Dto, { title: 'x', author: author.id }));
    expect(Object.keys(output)).toEqual(['id', 'title', 'rank', 'tenant', 'goneAt', 'authorId', 'author']);
    expect(Object.keys(output.author)).toEqual(['id', 'email', 'password', 'role', 'tenant', 'updatedAt']);
  });

  test('a refused write is traced to its field, whatever the index is called', async () => {
    const Dto = on.dto('Author', ['email'], { overrides: { email: { unique: false } } });
    const [ann, bob, cat] = await newAuthors(3);
    expect(await refusalOf(on.write(Dto, [{ email: on.fresh() }, { email: ann.email }]))).toBe('1.email: unique');
    expect(await refusalOf(on.write(Dto, { email: ann.email }, { instance: bob }))).toBe('email: unique');
    const changes = [
      { id: bob.id, email: on.fresh() },
      { id: cat.id, email: ann.email },
    ];
    expect(await refusalOf(on.write(Dto, changes, { instance: [bob, cat] }))).toBe('1.email: unique');
    await on.prisma.$transaction(async (client) => {
      const inside = on.through(client);
      expect(await refusalOf(inside.write(Dto, { email: ann.email }))).toBe('email: unique');
      await inside.write(Dto, { email: `${ann.email}!` });
    });
    expect(await on.check(on.dto('Author', ['email']), { email: `${ann.email}!` })).toEqual(['email: unique']);
  });

  test('values from declared fields and extra are converted or refused, never cut or taken for operators', async () => {
    class Dto extends on.dto('Post', ['title']) {
      @JSONField({ required: false }) rank;
      @DateField({ required: false }) goneAt;
    }
    const instance = await on.write(Dto, { title: 'x', rank: '7', goneAt: '2024-02-29' });
    expect(instance).toMatchObject({ rank: 7, goneAt: new Date('2024-02-29T00:00:00Z') });
    expect(await refusalOf(on.write(Dto, { title: 'x', rank: 2.5 }))).toBe('non_field_errors: overflow');
    await expect(on.write(Dto, { title: 'x', rank: { increment: 1 } }, { instance })).rejects.toThrow(DefinitionError);
    await expect(on.write(on.dto('Sample', ['id']), {}, { extra: { role: 'writer' } })).rejects.toThrow(
      '"role" cannot hold',
    );
    for (const input of [{}, [{}, {}]]) {
      await expect(on.write(on.dto('Post', ['rank']), input)).rejects.toThrow(
        '"title" may not be null, and nothing gave it a value',
      );
    }
  });

  test('a date-time is found and paged, however the adapter stores it', async () => {
    for (const timestampFormat of provider === 'sqlite' ? ['iso8601', 'unixepoch-ms'] : [undefined]) {
      const { store, write, check } = on.through(on.connect({}, timestampFormat && { timestampFormat }));
      const [tenant, moments] = [
        on.fresh(),
        ['1969-01-01T00:00:00.000Z', '2024-01-01T00:00:00.000Z', '2024-01-01T00:00:00.001Z'],
      ];
      await write(
        on.dto('Post', ['title', 'goneAt']),
        moments.map((goneAt) => ({ title: 'x', goneAt })),
        { extra: { tenant } },
      );
      const scope = () => ({ tenant, goneAt: is.gt(new Date(0)) });
      const Dto = dtoOf({ post: SlugRelatedField({ model: on.models.Post, slugField: 'goneAt', scope }) });
      expect(
        await check(
          Dto,
          moments.map((post) => ({ post })),
          { many: true },
        ),
      ).toEqual(['0.post: does_not_exist']);
      const order = ['goneAt', 'id'].map((property) => ({ property, descending: false }));
      const seen = [];
      for (let page = 0; page < 4; page++)
        seen.push(
          ...(await store.list({
            model: on.models.Post,
            where: { tenant },
            order,
            limit: 1,
            after: seen.at(-1)?.position,
          })),
        );
      expect(seen.map(({ row }) => row.goneAt.toJSON())).toEqual(moments);
    }
  });

  if (provider !== 'mysql' && HAS_PARTIAL_INDEXES)
    test('a partial index is left to save, and a rule on its column sees what it sees', async () => {
      const Dto = on.dto('Handle', ['name', 'code', 'role', 'goneAt']);
      await on.write(Dto, [
        { name: 'gone', code: 'gone', role: 'ADMIN', goneAt: '2020-01-01T00:00:00Z' },
        { name: 'reader', code: 'reader' },
        { name: 'live', code: 'live', role: 'ADMIN' },
      ]);
      expect(await on.check(Dto, { name: 'live' })).toEqual([]);
      expect(await refusalOf(on.write(Dto, { name: 'live' }))).toBe('name: unique');
      const unique = () => [CharField(), Unique({ model: on.models.Handle })];
      const rows = ['gone', 'reader', 'live'].map((name) => ({ name, code: name }));
      expect(await on.check(dtoOf({ name: unique(), code: unique() }), rows, { many: true })).toEqual([
        '1.name: unique',
        '2.name: unique',
        '2.code: unique',
      ]);
    });

  test("a save outlasts the client's time-out, and has its own", async () => {
    class Slow extends on.dto('Note', ['text']) {
      static async create({ text }, { store }) {
        await pause(150);
        return store.client.note.create({ data: { text } });
      }
    }
    const [client, text] = [on.connect({ transactionOptions: { timeout: 50 } }), on.fresh()];
    await expect(on.through(client, { timeout: 50 }).write(Slow, { text })).rejects.toMatchObject({ code: 'P2028' });
    await on.through(client).write(Slow, { text });
    expect(await on.prisma.note.count({ where: { text } })).toBe(1);
  });

  test('saves on the client of one transaction may overlap', async () => {
    const emails = range(3).map(on.fresh);
    await on.prisma.$transaction((client) =>
      Promise.all(emails.map((email) => on.through(client).write(on.dto('Author', ['email']), { email }))),
    );
    expect(await on.prisma.author.count({ where: { email: { in: emails } } })).toBe(3);
  });

  test('mistakes are refused with their fix', async () => {
    expect(() => prismaStore({}, on.models)).toThrow('needs a client of Prisma 7');
    expect(() => prismaStore(on.prisma)).toThrow('run prisma generate');
    expect(() => prismaStore(on.prisma, on.models, { timout: 1 })).toThrow('timeout');
    expect(() => prismaStore(on.prisma, on.models, { timeout: Infinity })).toThrow('whole number');
    expect(() => ModelSerializer(on.prisma.post, { fields: [] })).toThrow('such as models.Album');
    expect(() => ModelSerializer({ name: 'Post', schema: { format: 0 } }, { fields: [] })).toThrow('another version');
    expect(() => on.store.describe('Post')).toThrow('models.Post');
  });

  // Last, since it changes what the DTOs of these models write out.
  test('a column that the client omits is write-only, and on no row', async () => {
    const { write, validator, store } = on.through(on.connect({ omit: { author: { password: true, id: true } } }));
    const Dto = on.dto('Author', ['id', 'email', 'password']);
    const rows = await write(
      Dto,
      range(2).map(() => ({ email: on.fresh(), password: 'old' })),
    );
    await write(
      Dto,
      rows.map(({ id }) => ({ id, password: 'new' })),
      { instance: rows, partial: true },
    );
    await write(Dto, { password: 'newer' }, { instance: rows[1], partial: true });
    expect(await store.load(on.models.Author, rows, 'password')).toEqual(['new', 'newer']);
    expect(validator.serialize(Dto, { ...rows[0], password: 'new' })).toEqual({ id: rows[0].id, email: rows[0].email });

    class PostDto extends on.dto('Post', ['title', 'author'], { depth: 2 }) {}
    const post = await write(PostDto, { title: 'x', author: rows[0].id });
    for (const author of [...rows, post.author, validator.serialize(PostDto, post).author])
      expect(author).not.toHaveProperty('password');
  });
});

if (PROVIDERS.includes('postgresql')) {
  test.each([
    ['@@schema', 'schemas = ["left", "right"]', (name) => `@@schema("${name}")`, undefined],
    ["the adapter's schema", '', () => '', { schema: 'left' }],
  ])('tables are found in %s', async (_, datasource, attribute, adapterOptions) => {
    const far = datasource ? '"right"' : '"left"';
    const { models, connect, close } = await openPrisma('postgresql', {
      datasource,
      models: `
        model Pen {
          id    Int    @id @default(autoincrement())
          name  String @unique
          boxes Box[]
          ${attribute('right')}
        }
        model Box {
          id   Int   @id @default(autoincrement())
          pens Pen[]
          ${attribute('left')}
        }`,
      tables: `CREATE SCHEMA "left"; CREATE SCHEMA "right"; CREATE TABLE "Pen" (id $serial, name TEXT);
        CREATE TABLE ${far}."Pen" (id $serial, name TEXT UNIQUE); CREATE TABLE "left"."Box" (id $serial);
        CREATE TABLE "left"."_BoxToPen" ("A" INTEGER, "B" INTEGER)`,
    });
    try {
      const prisma = connect({}, adapterOptions);
      const validator = new Validator({ store: prismaStore(prisma, models) });
      const Dto = ModelSerializer(models.Pen, { fields: ['name', 'boxes'] });
      const { id } = await prisma.box.create({ data: {} });
      await validator.save(await validator.validateOrThrow(Dto, { name: 'red', boxes: [id] }));
      expect(await prisma.box.findMany({ include: { pens: true } })).toEqual([{ id, pens: [{ id: 1, name: 'red' }] }]);
      expect(codes(await validator.validate(Dto, { name: 'red' }))).toEqual(['name: unique']);
    } finally {
      await close();
    }
  });
}
