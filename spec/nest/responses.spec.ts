import { Readable } from 'node:stream';
import { Controller, Get, Next, Redirect, Render, Res, Sse, StreamableFile, UseInterceptors } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { CharField, IntegerField, NestedField } from 'fieldwise';
import { FieldwiseModule, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { of } from 'rxjs';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../support/databases';
import { serve } from '../support/nest';

class Name {
  @CharField() name;
}
const ann = { name: 'ann', hash: 'h' };

describe.each([
  ['by itself', []],
  ['beside an interceptor', [{ intercept: (_context, next) => next.handle() }]],
])("a controller's @SerializeWith, %s", (_title, interceptors) => {
  @Controller()
  @UseInterceptors(...interceptors)
  @SerializeWith(Name)
  class Routes {
    @Get('object') async object() {
      return ann;
    }
    @Get('observable') observable() {
      return of(ann);
    }
    @Get('set') set() {
      return new Set([ann]);
    }
    @Get('iterator') iterator() {
      return new Map([[1, ann]]).values();
    }
    @Get('map') map() {
      return new Map([[1, ann]]);
    }
    @Get('passthrough') passthrough(@Res({ passthrough: true }) _response) {
      return ann;
    }
    @Get('text') text() {
      return 'ok';
    }
    @Get('number') number() {
      return 7;
    }
    @Get('file') file() {
      return new StreamableFile(Buffer.from('bytes'));
    }
    @Get('stream') stream() {
      return Readable.from(['by', 'tes']);
    }
    @Get('generator') async *generator() {
      yield* ['by', 'tes'];
    }
    @Get('own') own(@Res() response) {
      return Readable.from(['own']).pipe(response);
    }
    @Get('next') next(@Next() next) {
      next();
      return { nothing: true };
    }
    @Get('next') after() {
      return ann;
    }
    @Get('redirect') @Redirect('/text') redirect() {
      return { url: '/number' };
    }
    @Get('page') @Render(__filename) page() {
      return { heading: 'Hello' };
    }
    @Sse('events') events() {
      return of({ id: '7', type: 'joined', data: ann }, { id: '8', data: 'ping' });
    }
  }

  let api;
  const textOf = async (path) => (await fetch(`${api.origin}/${path}`)).text();
  beforeAll(async () => {
    const setUp = (app) => app.engine('ts', (_file, { heading }, done) => done(null, heading));
    api = await serve(
      'express',
      { imports: [FieldwiseModule.forRoot({ strict: true })], controllers: [Routes] },
      { setUp },
    );
  });
  afterAll(() => api.close());

  test.each([
    ['object', '{"name":"ann"}'],
    ['observable', '{"name":"ann"}'],
    ['passthrough', '{"name":"ann"}'],
    ['next', '{"name":"ann"}'],
    ['set', '[{"name":"ann"}]'],
    ['iterator', '[{"name":"ann"}]'],
    ['text', 'ok'],
    ['number', '7'],
    ['file', 'bytes'],
    ['stream', 'bytes'],
    ['generator', 'bytes'],
    ['own', 'own'],
    ['redirect', '7'],
    ['page', 'Hello'],
  ])('answers /%s with %s', async (path, text) => {
    expect([await textOf(path), api.errors]).toEqual([text, []]);
  });

  test("shapes an event's data, and keeps the event", async () => {
    expect((await textOf('events')).split('\n').filter(Boolean)).toEqual([
      'event: joined',
      'id: 7',
      'data: {"name":"ann"}',
      'id: 8',
      'data: ping',
    ]);
  });

  test('refuses a Map', async () => {
    expect((await api.call('/map')).status).toBe(500);
    expect(String(api.errors.pop())).toContain('was given a Map');
  });
});

describe('with a store', () => {
  @Entity()
  class Shelf {
    @PrimaryGeneratedColumn() id!: number;
  }
  @Entity()
  class Book {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @ManyToOne(() => Shelf) shelf!: Shelf;
  }
  class BookDto extends ModelSerializer(Book, { fields: ['name', 'shelf'] }) {}
  class Found {
    @NestedField(() => BookDto, { many: true }) books;
    @IntegerField() total;
  }
  @Controller('books')
  class Books extends ModelViewSet({ dto: BookDto, actions: ['list'] }) {
    @SerializeWith(Name) list() {
      return super.list();
    }
    @Get('found') @SerializeWith(Found) async found() {
      return { books: await database.dataSource.manager.find(Book), total: 1 };
    }
    @Get('plain') @SerializeWith(BookDto) plain() {
      return { id: 1, name: 'Tides' };
    }
  }

  let api, database;
  beforeAll(async () => {
    database = await openDatabase('sqljs', [Shelf, Book]);
    const { manager } = database.dataSource;
    await manager.save(Book, { name: 'Tides', shelf: await manager.save(Shelf, {}) });
    const imports = [FieldwiseModule.forRoot({ store: typeormStore(database.dataSource), strict: true })];
    api = await serve('express', { imports, controllers: [Books] });
  });
  afterAll(() => Promise.all([api.close(), database.close()]));

  test('relations are loaded inside a wrapper, and for a plain row', async () => {
    const book = { name: 'Tides', shelf: 1 };
    expect([(await api.call('/books/found')).body, (await api.call('/books/plain')).body]).toEqual([
      { books: [book], total: 1 },
      book,
    ]);
  });

  test("a view set's list stays a page, also in Swagger", async () => {
    expect((await api.call('/books')).body).toEqual({
      count: 1,
      next: null,
      previous: null,
      results: [{ name: 'Tides' }],
    });
    const { responses } = SwaggerModule.createDocument(api.app, new DocumentBuilder().build()).paths['/books'].get;
    expect(responses[200].content['application/json'].schema.properties).toMatchObject({
      count: { type: 'integer' },
      results: { type: 'array', items: { $ref: '#/components/schemas/Name' } },
    });
  });
});
