import { tmpdir } from 'node:os';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  Body,
  Catch,
  Controller,
  Get,
  Inject,
  Injectable,
  Param,
  Patch,
  Post,
  Put,
  Query,
  Scope,
  StandardSchemaValidationPipe,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import { PartialType as SwaggerPartialType } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import {
  BooleanField,
  CharField,
  EmailField,
  FileField,
  HiddenField,
  ImageField,
  IntegerField,
  ListField,
  NestedField,
  standardSchema,
  ValidateWith,
  ValidationError,
  Validator,
} from 'fieldwise';
import { de, fr } from 'fieldwise/locales';
import { FieldwiseModule, FieldwisePipe, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../support/databases';
import { pause, range } from '../support/helpers';
import { PNG } from '../support/images';
import { formDataOf, PLATFORMS, serve } from '../support/nest';

const rule = jest.fn();

class Address {
  @CharField() city;
}
class Note {
  @CharField() @ValidateWith(rule) title;
  @IntegerField() stars = 1;
  @ListField(CharField(), { required: false }) tags;
  @NestedField(() => Address, { required: false }) address;
  @CharField({ writeOnly: true, required: false }) secret;
}
class Filter {
  @BooleanField({ required: false }) archived;
  @IntegerField({ minValue: 1 }) page = 1;
  @ListField(CharField(), { required: false }) tag;
}
class Key {
  @IntegerField() id;
}
class Upload {
  @CharField() title;
  @ImageField() picture;
  @ListField(FileField({ maxSize: 10 }), { required: false }) files;
}
class Legacy {
  @IsString() name;
}

describe.each(PLATFORMS)('on %s', (platform) => {
  const uploads = mkdtempSync(join(tmpdir(), 'fieldwise-'));
  const withFiles = (options = {}) =>
    platform === 'express' ? UseInterceptors(AnyFilesInterceptor(options)) : UseInterceptors();
  afterAll(() => rmSync(uploads, { recursive: true }));
  beforeEach(() => rule.mockClear());

  @Controller()
  class Notes {
    @Post('notes') @withFiles() create(@Body() note: Note) {
      return { ...note, isInstance: note instanceof Note };
    }
    @Patch('notes') @ValidateBody({ partial: true }) patch(@Body() note: Note) {
      return note;
    }
    @Post('many') @ValidateBody({ type: Note, many: true }) @SerializeWith(Note) many(@Body() notes: Note[]) {
      return notes;
    }
    @Get('notes') list(@Query() filter: Filter) {
      return filter;
    }
    @Get('notes/:id') one(@Param() key: Key, @Param('id') raw: string, @Query('n') n: number) {
      return { ...key, raw, n };
    }
    @Post('memory') @withFiles() @SerializeWith(Upload) memory(@Body() upload: Upload) {
      return upload;
    }
    @Post('disk') @withFiles({ dest: uploads }) @SerializeWith(Upload) disk(@Body() upload: Upload) {
      return upload;
    }
    @Post('legacy') legacy(@Body() legacy: Legacy) {
      return legacy;
    }
    @Get('handler') handler() {
      throw new ValidationError('From the handler.');
    }
    @Get('guard')
    @UseGuards({ canActivate: () => Promise.reject(new ValidationError({ token: 'From a guard.' })) })
    guarded() {}
  }
  const serveNotes = (options = {}, more = {}) =>
    serve(platform, { imports: [FieldwiseModule.forRoot(options)], controllers: [Notes] }, more);

  describe('with the module', () => {
    let api;
    beforeAll(async () => (api = await serveNotes({ locales: { de, fr } })));
    afterAll(() => api.close());

    test('one payload as JSON, URL-encoded and multipart gives the same data', async () => {
      const entries = [
        ['title', ' a '],
        ['stars', '3'],
        ['tags', 'x'],
        ['address[city]', 'Oslo'],
      ];
      const expected = {
        status: 201,
        body: { title: 'a', stars: 3, tags: ['x'], address: { city: 'Oslo' }, isInstance: true },
      };
      for (const body of [
        { title: ' a ', stars: 3, tags: ['x'], address: { city: 'Oslo' } },
        new URLSearchParams(entries),
        formDataOf(entries),
      ]) {
        expect(await api.call('POST /notes', body)).toEqual(expected);
      }
    });

    test('a missing body reads as {}, and a list sent to an object route is refused', async () => {
      expect(await api.call('POST /notes')).toEqual({ status: 400, body: { title: [expect.any(String)] } });
      expect(await api.call('POST /notes', [{ title: 'a' }])).toEqual({
        status: 400,
        body: { non_field_errors: [expect.any(String)] },
      });
    });

    test('a huge index in a form is only an order', async () => {
      const entries = [
        ['title', 'a'],
        ['tags[999999999]', 'x'],
      ];
      expect((await api.call('POST /notes', new URLSearchParams(entries))).body.tags).toEqual(['x']);
      // On Express, multer refuses it before we see it.
      expect((await api.call('POST /notes', formDataOf(entries))).status).toBe(platform === 'express' ? 400 : 201);
    });

    test('queries and parameters are read as forms, and primitives are left alone', async () => {
      expect((await api.call('/notes?archived=false&tag=a')).body).toEqual({ archived: false, page: 1, tag: ['a'] });
      expect(await api.call('/notes?archived=banana&page=abc')).toEqual({
        status: 400,
        body: { archived: [expect.any(String)], page: [expect.any(String)] },
      });
      expect((await api.call('/notes/07?n=1')).body).toEqual({ id: 7, raw: '07', n: '1' });
    });

    test('@ValidateBody runs each rule once, and @SerializeWith shapes a list', async () => {
      expect((await api.call('PATCH /notes', { title: 'a' })).body).toEqual({ title: 'a' });
      expect(rule).toHaveBeenCalledTimes(1);
      expect((await api.call('POST /many', [{ title: 'a', secret: 's' }])).body).toEqual([{ title: 'a', stars: 1 }]);
      expect(Object.keys((await api.call('POST /many', [{ title: 'a' }, {}])).body)).toEqual(['1']);
    });

    test.each(['memory', 'disk'])('uploads to %s join the fields, and an image is told by its bytes', async (path) => {
      const send = (bytes) =>
        api.call(
          `POST /${path}`,
          formDataOf([
            ['title', 't'],
            ['picture', new File([bytes], 'a.png', { type: 'image/png' })],
            ['files', new File(['1'], 'one')],
          ]),
        );
      expect(await send(PNG)).toEqual({ status: 201, body: { title: 't', picture: 'a.png', files: ['one'] } });
      expect(await send('plain text')).toEqual({
        status: 400,
        body: { picture: ['Upload an image, such as a PNG or JPEG file.'] },
      });
    });

    test.each([
      ['de-AT', de],
      ['sv, fr;q=0.5, de;q=0.4', fr],
      ['de;q=0, fr', fr],
    ])('Accept-Language: %s', async (header, locale) => {
      expect((await api.call('POST /notes', {}, { 'accept-language': header })).body).toEqual({
        title: [locale.required],
      });
    });

    test('English that is preferred wins over a configured language', async () => {
      expect((await api.call('POST /notes', {}, { 'accept-language': 'en-GB, de;q=0.9' })).body.title[0]).toMatch(
        /^Provide/,
      );
    });

    test('a ValidationError from a handler or a guard is a 400', async () => {
      expect(await api.call('/handler')).toEqual({ status: 400, body: { non_field_errors: ['From the handler.'] } });
      expect(await api.call('/guard')).toEqual({ status: 400, body: { token: ['From a guard.'] } });
    });
  });

  test("status and format change the answer, also under the application's own filter", async () => {
    @Catch()
    class CatchAll {
      catch(exception, host) {
        host.switchToHttp().getResponse().status(exception.getStatus()).send({ wrapped: exception.getResponse() });
      }
    }
    const api = await serveNotes(
      { status: 422, format: ({ issues }) => ({ codes: issues.map(({ code }) => code) }) },
      { setUp: (app) => app.useGlobalFilters(new CatchAll()) },
    );
    const answers = [await api.call('POST /notes', {}), await api.call('/handler')];
    await api.close();
    expect(answers).toEqual(
      ['required', 'invalid'].map((code) => ({ status: 422, body: { wrapped: { codes: [code] } } })),
    );
  });

  test("class-validator's pipe can stay, with its strictest options", async () => {
    const pipe = new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true });
    const api = await serveNotes({ strict: true }, { setUp: (app) => app.useGlobalPipes(pipe) });
    const answers = [
      await api.call('PATCH /notes', { title: 'a' }),
      await api.call('POST /legacy', { name: 'a' }),
      await api.call('POST /legacy', { name: 1 }),
    ];
    await api.close();
    expect(answers).toMatchObject([
      { status: 200 },
      { status: 201, body: { name: 'a' } },
      { status: 400, body: { message: ['name must be a string'] } },
    ]);
    expect(answers[0].body).toEqual({ title: 'a' });
  });

  test('the pipe and the decorators work without the module', async () => {
    const api = await serve(
      platform,
      { controllers: [Notes] },
      { setUp: (app) => app.useGlobalPipes(new FieldwisePipe()) },
    );
    const answers = [
      await api.call('POST /notes', {}),
      await api.call('PATCH /notes', { title: 'a' }),
      await api.call('/notes?tag=a'),
    ];
    await api.close();
    expect(answers).toEqual([
      { status: 400, body: { title: [expect.any(String)] } },
      { status: 200, body: { title: 'a' } },
      { status: 200, body: { page: 1, tag: ['a'] } },
    ]);
    expect(rule).toHaveBeenCalledTimes(1);
  });

  test('500 concurrent requests each see their own context and request-scoped services, in one controller', async () => {
    let controllers = 0;
    @Injectable({ scope: Scope.REQUEST })
    class Tenant {
      constructor(@Inject(REQUEST) readonly request) {}
    }
    @Injectable()
    class IsOwnTenant {
      constructor(readonly tenant: Tenant) {}
      async validate(name, info) {
        await pause(name.length % 3);
        return name === this.tenant.request.headers.tenant && name === info.context.tenant;
      }
    }
    @Injectable()
    class Unregistered extends IsOwnTenant {}
    class Job {
      @CharField() @ValidateWith(IsOwnTenant) @ValidateWith(Unregistered) name;
      @HiddenField({ default: (info) => info.context.tenant }) tenant;
    }
    @Controller()
    class Jobs {
      constructor() {
        controllers++;
      }
      @Post() create(@Body() job: Job) {
        return job;
      }
    }
    const imports = [FieldwiseModule.forRoot({ context: async (request) => ({ tenant: request.headers.tenant }) })];
    const api = await serve(platform, { imports, controllers: [Jobs], providers: [Tenant, IsOwnTenant] });
    const tenants = range(500).map((n) => (n % 2 ? 'acme' : 'other'));
    const answers = await Promise.all(tenants.map((tenant) => api.call('POST /', { name: tenant }, { tenant })));
    const stranger = await api.call('POST /', { name: 'acme' }, { tenant: 'other' });
    await api.close();
    expect(answers.map(({ body }) => body)).toEqual(tenants.map((tenant) => ({ name: tenant, tenant })));
    expect([stranger.body.name.length, controllers]).toEqual([2, 1]);
  });

  test('with a store from an injected DataSource, an update spares its own row and a race is a 400', async () => {
    @Entity()
    class User {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ unique: true }) email!: string;
    }
    class UserDto extends ModelSerializer(User, { fields: ['id', 'email'] }) {}
    const database = await openDatabase('sqljs', [User]);
    const users = database.dataSource.getRepository(User);
    await users.save(range(8).map((n) => ({ email: `${n + 1}@example.org` })));

    let arrive;
    const bothValidated = new Promise(
      (resolve) => (arrive = jest.fn(() => arrive.mock.calls.length === 2 && resolve())),
    );
    @Controller('users')
    @SerializeWith(UserDto)
    class Users {
      constructor(readonly validator: Validator) {}
      @Post() async create(@Body() data: UserDto) {
        arrive();
        await bothValidated;
        return this.validator.save(data);
      }
      @Put(':id') @ValidateBody({ instance: (request) => users.findOneBy({ id: Number(request.params.id) }) }) update(
        @Body() data: UserDto,
      ) {
        return this.validator.save(data);
      }
    }
    const Database = {
      module: class {},
      providers: [{ provide: DataSource, useValue: database.dataSource }],
      exports: [DataSource],
    };
    const imports = [
      FieldwiseModule.forRootAsync({
        imports: [Database],
        inject: [DataSource],
        useFactory: (source) => ({ store: typeormStore(source) }),
      }),
    ];
    const api = await serve(platform, { imports, controllers: [Users] });
    const updates = [
      await api.call('PUT /users/7', { email: '7@example.org' }),
      await api.call('PUT /users/7', { email: '8@example.org' }),
      await api.call('PUT /users/99', { email: 'x' }),
    ];
    const race = await Promise.all(range(2).map(() => api.call('POST /users', { email: 'new@example.org' })));
    await Promise.all([api.close(), database.close()]);
    expect(updates).toEqual([
      { status: 200, body: { id: 7, email: '7@example.org' } },
      { status: 400, body: { email: [expect.any(String)] } },
      { status: 404, body: { detail: expect.any(String) } },
    ]);
    expect(race.map(({ status }) => status).sort()).toEqual([201, 400]);
  });
});

test.each([true, 'keyValues'])(
  'on fastify, parts that are attached to the body (%p) are read too',
  async (attachFieldsToBody) => {
    @Controller()
    class Uploads {
      @Post() create(@Body() upload: Upload) {
        return { title: upload.title, size: upload.picture.size };
      }
    }
    const api = await serve(
      'fastify',
      { imports: [FieldwiseModule.forRoot()], controllers: [Uploads] },
      { multipartOptions: { attachFieldsToBody } },
    );
    const answer = await api.call(
      'POST /',
      formDataOf([
        ['title', 't'],
        ['picture', new File([PNG], 'a.png')],
      ]),
    );
    await api.close();
    expect(answer.body).toEqual({ title: 't', size: PNG.length });
  },
);

test('routes whose body nothing validates are named at start-up, and strict refuses to start', async () => {
  class Mapped extends SwaggerPartialType(Note) {}
  class Empty {}
  @Controller()
  class Loose {
    @Post('a') list(@Body() _items: Note[]) {}
    @Post('b') mapped(@Body() _note: Mapped) {}
    @Post('c') partial(@Body() _note: Partial<Note>) {}
    @Post('d') empty(@Body() _note: Empty) {}
    @Post('e') @ValidateBody(false) meant(@Body() _anything: unknown) {}
    @Post('f') fine(@Body() _note: Note, @Body('title') _title: string) {}
    @Post('g') @ValidateBody({ type: Note, partial: true }) typed(@Body() _note: Partial<Note>) {}
  }
  const start = (options) => serve('express', { imports: [FieldwiseModule.forRoot(options)], controllers: [Loose] });
  const api = await start({});
  await api.close();
  expect(api.warnings.map((warning) => warning.split(':')[0])).toEqual([
    'Loose.list',
    'Loose.mapped',
    'Loose.partial',
    'Loose.empty',
  ]);
  await expect(start({ strict: true })).rejects.toThrow('Loose.list');
});

test("a standardSchema works in Nest's own pipe", async () => {
  class Login {
    @EmailField() @ValidateWith(async () => true) email;
  }
  @Controller()
  class Logins {
    @Post() create(@Body({ schema: standardSchema(Login) }) login) {
      return login;
    }
  }
  const api = await serve(
    'express',
    { controllers: [Logins] },
    { setUp: (app) => app.useGlobalPipes(new StandardSchemaValidationPipe()) },
  );
  const answers = [
    await api.call('POST /', { email: ' a@example.org', other: 1 }),
    await api.call('POST /', { email: 'a' }),
  ];
  await api.close();
  expect(answers).toEqual([
    { status: 201, body: { email: 'a@example.org' } },
    { status: 400, body: expect.objectContaining({ message: [expect.stringContaining('email address')] }) },
  ]);
});
