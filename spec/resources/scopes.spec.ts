import { Controller, Get, Post } from '@nestjs/common';
import { Exclude } from 'class-transformer';
import { is, NestedField, ReadOnlyField } from 'fieldwise';
import { ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Check, Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../support/databases';
import { clear, dump, ownRows, ALL_STORES, usingApps, valuesIn, viewSet } from './support';

describe.each(ALL_STORES)('the scope of a view set on $name', ({ open }) => {
  let db, dto, ann, bob, mine, his, shared;
  const start = usingApps(() => ({ store: db.store }));
  const books = () => dump(db.store, db.Book, ['author', 'prequel']);
  const statusesOf = async (call, id) => {
    const statuses = [];
    for (const method of ['GET', 'PUT', 'PATCH', 'DELETE'])
      statuses.push((await call(`${method} /books/${id}`, method[0] === 'P' ? { title: 'x' } : undefined)).status);
    return statuses;
  };

  beforeAll(async () => {
    db = await open();
    dto = db.ModelSerializer(db.Book, { fields: ['id', 'tenant', 'title', 'pageCount', 'author'] });
  });
  beforeEach(async () => {
    await clear(db);
    [ann, bob] = await db.store.insert(
      db.Author,
      ['ann', 'bob'].map((tenant) => ({ tenant, fullName: tenant })),
    );
    [mine, his, shared] = await db.store.insert(db.Book, [
      { tenant: 'ann', title: 'mine', author: ann, pageCount: 10 },
      { tenant: 'bob', title: 'his', author: bob },
      { tenant: 'bob', title: 'shared', isPublic: true },
    ]);
  });
  afterAll(() => db.close());

  test.each([
    ['a path', () => ({ 'author.tenant': 'ann' }), 'mine'],
    ['alternatives', () => [{ tenant: 'ann' }, { isPublic: true }], 'mine,shared'],
    ['an operator', () => ({ tenant: is.not('bob') }), 'mine'],
    ['a condition beside a key', () => ({ author: { id: bob.id, tenant: 'ann' } }), ''],
    ['no alternative', () => [], ''],
  ])('%s holds in every action, as its own scope and in the setting', async (_, scope, titles) => {
    const before = await books();
    for (const [own, scopes] of [
      [scope, []],
      [undefined, [[db.Book, scope]]],
    ]) {
      const { call } = await start([viewSet('books', { dto, scope: own })], { scopes });
      const { body } = await call('/books');
      expect([valuesIn(body, 'title').join(), body.count]).toEqual([titles, body.results.length]);
      expect(await statusesOf(call, his.id)).toEqual([404, 404, 404, 404]);
      expect((await call('POST /books', { tenant: 'bob', title: 'planted' })).status).toBe(403);
    }
    expect(await books()).toEqual(before);
  });

  test('both scopes hold together, their equalities are set, and the rest is verified', async () => {
    const scope = () => ({ pageCount: is.lt(100) });
    const { call } = await start([viewSet('books', { dto, scope })], { scopes: [[db.Book, ownRows]] });
    expect((await call('POST /books', { title: 'new', pageCount: 1 })).body).toMatchObject({ tenant: 'ann' });
    expect(await call(`PATCH /books/${mine.id}`, { pageCount: 100 })).toEqual({
      status: 403,
      body: { detail: 'This change would put the object out of your reach.' },
    });
    expect(valuesIn((await call('/books')).body, 'pageCount')).toEqual([10, 1]);
  });

  test.each([
    undefined,
    null,
    true,
    'ann',
    new Map([['tenant', 'ann']]),
    { tenat: 'ann' },
    [undefined],
    { author: {} },
  ])('a scope that gives %p reads and changes nothing', async (given) => {
    const { call } = await start([viewSet('books', { dto, scope: () => given })]);
    expect([(await call('/books')).status, ...(await statusesOf(call, his.id))]).toEqual([500, 500, 500, 500, 500]);
  });

  test('getObject() tells the scope of a route that may write its name', async () => {
    const actions = [];
    const scope = (info) => (actions.push(info.action), info.action === 'retrieve' ? {} : ownRows(info));
    @Controller('books')
    class Books extends ModelViewSet({ dto, scope }) {
      @Get(':id/title') title() {
        return this.getObject();
      }
      // Its name is that of a hook, which it must not be taken for.
      @Post(':id/authorize') async authorize() {
        return { id: (await this.getObject()).id };
      }
      async destroy() {
        await this.getObject();
      }
    }
    const { call } = await start([Books]);
    const statuses = [];
    for (const request of [
      `GET ${his.id}/title`,
      `POST ${his.id}/authorize`,
      `POST ${mine.id}/authorize`,
      `DELETE ${his.id}`,
    ])
      statuses.push((await call(request.replace(' ', ' /books/'))).status);
    expect([statuses, actions]).toEqual([
      [200, 404, 201, 404],
      ['retrieve', 'authorize', 'authorize', 'destroy'],
    ]);
  });

  test('no row of its model outside it is linked, unlinked or made, at any depth', async () => {
    await db.store.update(db.Book, [{ instance: shared, values: { prequel: mine } }]);
    class Sequel extends db.ModelSerializer(db.Book, { fields: ['id', 'tenant', 'title'] }) {}
    class Nesting extends Sequel {
      @NestedField(() => Sequel, { many: true, orphans: 'delete' }) sequels;
    }
    const listing = db.ModelSerializer(db.Book, { fields: ['sequels'] });
    const { call } = await start([
      viewSet('keys', { dto: listing, scope: ownRows }),
      viewSet('nested', { dto: Nesting, scope: ownRows }),
    ]);
    const bobs = async () => (await books()).filter(({ tenant }) => tenant === 'bob');
    const before = await bobs();
    const requests = [
      [`PATCH /keys/${mine.id}`, { sequels: [his.id] }],
      [`PATCH /keys/${mine.id}`, { sequels: [] }],
      [`PATCH /nested/${mine.id}`, { sequels: [{ id: shared.id, title: 'taken' }] }],
      [`PATCH /nested/${mine.id}`, { sequels: [] }],
      ['POST /nested', { title: 'new', sequels: [{ tenant: 'bob', title: 'planted' }] }],
    ];
    for (const [request, body] of requests) {
      expect((await call(request, body)).status).toBeLessThan(500);
      expect(await bobs()).toEqual(before);
    }
  });

  test('a delete that the database would carry to a hidden row is a conflict', async () => {
    const authors = viewSet('authors', { dto: db.ModelSerializer(db.Author, { fields: ['id'] }) });
    const { call } = await start([authors, viewSet('books', { dto })], { scopes: [[db.Book, ownRows]] });
    await db.store.update(db.Book, [{ instance: shared, values: { prequel: mine } }]);
    for (const path of [`authors/${bob.id}`, `books/${mine.id}`, `authors/${ann.id}`])
      expect((await call(`DELETE /${path}`)).status).toBe(409);
    await db.store.update(db.Book, [{ instance: shared, values: { prequel: null } }]);
    expect((await call(`DELETE /authors/${ann.id}`)).status).toBe(204);
    expect((await books()).map(({ title }) => title)).toEqual(['his', 'shared']);
  });

  test('start-up warns of each field that reaches its model past it', async () => {
    const warned = async (type, options = {}, settings = {}) => {
      const { warnings } = await start([viewSet('books', { dto: type, scope: ownRows, ...options })], settings);
      return warnings.map((warning) => /\.(\S+) reaches rows of Book/.exec(warning)[1]);
    };
    const of = (options) => db.ModelSerializer(db.Book, { fields: ['prequel', 'sequels'], ...options });
    class Writer extends db.ModelSerializer(db.Author, { fields: ['books'] }) {}
    class Deep extends dto {
      @NestedField(() => Writer, { readOnly: true }) author;
      @ReadOnlyField({ source: 'prequel.title' }) earlier;
    }
    expect(await warned(of({}))).toEqual(['sequels', 'prequel']);
    expect(await warned(Deep)).toEqual(['author.books', 'earlier']);
    expect(await warned(of({}), { actions: ['list'] })).toEqual(['sequels']);
    expect(await warned(of({ overrides: { prequel: { scope: ownRows }, sequels: { scope: ownRows } } }))).toEqual([]);
    expect(await warned(of({}), {}, { scopes: [[db.Book, ownRows]] })).toEqual([]);
    expect(await warned(of({}), { scope: undefined })).toEqual([]);
    await expect(warned(of({}), {}, { strict: true })).rejects.toThrow(/sequels reaches rows of Book/);
  });
});

@Entity()
@Check('"low" < "high"')
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) low!: number;
  @Column({ default: 1 }) high!: number;
  @Column({ type: 'int', nullable: true }) within!: number | null;
  @Column({ default: '' }) @Exclude() token!: string;
  @ManyToOne(() => Folder, (folder) => folder.children) @JoinColumn({ name: 'within' }) parent;
  @OneToMany(() => Folder, (folder) => folder.parent) children;
}

describe('a view set over a tree', () => {
  let database;
  const start = usingApps(() => ({ store: typeormStore(database.dataSource) }));
  class FolderDto extends ModelSerializer(Folder, { fields: ['id', 'low', 'parent'] }) {
    @NestedField(() => FolderDto, { many: true, readOnly: true }) children;
  }
  beforeEach(async () => {
    database = await openDatabase('sqljs', [Folder]);
    await database.dataSource.manager.save(Folder, {});
  });
  afterEach(() => database.close());

  test('a scope on a foreign key column stands in for its relation', async () => {
    const { call } = await start([viewSet('folders', { dto: FolderDto, scope: () => ({ within: 1 }) })]);
    expect(await call('POST /folders', { parent: 'ignored' })).toMatchObject({ status: 201, body: { parent: 1 } });
  });

  test('a refused row and a cycle leave nothing behind', async () => {
    const { call } = await start([viewSet('folders', { dto: FolderDto })]);
    expect((await call('POST /folders', { low: 5 })).status).toBe(400);
    expect((await call('PATCH /folders/1', { parent: 1 })).status).toBeGreaterThanOrEqual(400);
    expect((await call('/folders')).body.results).toEqual([{ id: 1, low: 0, parent: null, children: [] }]);
  });

  test("a column under the entity's @Exclude cannot be searched", async () => {
    await expect(start([viewSet('folders', { dto: FolderDto, searchFields: ['parent.token'] })])).rejects.toThrow(
      /"parent.token" is write-only/,
    );
  });
});
