// Envelopes, decorators, stores and start-up checks. None of them depends on the ORM.
import {
  Body,
  ConflictException,
  Controller,
  ForbiddenException,
  Get,
  HttpCode,
  Injectable,
  Module,
  NotFoundException,
  Post,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import { Reflector, RouterModule } from '@nestjs/core';
import { CharField, IntegerField, Meta } from 'fieldwise';
import { cursorPagination, FieldwiseModule, limitOffsetPagination, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, RelationId, Tree, TreeChildren, TreeParent } from 'typeorm';
import { usingApps, viewSet } from '../../resources/support';
import { openDatabase } from '../../support/databases';
import { formDataOf, PLATFORMS, serve } from '../../support/nest';

@Entity()
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}
@Entity()
class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Article) article;
  @RelationId('article') articleKey!: number;
}
@Entity()
@Tree('materialized-path')
class Topic {
  @PrimaryGeneratedColumn() id!: number;
  @TreeParent() parent!: Topic;
  @TreeChildren() children!: Topic[];
}
@Entity()
class Elsewhere {
  @PrimaryGeneratedColumn() id!: number;
}
class dto extends ModelSerializer(Article, { fields: ['id', 'title'] }) {}
class CommentDto extends ModelSerializer(Comment, { fields: ['id'] }) {}

@Injectable()
class Roles {
  constructor(readonly reflector: Reflector) {}
  canActivate(context) {
    return this.reflector.get('role', context.getHandler()) === context.switchToHttp().getRequest().headers.role;
  }
}

const bulk = ['create', 'update', 'destroy'];
const envelope = { one: 'article', many: 'articles', count: 'articlesCount' };
const tides = { id: 1, title: 'Tides' };
let database, second;
const start = usingApps(() => ({ store: typeormStore(database.dataSource), strict: true }));
const titlesIn = async ({ dataSource }) => (await dataSource.manager.find(Article)).map(({ title }) => title);

beforeEach(async () => {
  [database, second] = [
    await openDatabase('sqljs', [Article, Comment, Topic]),
    await openDatabase('sqljs', [Article, Elsewhere]),
  ];
  await database.dataSource.manager.save(Article, { title: 'Tides' });
});
afterEach(() => Promise.all([database.close(), second.close()]));

describe('envelope', () => {
  test.each(PLATFORMS)('wraps bodies and answers, and leaves error paths alone, on %s', async (platform) => {
    const { call } = await start([viewSet('articles', { dto, envelope, bulk })], {}, { platform });
    const bodyOf = async (request, body) => (await call(request, body)).body;
    expect(await bodyOf('/articles')).toEqual({ articles: [tides], articlesCount: 1, next: null, previous: null });
    expect(await bodyOf('/articles/1')).toEqual({ article: tides });
    expect(await bodyOf('POST /articles', { article: { title: 'a' } })).toEqual({ article: { id: 2, title: 'a' } });
    expect(await bodyOf('POST /articles', { articles: [{ title: 'b' }] })).toEqual({
      articles: [{ id: 3, title: 'b' }],
    });
    expect(await bodyOf('PATCH /articles', { articles: [{ id: 3, title: 'c' }] })).toEqual({
      articles: [{ id: 3, title: 'c' }],
    });
    expect(Object.keys(await bodyOf('PUT /articles/1', { article: {} }))).toEqual(['title']);
    for (const form of ['article[title]=d', 'article.title=e', 'title=f'])
      expect(await bodyOf('PATCH /articles/2', new URLSearchParams(form))).toEqual({
        article: { id: 2, title: form.at(-1) },
      });
    if (platform === 'fastify')
      expect((await bodyOf('PATCH /articles/2', formDataOf([['article[title]', 'g']]))).article.title).toBe('g');
  });

  test('a body without it is refused, and is no update of nothing', async () => {
    @Meta({ unknown: 'reject' })
    class Strict extends dto {}
    const format = ({ issues }) => issues.map(({ path, code }) => `${path.join('.')}: ${code}`);
    const { call } = await start(
      [viewSet('articles', { dto, envelope, bulk }), viewSet('strict', { dto: Strict, envelope })],
      { format },
    );
    for (const [request, body, codes] of [
      ['PATCH /articles/1', { title: 'x' }, ['article: required']],
      ['PATCH /articles/1', undefined, ['article: required']],
      ['PATCH /articles/1', { article: null }, ['non_field_errors: null']],
      ['PATCH /articles', [tides], ['articles: required']],
      ['POST /articles', { articles: tides }, ['articles: not_a_list']],
      ['POST /articles', { articles: [tides], article: tides }, ['article: unknown']],
      ['PATCH /strict/1', { article: {}, title: 'x' }, ['title: unknown']],
    ])
      expect([request, await call(request, body)]).toEqual([request, { status: 400, body: codes }]);
    expect(await titlesIn(database)).toEqual(['Tides']);
  });

  test.each([
    [{ many: 'articles' }, false, { articles: [tides] }],
    [{ one: 'article' }, false, [tides]],
    [{ count: 'total' }, false, { total: 1, results: [tides] }],
    [{ count: 'total' }, limitOffsetPagination(), { total: 1, next: null, previous: null, results: [tides] }],
    [{ many: 'rows' }, cursorPagination(), { next: null, previous: null, rows: [tides] }],
    [{ many: 'rows', count: 'total' }, cursorPagination(), { total: 1, next: null, previous: null, rows: [tides] }],
  ])('each key is optional: %j', async (keys, pagination, answer) => {
    const { call } = await start([viewSet('articles', { dto, envelope: keys, pagination })]);
    expect((await call('/articles')).body).toEqual(answer);
  });

  test("an override's @Body(key) is what is saved, and its @SerializeWith stays inside", async () => {
    class Title {
      @CharField() title;
    }
    @Controller('articles')
    class Articles extends ModelViewSet({ dto, envelope }) {
      @SerializeWith(Title) partialUpdate(@Body('article') article: dto) {
        article.title += '!';
        return super.partialUpdate();
      }
      @SerializeWith(Title) async list() {
        return { ...(await super.list()), added: true };
      }
      extra(info) {
        return { title: `${info.merged.title} ${info.input.title}` };
      }
    }
    const { call } = await start([Articles]);
    expect((await call('PATCH /articles/1', { article: { title: 'a' } })).body).toEqual({ article: { title: 'a! a' } });
    expect((await call('/articles')).body).toMatchObject({ articles: [{ title: 'a! a' }], added: true });
  });
});

describe('decorate', () => {
  const forAdmins = [UseGuards(Roles), SetMetadata('role', 'admin')];
  const WRITES = [
    ['PUT /articles/1', tides],
    ['PATCH /articles/1', {}],
    ['PUT /articles', [tides]],
    ['PATCH /articles', [tides]],
  ];
  const statusesOf = async (call, requests) => {
    const statuses = [];
    for (const [request, body] of requests) statuses.push((await call(request, body)).status);
    return statuses;
  };

  test('update covers PATCH and the bulk routes, unless partialUpdate is listed', async () => {
    const api = await start([viewSet('articles', { dto, bulk, decorate: { update: forAdmins, destroy: forAdmins } })]);
    const all = [...WRITES, ['DELETE /articles?ids=9'], ['DELETE /articles/9'], ['/articles/1']];
    expect(await statusesOf(api.call, all)).toEqual([403, 403, 403, 403, 403, 403, 200]);
    expect(await statusesOf(api.as('ann', { role: 'admin' }), all)).toEqual([200, 200, 200, 200, 404, 404, 200]);
    const { call } = await start([
      viewSet('articles', { dto, bulk, decorate: { update: forAdmins, partialUpdate: [] } }),
    ]);
    expect(await statusesOf(call, WRITES)).toEqual([403, 200, 403, 200]);
  });

  test('@SerializeWith works there as on an override', async () => {
    class Title {
      @CharField() title;
    }
    const decorate = { list: [SerializeWith(Title)], retrieve: [SerializeWith(Title, { envelope: 'data' })] };
    const { call } = await start([viewSet('articles', { dto, decorate })]);
    expect((await call('/articles')).body.results).toEqual([{ title: 'Tides' }]);
    expect((await call('/articles/1')).body).toEqual({ data: { title: 'Tides' } });
  });

  test('a wrapping decorator and an override keep the route and its guards', async () => {
    const calls = [];
    const Logged = (_target, name, descriptor) => {
      const method = descriptor.value;
      descriptor.value = function () {
        calls.push(name);
        return method.call(this);
      };
    };
    @Controller('articles')
    class Articles extends ModelViewSet({ dto, decorate: { destroy: [...forAdmins, Logged, HttpCode(202)] } }) {
      destroy() {
        return super.destroy();
      }
    }
    const api = await start([Articles]);
    expect((await api.call('DELETE /articles/1')).status).toBe(403);
    expect((await api.as('ann', { role: 'admin' })('DELETE /articles/1')).status).toBe(202);
    expect(calls).toEqual(['destroy']);
  });
});

describe('store', () => {
  test('a view set may have its own, and start-up refuses a model that its store lacks', async () => {
    const options = { dto: ModelSerializer(Elsewhere, { fields: ['id'] }) };
    await expect(start([viewSet('rows', options)])).rejects.toThrow(/the store does not know Elsewhere/);
    const { call } = await start([viewSet('rows', { ...options, store: typeormStore(second.dataSource) })], {
      store: undefined,
    });
    expect(await call('POST /rows', {})).toEqual({ status: 201, body: { id: 1 } });
  });

  test.each(['the view set', 'the module'])('a function in %s is asked once for each request', async (place) => {
    const asked = [];
    const store = ({ context, action }) => {
      asked.push(`${context.tenant} ${action}`);
      return typeormStore((context.tenant === 'ann' ? database : second).dataSource);
    };
    const options = { dto, filterFields: ['title'], ...(place === 'the view set' && { store }) };
    const api = await start([viewSet('articles', options)], place === 'the module' ? { store } : {});
    await api.as('bob')('POST /articles', { title: 'a' });
    await api.as('bob')('PATCH /articles/1', { title: 'b' });
    expect((await api.call('/articles?title=Tides')).body.results).toEqual([tides]);
    expect([await titlesIn(database), await titlesIn(second)]).toEqual([['Tides'], ['b']]);
    expect(asked).toEqual(['bob create', 'bob partialUpdate', 'ann list']);
  });

  test('under a function, the first request checks the options', async () => {
    const store = () => typeormStore(database.dataSource);
    const api = await start([viewSet('articles', { dto, store, lookupField: 'nmae' })]);
    expect((await api.call('/articles/x')).status).toBe(500);
    expect(api.errors.map((error) => error.message ?? error).join()).toMatch(/"nmae" is no column/);
  });
});

test("a refusal is Nest's own exception, also behind a proxy", async () => {
  const caught = [];
  @Controller('articles')
  class Articles extends ModelViewSet({ dto }) {
    constructor() {
      super();
      return new Proxy(this, {});
    }
    @Get(':id/again') again() {
      return this.getObject();
    }
    authorize(_article, { action }) {
      return action === 'destroy';
    }
  }
  await database.dataSource.manager.save(Comment, { article: tides });
  const filter = { catch: (error, host) => (caught.push(error.constructor), host.switchToHttp().getResponse().end()) };
  const { call } = await start([Articles], {}, { setUp: (app) => app.useGlobalFilters(filter) });
  for (const request of ['/articles/9', '/articles?page=9', '/articles/1/again', 'DELETE /articles/1'])
    await call(request);
  expect(caught).toEqual([NotFoundException, NotFoundException, ForbiddenException, ConflictException]);
});

describe('mistakes', () => {
  const parent = { param: 'article', relation: 'article' };
  const warningsOf = async (controllers, more) => (await start(controllers, { strict: false }, more)).warnings;

  test.each([
    [{ envelope: { single: 'a' } }, /envelope has no option "single"/],
    [{ envelope: { many: 'next' } }, /"next" has two meanings/],
    [{ parent: 'article' }, /parent must be an object/],
    [{ parent: { param: 'id', relation: 'article' } }, /":id" would name two rows/],
    [{ decorate: { delete: [] } }, /decorate has no option "delete"/],
    [{ decorate: { list: UseGuards(Roles) } }, /a list of decorators/],
    [{ decorate: { destroy: [] }, actions: ['list'] }, /"destroy", which is not among its actions/],
    [{ nulls: 'end' }, /nulls must be 'first' or 'last'/],
    [{ store: {} }, /store must be a store/],
  ])('ModelViewSet refuses %j', (options, message) => {
    expect(() => ModelViewSet({ dto, ...options })).toThrow(message);
  });

  test.each([
    [{ ...parent, param: 'slug' }, /":slug", which the controller's path does not have/],
    [{ ...parent, relation: 'artcle' }, /"artcle", which is no relation. Did you mean "article"/],
    [{ ...parent, lookupField: 'slug' }, /has no column "slug"/],
  ])('start-up refuses the parent %j', async (given, message) => {
    await expect(start([viewSet('articles/:article/comments', { dto: CommentDto, parent: given })])).rejects.toThrow(
      message,
    );
  });

  test("a parent's parameter may be in the path of the module", async () => {
    @Module({ controllers: [viewSet('comments', { dto: CommentDto, parent })] })
    class Comments {}
    const routes = RouterModule.register([{ path: 'articles/:article', module: Comments }]);
    const api = await serve('express', {
      imports: [FieldwiseModule.forRoot({ store: typeormStore(database.dataSource) }), Comments, routes],
    });
    const { status } = await api.call('POST /articles/1/comments', {}).finally(api.close);
    expect(status).toBe(201);
  });

  test('a write that the store would refuse', async () => {
    class Keyed extends CommentDto {
      @IntegerField() articleKey;
    }
    const topics = ModelSerializer(Topic, { fields: ['id'] });
    await expect(start([viewSet('comments', { dto: Keyed })])).rejects.toThrow(/Rows.create: .*articleKey/);
    await expect(start([viewSet('topics', { dto: topics })])).rejects.toThrow(/Rows.create: .*tree/i);
    expect(await warningsOf([viewSet('topics', { dto: topics, actions: ['list', 'retrieve'] })])).toEqual([]);
  });

  test('a path parameter with two meanings', async () => {
    expect(await warningsOf([viewSet('articles/:id/comments', { dto: CommentDto })])).toEqual([
      expect.stringMatching(/":id" in its path/),
    ]);
    expect(await warningsOf([viewSet('articles/:id/comments', { dto: CommentDto, actions: ['list'] })])).toEqual([]);
  });

  test('a guard, or the metadata for one, on only one of PUT and PATCH', async () => {
    const guarded = (decorators, actions) => {
      @Controller('articles')
      class Articles extends ModelViewSet({ dto, actions }) {
        update() {
          return super.update();
        }
        partialUpdate() {
          return super.partialUpdate();
        }
      }
      for (const [name, decorator] of Object.entries(decorators))
        decorator(Articles.prototype, name, Object.getOwnPropertyDescriptor(Articles.prototype, name));
      return warningsOf([Articles]);
    };
    expect(await guarded({ update: UseGuards(Roles) })).toEqual([
      expect.stringMatching(/update has the guard Roles.*leaves PATCH open/),
    ]);
    expect(await guarded({ partialUpdate: SetMetadata('role', 'a') })).toEqual([
      expect.stringMatching(/"role".*leaves PUT open/),
    ]);
    expect(await guarded({ update: UseGuards(Roles), partialUpdate: UseGuards(Roles) })).toEqual([]);
    expect(await guarded({ update: UseGuards(Roles) }, ['update'])).toEqual([]);
  });

  test('a route that retrieve shadows, on the platform where it does', async () => {
    @Controller('articles')
    class Below extends ModelViewSet({ dto }) {
      retrieve() {
        return super.retrieve();
      }
      @Get('me') me() {}
      @Post('import') load() {}
    }
    @Controller('articles')
    class Other {
      @Get('feed') feed() {}
    }
    const plain = viewSet('articles', { dto });
    expect(await warningsOf([Below])).toEqual([
      expect.stringMatching(/^Below.me is never reached, since Below.retrieve/),
    ]);
    expect(await warningsOf([plain, Other])).toEqual([expect.stringMatching(/^Other.feed is never reached/)]);
    expect([await warningsOf([Other, plain]), await warningsOf([Below], { platform: 'fastify' })]).toEqual([[], []]);
  });

  test('a keyed @Body() that the action would not save, and getObject() without its parameter', async () => {
    @Controller('articles')
    class Articles extends ModelViewSet({ dto }) {
      create(@Body('article') _article: dto) {
        return super.create();
      }
      @Post(':articleId/publish') publish() {
        return this.getObject();
      }
    }
    const api = await start([Articles], { strict: false });
    expect(api.warnings).toEqual([expect.stringMatching(/@Body\("article"\).*envelope: \{ one: 'article' \}/)]);
    expect((await api.call('POST /articles/1/publish')).status).toBe(500);
    expect(api.errors.map((error) => error.message ?? error).join()).toMatch(
      /getObject\(\) reads the path parameter ":id"/,
    );
  });
});
