import { AsyncLocalStorage } from 'node:async_hooks';
import fc from 'fast-check';
import { is, NestedField, PrimaryKeyRelatedField, ReadOnlyField } from 'fieldwise';
import { dtoOf, propertyRuns, range, refusalOf } from '../../support/helpers';
import { useFixture } from './fixture';
import { PROVIDERS } from './project';

const adding = (whereOf) => ({
  query: { $allModels: { findMany: ({ args, query }) => query({ ...args, where: { ...args.where, ...whereOf() } }) } },
});

/** Each hides the rows of the tenant `hidden`. */
const HIDERS = {
  'a plain where': adding(() => ({ tenant: { not: 'hidden' } })),
  'a where that only the client can read': adding(() => ({ NOT: { tenant: { startsWith: 'hid' } } })),
  'a filter on the answer': {
    query: {
      async $allOperations({ operation, args, query }) {
        const result = await query(args);
        return operation === 'findMany' ? result.filter(({ tenant }) => tenant !== 'hidden') : result;
      },
    },
  },
  'a method of its own': (client) =>
    client.$extends({
      model: {
        $allModels: {
          findMany(args) {
            const where = { ...args.where, tenant: { not: 'hidden' } };
            return this.$parent[this.$name].findMany({ ...args, where });
          },
        },
      },
    }),
};

const BY_ID = [{ property: 'id', descending: false }];
const related = (relation, property, value) => ({
  kind: 'related',
  relation,
  part: { kind: 'comparison', property, operator: 'equals', value },
});

describe.each(PROVIDERS)('on %s', (provider) => {
  const on = useFixture(provider);
  const tenantOf = (isHidden) => (isHidden ? 'hidden' : 'a');
  const idsOf = (rows) => rows.map((one) => (one.row ?? one).id);

  describe.each(Object.keys(HIDERS))('a row that is hidden by %s', (kind) => {
    let caller, seen, unseen, posts, labels, title;
    beforeAll(async () => {
      const { prisma } = on;
      caller = on.through(prisma.$extends(HIDERS[kind]));
      title = on.fresh();
      const author = (isHidden) =>
        prisma.author.create({ data: { email: on.fresh(), password: title, tenant: tenantOf(isHidden) } });
      [seen, unseen] = [await author(false), await author(true)];
      labels = [];
      for (const text of ['seen', 'unseen'])
        labels.push(await prisma.label.create({ data: { text, tenant: tenantOf(text === 'unseen') } }));
      posts = [];
      for (const at of range(30)) {
        const data = { title, tenant: tenantOf(at % 10 < 7), authorId: (at < 20 ? seen : unseen).id };
        posts.push(
          await prisma.post.create({ data: { ...data, labels: { connect: labels.map(({ id }) => ({ id })) } } }),
        );
      }
    });
    const visible = () => posts.filter(({ tenant }) => tenant === 'a');

    test('is not found by its key, but holds its unique values', async () => {
      for (const field of ['author', 'authorId']) {
        const rows = [seen, unseen].map(({ id }) => ({ [field]: id }));
        expect(await caller.check(on.dto('Post', [field]), rows, { many: true })).toEqual([
          `1.${field}: does_not_exist`,
        ]);
      }
      const Dto = dtoOf({
        post: PrimaryKeyRelatedField({ model: on.models.Post, scope: () => ({ authorId: seen.id }) }),
      });
      const keys = [posts[9].id, `0${posts[9].id}`, posts[0].id, posts[29].id, 2 ** 40, posts[9].id + 0.5, 'abc'];
      expect(
        await caller.check(
          Dto,
          keys.map((post) => ({ post })),
          { many: true },
        ),
      ).toEqual([
        ...[2, 3, 4].map((at) => `${at}.post: does_not_exist`),
        ...[5, 6].map((at) => `${at}.post: incorrect_type`),
      ]);
      expect(await caller.check(on.dto('Author', ['email']), { email: unseen.email })).toEqual(['email: unique']);
    });

    test('is in no count and on no page', async () => {
      const query = { model: on.models.Post, where: { title }, order: BY_ID };
      expect(await caller.store.count(on.models.Post, { title })).toBe(9);
      expect(idsOf(await caller.store.list(query))).toEqual(idsOf(visible()));
      expect(idsOf(await caller.store.list({ ...query, offset: 2, limit: 2 }))).toEqual(idsOf(visible().slice(2, 4)));
      const pages = [];
      for (let page = 0; page < 5; page++)
        pages.push(await caller.store.list({ ...query, limit: 2, after: pages.at(-1)?.at(-1).position }));
      expect([pages.map(({ length }) => length), idsOf(pages.flat())]).toEqual([[2, 2, 2, 2, 1], idsOf(visible())]);
      expect(await caller.store.list({ ...query, after: ['abc'] })).toBeUndefined();
    });

    test('is not loaded through a relation', async () => {
      const [Dto, author, post] = [on.dto('Post', ['author', 'labels'], { depth: 1 }), { ...seen }, { ...posts[29] }];
      await caller.validator.loadRelations(Dto, post);
      expect(caller.validator.serialize(Dto, post)).toMatchObject({ author: null, labels: [{ text: 'seen' }] });
      await caller.validator.loadRelations(on.dto('Author', ['posts']), author);
      expect(idsOf(author.posts)).toEqual(idsOf(visible().slice(0, 6)));
    });

    test('is left out where it came by include', async () => {
      const include = { author: true, labels: true };
      const [Dto, post] = [
        on.dto('Post', ['author', 'labels'], { depth: 1 }),
        await on.prisma.post.findUnique({ where: { id: posts[29].id }, include }),
      ];
      await caller.validator.loadRelations(Dto, post);
      expect(caller.validator.serialize(Dto, post)).toMatchObject({ author: null, labels: [{ text: 'seen' }] });
    });

    test('is not unlinked by the null that stood for it', async () => {
      const Dto = on.dto('Post', ['author'], { overrides: { author: { allowNull: true } } });
      await caller.write(Dto, { author: null }, { instance: { ...posts[29] } });
      expect((await on.prisma.post.findUnique({ where: { id: posts[29].id } })).authorId).toBe(unseen.id);
    });

    test('does not match a condition over a relation', async () => {
      const count = (predicate) => caller.store.count(on.models.Post, { title }, predicate);
      expect(await count(related('author', 'password', title))).toBe(6);
      expect(await count({ kind: 'not', part: related('author', 'password', title) })).toBe(3);
      expect([
        await count(related('labels', 'text', 'seen')),
        await count(related('labels', 'text', 'unseen')),
      ]).toEqual([9, 0]);
      const deep = { kind: 'related', relation: 'posts', part: related('author', 'email', unseen.email) };
      expect(await caller.store.list({ model: on.models.Label, where: {}, predicate: deep, order: BY_ID })).toEqual([]);

      const scope = () => ({ 'author.password': is.not(null) });
      const Dto = dtoOf({ post: PrimaryKeyRelatedField({ model: on.models.Post, scope }) });
      expect(await caller.check(Dto, [{ post: posts[9].id }, { post: posts[29].id }], { many: true })).toEqual([
        '1.post: does_not_exist',
      ]);
      expect(
        await caller.store.lock(on.models.Post, [posts[9], posts[29]], related('author', 'password', title)),
      ).toEqual([true, false]);
    });

    test('is not changed, unlinked or deleted', async () => {
      expect(await refusalOf(caller.write(on.dto('Post', ['rank']), { rank: 1 }, { instance: { ...posts[0] } }))).toBe(
        'non_field_errors: does_not_exist',
      );
      await caller.store.update(
        on.models.Post,
        posts.slice(0, 2).map((instance) => ({ instance, values: { rank: 1 } })),
      );
      await caller.store.remove(on.models.Post, [posts[0]]);
      await caller.write(on.dto('Post', ['labels']), { labels: [] }, { instance: { ...posts[29] } });
      const PostDto = on.dto('Post', ['id']);
      class Dto extends on.dto('Author', ['email']) {
        @NestedField(() => PostDto, { many: true, orphans: 'delete' }) posts;
      }
      await caller.write(Dto, { posts: [] }, { instance: { ...seen }, partial: true });

      const left = await on.prisma.post.findMany({
        where: { title, rank: null },
        orderBy: { id: 'asc' },
        include: { labels: true },
      });
      expect(idsOf(left)).toEqual(idsOf(posts.filter((post, at) => at >= 20 || post.tenant === 'hidden')));
      expect(left.at(-1).labels).toEqual([labels[1]]);
    });

    test('may be hidden by its own save, and may have a composite key', async () => {
      const Dto = on.dto('Shelf', ['room', 'number', 'tenant']);
      const room = on.fresh();
      const instance = await caller.write(
        Dto,
        ['a', 'a', 'hidden'].map((tenant, number) => ({ room, number, tenant })),
      );
      expect(await caller.write(Dto, { tenant: 'hidden' }, { instance: instance[1], partial: true })).toEqual({
        room,
        number: 1n,
        tenant: 'hidden',
      });
      await on.prisma.book.createMany({ data: range(3).map((number) => ({ isbn: on.fresh(), room, number })) });
      expect(await caller.store.count(on.models.Book, {}, related('shelf', 'room', room))).toBe(1);
      expect(await caller.store.count(on.models.Shelf, { room })).toBe(1);
    });
  });

  test('a count and a page agree with the client for any where that an extension adds', async () => {
    const [title, moment] = [on.fresh(), new Date('2024-01-01T00:00:00Z')];
    const label = await on.prisma.label.create({ data: { text: title } });
    const authors = [null];
    for (const [password, role] of [
      [null, 'READER'],
      ['p', 'ADMIN'],
    ])
      authors.push((await on.prisma.author.create({ data: { email: on.fresh(), password, role } })).id);
    for (const at of range(18)) {
      const data = {
        title,
        rank: [null, 1, 2][at % 3],
        authorId: authors[Math.floor(at / 3) % 3],
        goneAt: at < 9 ? moment : null,
      };
      await on.prisma.post.create({ data: { ...data, labels: { connect: at % 2 ? [{ id: label.id }] : [] } } });
    }

    const some = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true });
    const one = (shape) =>
      fc.oneof(...Object.entries(shape).map(([key, value]) => value.map((made) => ({ [key]: made }))));
    const [number, numbers] = [fc.constantFrom(1, 2), fc.subarray([1, 2])];
    const tests = { equals: fc.constantFrom(1, null, undefined), in: numbers, notIn: numbers, gt: number, lte: number };
    const ofAuthor = one({
      password: fc.constantFrom('p', null, { not: 'p' }),
      role: fc.constantFrom('READER', { in: ['ADMIN'] }, { not: 'READER' }),
    });
    const ofLabel = fc.constantFrom({}, { text: title }, { text: 'none' });
    const { where } = fc.letrec((tie) => {
      const parts = fc.oneof(tie('where'), fc.array(tie('where'), { maxLength: 2 }));
      const leaf = one({
        rank: fc.oneof(
          fc.constantFrom(1, null, undefined),
          some(tests),
          one({ ...tests, not: fc.oneof(fc.constantFrom(1, null), one(tests), some(tests)) }),
        ),
        goneAt: fc.constantFrom(null, moment, { lt: moment }, { gte: moment.toJSON() }, { not: null }),
        author: fc.oneof(
          fc.constantFrom(null, {}, { is: null }, { isNot: null }, { is: {} }),
          ofAuthor,
          one({ is: ofAuthor, isNot: ofAuthor }),
        ),
        labels: one({ some: ofLabel, none: ofLabel, every: ofLabel }),
      });
      const both = fc.tuple(leaf, leaf).map((pair) => Object.assign({}, ...pair));
      return {
        where: fc.oneof(
          { maxDepth: 3 },
          leaf,
          both,
          one({ AND: parts, NOT: parts, OR: fc.array(tie('where'), { maxLength: 2 }) }),
        ),
      };
    });

    const property = fc.asyncProperty(where, async (added) => {
      const client = on.prisma.$extends({ query: { post: adding(() => added).query.$allModels } });
      const { store } = on.through(client);
      const expected = idsOf(await client.post.findMany({ where: { title }, orderBy: { id: 'asc' } }));
      expect(await store.count(on.models.Post, { title })).toBe(expected.length);
      const page = await store.list({ model: on.models.Post, where: { title }, order: BY_ID, offset: 1, limit: 2 });
      expect(idsOf(page)).toEqual(expected.slice(1, 3));
    });
    await fc.assert(property, propertyRuns(60));
  });

  test('a plain where goes by the current request, and costs a page one more query', async () => {
    const [request, title] = [new AsyncLocalStorage(), on.fresh()];
    const { store } = on.through(on.prisma.$extends(adding(() => ({ tenant: request.getStore() }))));
    await on.prisma.post.createMany({ data: range(300).map((at) => ({ title, tenant: at < 290 ? 'x' : 'y' })) });
    const page = async () => [
      await store.count(on.models.Post, { title }),
      (await store.list({ model: on.models.Post, where: { title }, order: BY_ID, limit: 20 })).length,
    ];
    const { result, queries } = await on.queriesOf(() =>
      Promise.all(['x', 'y'].map((tenant) => request.run(tenant, page))),
    );
    expect([result, queries.length]).toEqual([
      [
        [290, 20],
        [10, 10],
      ],
      6,
    ]);
  });

  test('an extension adds no query to the look-up of primary keys', async () => {
    const { check, write } = on.through(on.prisma.$extends(HIDERS['a plain where']));
    const authors = await write(
      on.dto('Author', ['email']),
      range(1).map(() => ({ email: on.fresh() })),
    );
    const posts = await write(
      on.dto('Post', ['title']),
      range(2000).map(() => ({ title: 'x' })),
    );
    class Dto extends on.dto('Author', ['email']) {
      @PrimaryKeyRelatedField({ model: on.models.Post }) post;
    }
    const rows = posts.map(({ id }, at) => ({ email: at === 7 ? authors[0].email : on.fresh(), post: id }));
    const { result, queries } = await on.queriesOf(() => check(Dto, rows, { many: true }));
    expect(result).toEqual(['7.email: unique']);
    // On SQLite the client takes fewer than 1,000 keys at once.
    expect(queries.length).toBeLessThanOrEqual(provider === 'sqlite' ? 6 : 4);
  });

  test('an extension that caps the length of an answer hides nothing', async () => {
    const capped = on.prisma.$extends({
      query: { note: { findMany: ({ args, query }) => query({ ...args, take: 2 }) } },
    });
    const notes = await on.write(
      on.dto('Note', ['text']),
      range(5).map(() => ({ text: 'x' })),
    );
    const Dto = dtoOf({ notes: PrimaryKeyRelatedField({ model: on.models.Note, many: true }) });
    expect(await on.through(capped).check(Dto, { notes: idsOf(notes) })).toEqual([]);
  });

  test('extensions see each create, update and delete, and their computed fields are on the rows', async () => {
    const shout = ({ args, query }) =>
      query({ ...args, data: { ...args.data, title: args.data.title?.toUpperCase(), rank: 5 } });
    const client = on.prisma.$extends({
      query: { post: { create: shout, update: shout } },
      result: { post: { heading: { needs: { title: true }, compute: ({ title }) => `# ${title}` } } },
      model: {
        post: {
          delete({ where }) {
            return this.update({ where, data: { goneAt: new Date(0) } });
          },
        },
      },
    });
    const { write, validator, store } = on.through(client);
    class Dto extends on.dto('Post', ['title']) {
      @ReadOnlyField() heading;
    }
    const instance = await write(Dto, [{ title: 'a' }, { title: 'b' }]);
    expect(validator.serialize(Dto, instance[1])).toEqual({ title: 'B', heading: '# B' });
    await write(
      Dto,
      instance.map(({ id }) => ({ id, title: `c${id}` })),
      { instance },
    );
    expect(instance[1].heading).toBe(`# C${instance[1].id}`);
    await store.remove(on.models.Post, instance);
    const listed = await store.list({ model: on.models.Post, where: { goneAt: new Date(0) }, order: BY_ID });
    expect(listed.map(({ row }) => row)).toEqual(instance.map((row) => ({ ...row, rank: 5, goneAt: new Date(0) })));
  });

  test('a value is written although a result extension shows it already', async () => {
    const client = on.prisma.$extends({
      result: { note: { text: { needs: { text: true }, compute: () => 'masked' } } },
    });
    const { write } = on.through(client);
    const instance = await write(on.dto('Note', ['text']), { text: 'secret' });
    await write(on.dto('Note', ['text']), { text: 'masked' }, { instance });
    expect((await on.prisma.note.findUnique({ where: { id: instance.id } })).text).toBe('masked');
  });

  test('a store with other extensions does not join a transaction in silence', async () => {
    const other = on.through(on.prisma.$extends(HIDERS['a plain where']));
    await expect(on.store.transaction(() => other.store.count(on.models.Post, {}))).rejects.toThrow('cannot join');
  });
});
