import { Body, Controller, Injectable, Post, Scope, SetMetadata, UseGuards } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { Meta, SerializerMethodField } from 'fieldwise';
import { ModelViewSet } from 'fieldwise/nest';
import { range } from '../support/helpers';
import { PLATFORMS } from '../support/nest';
import { clear, dump, ownRows, ALL_STORES, usingApps, viewSet } from './support';

const bulk = ['create', 'update', 'destroy'];

describe.each(ALL_STORES)('many rows at once on $name', ({ open }) => {
  let db, dto, one, two, foreign;
  const start = usingApps(() => ({ store: db.store }));
  const titles = async () => (await dump(db.store, db.Book)).map(({ title }) => title).join();
  const codesOf = ({ issues }) => issues.map(({ path, code }) => `${path.join('.')}: ${code}`);

  beforeAll(async () => {
    db = await open();
    dto = db.ModelSerializer(db.Book, { fields: ['id', 'tenant', 'title', 'code', 'pageCount', 'author'] });
  });
  beforeEach(async () => {
    await clear(db);
    const rows = ['one', 'two', 'foreign'].map((title, n) => ({ tenant: n < 2 ? 'ann' : 'bob', title, code: title }));
    [one, two, foreign] = (await db.store.insert(db.Book, rows)).map(({ id }) => id);
  });
  afterAll(() => db.close());

  test.each(PLATFORMS)('PUT, PATCH and DELETE on %s', async (platform) => {
    const { call } = await start([viewSet('books', { dto, scope: ownRows, bulk })], {}, { platform });
    const changes = [
      { id: two, title: 'b', tenant: 'bob' },
      { id: String(one), title: 'a' },
    ];
    expect(await call('PUT /books', changes)).toMatchObject({
      status: 200,
      body: [
        { id: two, title: 'b', tenant: 'ann' },
        { id: one, title: 'a' },
      ],
    });
    expect((await call('PATCH /books', [{ id: one, pageCount: 5 }])).body).toMatchObject([
      { title: 'a', pageCount: 5 },
    ]);
    expect(await call('PATCH /books', [])).toEqual({ status: 200, body: [] });
    expect(await call(`DELETE /books?ids=${one},${two},0${one}`)).toEqual({ status: 204, body: undefined });
    expect(await titles()).toBe('foreign');
  });

  test('each fault is at its index, and nothing is saved', async () => {
    const { call } = await start([viewSet('books', { dto, scope: ownRows, bulk })], { format: codesOf });
    const keys = [one, foreign, 99_999, undefined, null, 'abc', { $ne: 0 }, `0${one}`, 2 ** 60, 'a\0'];
    const rows = [...keys.map((id) => ({ id, title: 'changed' })), 5, null, { id: two }];
    const { status, body } = await call('PUT /books', rows);
    expect(status).toBe(400);
    expect(body).toEqual([
      ...['1.id: does_not_exist', '2.id: does_not_exist', '3.id: required', '4.id: null', '5.id: incorrect_type'],
      ...['6.id: incorrect_type', '7.id: unique', '8.id: incorrect_type', expect.stringMatching(/^9.id/)],
      ...[expect.stringMatching(/^10.*invalid/), '11: null', '12.title: required'],
    ]);
    expect((await call('PATCH /books', { id: one })).body).toEqual(['non_field_errors: not_a_list']);
    expect(
      (
        await call('PATCH /books', [
          { id: one, title: 'x' },
          { id: two, code: 'foreign' },
        ])
      ).body,
    ).toEqual(['1.code: unique']);
    expect(await titles()).toBe('one,two,foreign');
  });

  test('DELETE needs keys, all of them in scope', async () => {
    const { call } = await start([viewSet('books', { dto, scope: ownRows, bulk })]);
    const answers = [];
    for (const query of [
      '',
      'ids=',
      'ids=,',
      'title=one',
      'ids=x',
      'ids=1%00',
      `ids=${range(1001)}`,
      `ids=${one},${foreign}`,
    ]) {
      const { status, body } = await call(`DELETE /books?${query}`);
      answers.push(`${status} ${Object.keys(body)}`);
    }
    expect(answers).toEqual([...range(7).map(() => '400 ids'), '404 detail']);
    expect(await titles()).toBe('one,two,foreign');
  });

  test('maxBulk bounds each action, and only what bulk lists has a route', async () => {
    const { call } = await start([
      viewSet('books', { dto, scope: ownRows, bulk, maxBulk: 1 }),
      viewSet('plain', { dto, scope: ownRows, bulk: true }),
    ]);
    const rows = [one, two].map((id) => ({ id, title: 'x' }));
    const statuses = [];
    for (const request of ['POST /books', 'PUT /books', 'PATCH /books', 'PATCH /plain'])
      statuses.push((await call(request, rows)).status);
    for (const path of ['books', 'plain']) statuses.push((await call(`DELETE /${path}?ids=${one},${two}`)).status);
    expect(statuses).toEqual([400, 400, 400, 404, 400, 404]);
    expect(
      (
        await call(
          'POST /plain',
          range(1001).map(() => ({ title: 'x' })),
        )
      ).status,
    ).toBe(201);
  });

  test('rows are named by the lookupField, which their class need not have', async () => {
    @Meta({ unknown: 'reject' })
    class Titled extends db.ModelSerializer(db.Book, { fields: ['title'] }) {}
    const { call } = await start([viewSet('books', { dto: Titled, scope: ownRows, bulk, lookupField: 'code' })]);
    expect((await call('PUT /books', [{ code: 'two', title: 'b' }])).body).toEqual([{ title: 'b' }]);
    expect((await call('DELETE /books?ids=one')).status).toBe(204);
    expect(await titles()).toBe('b,foreign');
  });

  test('1,000 rows are updated with at most 10 statements', async () => {
    const { call } = await start([viewSet('books', { dto, scope: ownRows, bulk })]);
    const [author] = await db.store.insert(db.Author, [{ tenant: 'ann', fullName: 'Ann' }]);
    const stored = await db.store.insert(
      db.Book,
      range(1000).map(() => ({ tenant: 'ann', title: 'old' })),
    );
    const rows = stored.map(({ id }, n) => ({ id, title: `t${n}`, code: `c${n}`, author: author.id }));
    const { result, queries } = await db.queriesOf(() => call('PATCH /books', rows));
    expect(result.body).toMatchObject(rows);
    expect(queries.length).toBeLessThanOrEqual(10);
  });

  test('authorize and extra run for each row, and one refusal stops all', async () => {
    const asked = [];
    @Controller('books')
    class Books extends ModelViewSet({ dto, scope: ownRows, bulk }) {
      @Post(':id/lend') async lend() {
        await this.getObject();
      }
      async authorize(book, info) {
        asked.push(`${info.action} ${book.title}`);
        return info.context.role === 'admin' || book.title !== 'two';
      }
      extra(info) {
        return { pageCount: info.instance.title.length + info.input.id };
      }
    }
    const api = await start([Books]);
    const rows = [{ id: one }, { id: two }];
    const refused = [
      [`GET /books/${two}`],
      [`PUT /books/${two}`, { title: [] }],
      [`DELETE /books/${two}`],
      [`POST /books/${two}/lend`],
      ['PATCH /books', rows],
      [`DELETE /books?ids=${one},${two}`],
    ];
    for (const [request, body] of refused) expect((await api.call(request, body)).status).toBe(403);
    expect(asked.join()).toBe(
      'retrieve two,update two,destroy two,lend two,partialUpdate one,partialUpdate two,destroy one,destroy two',
    );
    expect(await titles()).toBe('one,two,foreign');
    const { body } = await api.as('ann', { role: 'admin' })('PATCH /books', rows);
    expect(body.map(({ pageCount }) => pageCount)).toEqual([3 + one, 3 + two]);
  });

  test('an answer that cannot be written undoes its change', async () => {
    class Fragile extends dto {
      @SerializerMethodField() initial;
      getInitial({ title }) {
        if (title === 'broken') throw new Error('No initial.');
        return title[0];
      }
    }
    const { call } = await start([viewSet('books', { dto: Fragile, scope: ownRows, bulk })]);
    const broken = { id: one, title: 'broken' };
    const requests = { 'POST /books': broken, [`PATCH /books/${one}`]: broken, 'PUT /books': [broken] };
    for (const [request, body] of Object.entries(requests)) expect((await call(request, body)).status).toBe(500);
    expect(await titles()).toBe('one,two,foreign');
  });

  test('a bulk route has the guards of the action for one row, and warns that it skips its code', async () => {
    @Injectable()
    class Roles {
      constructor(readonly reflector: Reflector) {}
      canActivate(context) {
        const role = this.reflector.get('role', context.getHandler());
        return role === context.switchToHttp().getRequest().headers.role;
      }
    }
    const Base = ModelViewSet({ dto, scope: ownRows, bulk });
    @Controller('books')
    class Books extends Base {
      @UseGuards(Roles) @SetMetadata('role', 'admin') destroy() {
        return super.destroy();
      }
    }
    @Controller('open')
    class Open extends Base {}
    const api = await start([Books, Open]);
    expect(api.warnings).toEqual([expect.stringMatching(/^Books.bulkDestroy .* Override bulkDestroy too/)]);
    const statuses = [
      await api.call(`DELETE /books?ids=${one}`),
      await api.as('ann', { role: 'admin' })(`DELETE /books?ids=${one}`),
      await api.call(`DELETE /open?ids=${two}`),
    ].map(({ status }) => status);
    expect(statuses).toEqual([403, 204, 204]);
  });

  test.each([Scope.DEFAULT, Scope.REQUEST])(
    "an override's @Body() has passed dtoFor and authorize (scope %s)",
    async (scope) => {
      class Short extends db.ModelSerializer(db.Book, { fields: ['title'] }) {}
      class Whole extends dto {}
      @Controller({ path: 'books', scope })
      class Books extends ModelViewSet({ dto: Whole, scope: ownRows, bulk }) {
        chosen = Short;
        partialUpdate(@Body() book: Whole) {
          book.title += '!';
          return super.partialUpdate();
        }
        bulkPartialUpdate(@Body() books: Whole[]) {
          for (const book of books) book.title += '?';
          return super.bulkPartialUpdate();
        }
        dtoFor() {
          return this.chosen;
        }
        authorize({ id }) {
          return id === one;
        }
      }
      const { call } = await start([Books], { strict: true });
      expect((await call(`PATCH /books/${one}`, { title: 'a', pageCount: 'x' })).body).toEqual({ title: 'a!' });
      expect((await call('PATCH /books', [{ id: one, title: 'b' }])).body).toEqual([{ title: 'b?' }]);
      expect((await call(`PATCH /books/${two}`, { title: [] })).status).toBe(403);
    },
  );
});
