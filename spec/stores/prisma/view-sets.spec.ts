import { Controller } from '@nestjs/common';
import {
  cursorPagination,
  FieldwiseModule,
  limitOffsetPagination,
  ModelViewSet,
  pageNumberPagination,
} from 'fieldwise/nest';
import { range } from '../../support/helpers';
import { serve } from '../../support/nest';
import { useFixture } from './fixture';
import { PROVIDERS } from './project';

const PAGINATIONS = { numbered: pageNumberPagination, offset: limitOffsetPagination, cursor: cursorPagination };

describe.each(PROVIDERS)('on %s', (provider) => {
  const on = useFixture(provider);
  let server, posts, seen, unseen;

  beforeAll(async () => {
    const { prisma } = on;
    const viewSet = (path, options) => {
      @Controller(path)
      class ViewSet extends ModelViewSet({ basename: path, ...options }) {}
      return ViewSet;
    };
    const controllers = [
      ...Object.entries(PAGINATIONS).map(([path, pagination]) =>
        viewSet(path, {
          dto: on.dto('Post', ['id', 'title', 'rank', 'goneAt', 'author', 'labels']),
          pagination: pagination({ pageSize: 2 }),
          orderingFields: ['goneAt', 'rank'],
          filterFields: { 'author.role': ['exact', 'in'], goneAt: ['gte'], labels: ['exact'] },
          searchFields: ['title', 'author.email'],
          bulk: ['create', 'update', 'destroy'],
        }),
      ),
      viewSet('samples', {
        dto: on.dto('Sample', ['big', 'exact', 'ratio', 'flag', 'at', 'role']),
        lookupField: 'big',
        pagination: cursorPagination({ pageSize: 1 }),
        orderingFields: ['big', 'exact', 'ratio', 'flag', 'at', 'role'],
        filterFields: { big: ['gt'], exact: ['exact', 'lt'], flag: ['exact'], role: ['exact'] },
      }),
    ];
    const hide = ({ args, query }) => query({ ...args, where: { ...args.where, tenant: 'a' } });
    const { store } = on.through(prisma.$extends({ query: { post: { findMany: hide }, author: { findMany: hide } } }));
    server = await serve('express', { imports: [FieldwiseModule.forRoot({ store })], controllers });

    seen = await prisma.author.create({ data: { email: 'ann@example.org' } });
    unseen = await prisma.author.create({ data: { email: 'anna@example.org', tenant: 'b' } });
    const data = range(12).map((at) => ({
      title: 'post',
      tenant: at % 3 === 0 ? 'b' : 'a',
      goneAt: at < 10 ? new Date(Date.UTC(2024, 0, 1, 0, 0, 0, 10 - at)) : null,
      authorId: (at % 2 === 0 ? seen : unseen).id,
    }));
    await prisma.post.createMany({ data });
    posts = await prisma.post.findMany({ orderBy: { id: 'asc' } });
  });
  afterAll(() => server?.close());

  async function pagedTo(address, property = 'id') {
    const values = [];
    for (let next = address; next;) {
      const { status, body } = await server.call(next);
      expect(status).toBe(200);
      values.push(...body.results.map((row) => row[property]));
      next = body.next;
    }
    return values;
  }
  const idsAt = (...places) => places.map((at) => posts[at].id);

  test.each(Object.keys(PAGINATIONS))(
    '%s pages, filters and search leave out what an extension hides',
    async (path) => {
      expect(await pagedTo(`/${path}?ordering=goneAt`)).toEqual(idsAt(8, 7, 5, 4, 2, 1, 10, 11));
      expect(await pagedTo(`/${path}?search=ANN`)).toEqual(idsAt(2, 4, 8, 10));
      expect(await pagedTo(`/${path}?author__role__in=READER,ADMIN&goneAt__gte=2024-01-01T00:00:00.006Z`)).toEqual(
        idsAt(2, 4),
      );
      expect((await server.call(`/${path}`)).body.count).toBe(path === 'cursor' ? undefined : 8);
    },
  );

  test('a hidden row is a 404, and cannot be chosen', async () => {
    for (const method of ['GET', 'PATCH', 'DELETE'])
      expect((await server.call(`${method} /cursor/${posts[0].id}`, method === 'PATCH' ? {} : undefined)).status).toBe(
        404,
      );
    expect((await server.call(`DELETE /cursor?ids=${idsAt(0, 1)}`)).status).toBe(404);
    expect((await server.call('POST /cursor', { title: 'x', author: unseen.id })).body).toHaveProperty('author');
    expect(await on.prisma.post.count()).toBe(12);
  });

  test('rows are created, changed and deleted in bulk', async () => {
    const label = await on.prisma.label.create({ data: { text: 'x' } });
    const { body } = await server.call(
      'POST /cursor',
      range(2).map(() => ({ title: 'new', author: seen.id, labels: [label.id] })),
    );
    const ids = body.map(({ id }) => id);
    expect(await pagedTo(`/cursor?labels=${label.id}`)).toEqual(ids);
    const changed = await server.call(
      'PATCH /cursor',
      ids.map((id, rank) => ({ id, rank })),
    );
    expect(changed.body).toMatchObject(ids.map((id, rank) => ({ id, rank, author: seen.id, labels: [label.id] })));
    expect((await server.call(`DELETE /cursor?ids=${ids}`)).status).toBe(204);
    expect(await on.prisma.post.count({ where: { title: 'new' } })).toBe(0);
  });

  test('a cursor and a filter keep each kind of value exact', async () => {
    const bigs = ['9007199254740992', '9007199254740993', '9007199254740994'];
    const rows = bigs.map((big, at) => ({
      big,
      exact: `0.0000000${at + 1}`,
      ratio: at / 10,
      flag: at > 0,
      at: `202${at}-01-01T00:00:00Z`,
      role: 'WRITER',
    }));
    expect((await server.call('POST /samples', rows[0])).status).toBe(201);
    await on.write(on.dto('Sample', Object.keys(rows[0])), rows.slice(1));
    for (const property of Object.keys(rows[0]))
      expect(await pagedTo(`/samples?ordering=${property}`, 'big')).toEqual(bigs);
    expect(await pagedTo(`/samples?big__gt=${bigs[0]}&exact__lt=0.00000003&flag=true&role=WRITER`, 'big')).toEqual([
      bigs[1],
    ]);
    expect((await server.call(`/samples/${bigs[1]}`)).body).toMatchObject({ big: bigs[1], ratio: 0.1 });
    expect([(await server.call('/samples/abc')).status, (await server.call('/samples?role=writer')).status]).toEqual([
      404, 400,
    ]);
  });
});
