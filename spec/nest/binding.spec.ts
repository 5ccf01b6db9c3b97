// Routes are bound at start-up. The application's own guards, pipes, interceptors and filters must not notice.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  Body,
  Catch,
  Controller,
  createParamDecorator,
  Get,
  Inject,
  Injectable,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Query,
  Scope,
  SetMetadata,
  UseGuards,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { APP_PIPE, REQUEST } from '@nestjs/core';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import { CharField, HyperlinkedIdentityField, ValidateWith, ValidationError, Validator } from 'fieldwise';
import { FieldwiseModule, FieldwisePipe, SerializeWith } from 'fieldwise/nest';
import { defer, map, throwError } from 'rxjs';
import { pause } from '../support/helpers';
import { formDataOf, PLATFORMS, serve } from '../support/nest';

class Note {
  @CharField() title;
}

const apps = [];
async function start(metadata, { options = {}, platform = 'express', setUp = (_app) => undefined } = {}) {
  const imports = [FieldwiseModule.forRoot(options), ...(metadata.imports ?? [])];
  const api = await serve(platform, { ...metadata, imports }, { setUp });
  apps.push(api);
  return api;
}
afterEach(() => Promise.all(apps.splice(0).map((api) => api.close())));

test.each(PLATFORMS)('on %s, a handler gets just its arguments, and stays an ordinary method', async (platform) => {
  @Controller()
  class Notes {
    @Post() create(@Body() note: Note, ...rest: unknown[]) {
      return { ...note, rest, isSelf: this instanceof Notes };
    }
  }
  const api = await start({ controllers: [Notes] }, { platform });
  expect((await api.call('POST /', { title: ' a ' })).body).toEqual({ title: 'a', rest: [], isSelf: true });
  expect(api.app.get(Notes).create).toBe(Notes.prototype.create);
  expect(Object.getOwnPropertyNames(api.app.get(Notes))).toEqual([]);
});

test.each(['global', 'controller', 'route'])(
  'guards, interceptors and decorators of a %s see the very method',
  async (level) => {
    const seen = [];
    const see = (context) => seen.push([context.getHandler(), Reflect.getMetadata('role', context.getHandler())]) > 0;
    const enhancer = { canActivate: see, intercept: (context, next) => (see(context), next.handle()) };
    const at = (place, decorator) => (level === place ? decorator : () => undefined);
    const Seen = createParamDecorator((_data, context) => see(context));
    @Controller('a')
    @at('controller', UseGuards(enhancer))
    class Guarded {
      @Post() @SetMetadata('role', 'a') @at('route', UseGuards(enhancer)) create(@Body() _note: Note, @Seen() _seen) {}
    }
    @Controller('b')
    @at('controller', UseInterceptors(enhancer))
    class Intercepted {
      @Post() @SetMetadata('role', 'b') @at('route', UseInterceptors(enhancer)) create(@Body() _note: Note) {}
    }
    const guarded = await start(
      { controllers: [Guarded] },
      { setUp: (app) => level === 'global' && app.useGlobalGuards(enhancer) },
    );
    const intercepted = await start(
      { controllers: [Intercepted] },
      { setUp: (app) => level === 'global' && app.useGlobalInterceptors(enhancer) },
    );
    await guarded.call('POST /a', { title: 'a' });
    await intercepted.call('POST /b', { title: 'a' });
    const a = [Guarded.prototype.create, 'a'];
    expect(seen).toEqual([a, a, [Intercepted.prototype.create, 'b']]);
  },
);

test.each([Scope.DEFAULT, Scope.REQUEST])(
  'in scope %s, pipes run once each and in their order around ours',
  async (scope) => {
    const log = [];
    const pipe = (name) => ({
      transform: (value, { type, metatype }) => (log.push([name, value.title, type, metatype]), { ...value }),
    });
    @Injectable()
    class RoutePipe {
      transform = pipe('route').transform;
    }
    @Controller({ scope })
    @UsePipes(pipe('controller'), FieldwisePipe)
    class Notes {
      @Post() @UsePipes(RoutePipe) create(@Body(pipe('parameter')) _note: Note) {}
    }
    const api = await start(
      { controllers: [Notes], providers: [{ provide: APP_PIPE, useValue: pipe('root') }] },
      { setUp: (app) => app.useGlobalPipes(pipe('global')) },
    );
    await api.call('POST /', { title: ' a ' });
    expect(log).toEqual(
      ['root', 'global', 'controller', 'route', 'parameter'].map((name) => [
        name,
        name === 'root' ? ' a ' : 'a',
        'body',
        Note,
      ]),
    );
  },
);

test("a ValidationPipe passes our classes by without being changed, and a subclass's additions still run", async () => {
  class Stamping extends ValidationPipe {
    async transform(value, metadata) {
      return Object.assign(await super.transform(value, metadata), { stamp: true });
    }
  }
  @Controller()
  class Notes {
    @Post(':id') create(@Param('id') id: number, @Body() note: Note) {
      return { id, ...note };
    }
    @Post() stamped(@Body(new Stamping({ whitelist: true })) note: Note) {
      return note;
    }
  }
  const pipe = new ValidationPipe({ whitelist: true, transform: true });
  const before = { ...pipe };
  const api = await start({ controllers: [Notes] }, { setUp: (app) => app.useGlobalPipes(pipe) });
  expect((await api.call('POST /7', { title: 'a' })).body).toEqual({ id: 7, title: 'a' });
  expect((await api.call('POST /', { title: 'a' })).body).toEqual({ title: 'a', stamp: true });
  expect({ ...pipe }).toEqual(before);
});

test('a ValidationError from anywhere in a route reaches a filter as an HttpException', async () => {
  const error = () => new ValidationError('No.');
  const Refusing = createParamDecorator(() => Promise.reject(error()));
  @Controller()
  class Routes {
    @Get('promise') promise() {
      return Promise.reject(error());
    }
    @Get('observable') async observable() {
      return throwError(error);
    }
    @Get('decorator') decorator(@Refusing() _value) {}
    @Get('built-in') builtIn(@Query('n', new ParseIntPipe({ exceptionFactory: error })) _n: number) {}
    @Get('pipe') pipe(@Query('n', { transform: () => Promise.reject(error()) }) _n: number) {}
  }
  @Catch()
  class CatchAll {
    catch(exception, host) {
      host.switchToHttp().getResponse().send({ wrapped: exception.getResponse?.() });
    }
  }
  const api = await start({ controllers: [Routes] }, { setUp: (app) => app.useGlobalFilters(new CatchAll()) });
  for (const path of ['promise', 'observable', 'decorator', 'built-in', 'pipe'])
    expect([path, (await api.call(`/${path}`)).body]).toEqual([path, { wrapped: { non_field_errors: ['No.'] } }]);
});

test('on a route without a DTO, the Validator still knows the request', async () => {
  @Injectable({ scope: Scope.REQUEST })
  class IsCaller {
    constructor(@Inject(REQUEST) readonly request) {}
    validate(name) {
      return name === this.request.headers.caller;
    }
  }
  class Claim {
    @CharField() @ValidateWith(IsCaller) name;
  }
  class Link {
    @HyperlinkedIdentityField({ viewName: 'Routes.claim' }) url;
  }
  const link = () => api.app.get(Validator).serialize(Link, { id: 1 });
  const Linked = createParamDecorator(link);
  @Controller()
  class Routes {
    @Get('claims/:name') async claim(@Param('name') name: string) {
      await pause(1);
      return api.app.get(Validator).validateOrThrow(Claim, { name });
    }
    @Get('observable') observable() {
      return defer(async () => link());
    }
    @Get('decorator') decorator(@Linked() value) {
      return value;
    }
    @Get('interceptor')
    @UseInterceptors({ intercept: (_context, next) => next.handle().pipe(map(link)) })
    interceptor() {}
  }
  const api = await start({ controllers: [Routes], providers: [IsCaller] });
  const statusOf = async (name) => (await api.call(`/claims/${name}`, undefined, { caller: 'ann' })).status;
  expect([await statusOf('ann'), await statusOf('bob')]).toEqual([200, 400]);
  for (const path of ['observable', 'decorator', 'interceptor'])
    expect((await api.call(`/${path}`)).body).toEqual({ url: `${api.origin}/claims/1` });
});

test('applications that share controllers, also by inheritance, keep their own settings', async () => {
  @Controller('notes')
  class Notes {
    @Post() create(@Body() note: Note) {
      return { ...note, hash: 'h' };
    }
  }
  @Controller('shaped')
  @SerializeWith(Note)
  class Shaped extends Notes {}
  const controllers = [Notes, Shaped];
  const [first, second] = await Promise.all(
    [400, 422].map((status) => start({ controllers }, { options: { status } })),
  );
  const bare = await serve('express', { controllers: [Notes] });
  apps.push(bare);
  const statuses = await Promise.all(
    [first, second, bare].map(async (api) => (await api.call('POST /notes', {})).status),
  );
  expect(statuses).toEqual([400, 422, 201]);
  expect((await first.call('POST /notes', { title: 'a' })).body).toEqual({ title: 'a', hash: 'h' });
  expect((await first.call('POST /shaped', { title: 'a' })).body).toEqual({ title: 'a' });
});

test("a handler's own call of the pipe validates", async () => {
  @Controller()
  class Notes {
    @Post() create(@Body() _note: Note) {
      return new FieldwisePipe().transform({}, { type: 'body', metatype: Note });
    }
  }
  expect((await (await start({ controllers: [Notes] })).call('POST /', { title: 'a' })).status).toBe(400);
});

test("a testing module's overrides hold", async () => {
  class Denying {
    canActivate = () => false;
  }
  @Controller()
  @UseGuards(Denying)
  class Notes {
    @Post() create(@Body() note: Note) {
      return note;
    }
  }
  const builder = Test.createTestingModule({ imports: [FieldwiseModule.forRoot()], controllers: [Notes] });
  const app = (
    await builder
      .overrideGuard(Denying)
      .useValue({ canActivate: () => true })
      .compile()
  ).createNestApplication();
  apps.push(app);
  await app.listen(0, '127.0.0.1');
  const response = await fetch(await app.getUrl(), { method: 'POST', body: new URLSearchParams({ title: ' a ' }) });
  expect(await response.json()).toEqual({ title: 'a' });
});

test('a controller that cannot be bound is still validated', async () => {
  @Controller()
  class Frozen {
    constructor() {
      Object.freeze(this);
    }
    @Post() create(@Body() note: Note) {
      return note;
    }
  }
  const api = await start(
    { controllers: [Frozen] },
    { setUp: (app) => app.useGlobalPipes(new ValidationPipe({ whitelist: true })) },
  );
  expect([(await api.call('POST /', { title: ' a ' })).body, (await api.call('POST /', {})).status]).toEqual([
    { title: 'a' },
    400,
  ]);
});

test('a refused request leaves no upload on the disk', async () => {
  const dest = mkdtempSync(join(tmpdir(), 'fieldwise-'));
  @Controller()
  class Uploads {
    @Post() @UseInterceptors(AnyFilesInterceptor({ dest })) create(@Body() _note: Note) {}
  }
  const api = await start({ controllers: [Uploads] });
  const { status } = await api.call('POST /', formDataOf([['file', new File(['a'], 'a.txt')]]));
  for (let tries = 0; tries < 100 && readdirSync(dest).length > 0; tries++) await pause(20);
  const left = readdirSync(dest);
  rmSync(dest, { recursive: true });
  expect([status, left]).toEqual([400, []]);
});

describe.each([Scope.DEFAULT, Scope.REQUEST])('a rule class in scope %s that two modules provide', (scope) => {
  @Injectable({ scope })
  class IsListed {
    constructor(@Inject('LIST') readonly list) {}
    validate(name) {
      return this.list.includes(name);
    }
  }
  class Entry {
    @CharField() @ValidateWith(IsListed) name;
  }
  const moduleOf = (name, metadata) => {
    const type = { [name]: class {} }[name];
    Module(metadata)(type);
    return type;
  };
  const routes = (path) => {
    @Controller(path)
    class Entries {
      @Post() add(@Body() _entry: Entry) {}
    }
    return [Entries];
  };
  const listing = (name) => ({
    controllers: routes(name),
    providers: [IsListed, { provide: 'LIST', useValue: [name] }],
    exports: [IsListed],
  });
  const [Red, Blue] = [moduleOf('Red', listing('red')), moduleOf('Blue', listing('blue'))];

  test("gets the services of the route's module, or of the one that it imports", async () => {
    const Passing = moduleOf('Passing', { imports: [Blue], exports: [Blue] });
    const Importing = moduleOf('Importing', { imports: [Passing], controllers: routes('importing') });
    const api = await start({ imports: [Red, Blue, Importing] }, { options: { strict: true } });
    const accepted = [];
    for (const path of ['red', 'blue', 'importing'])
      for (const name of ['red', 'blue'])
        if ((await api.call(`POST /${path}`, { name })).status === 201) accepted.push([path, name]);
    expect(accepted).toEqual([
      ['red', 'red'],
      ['blue', 'blue'],
      ['importing', 'blue'],
    ]);
  });

  test('is named at start-up where a route can see neither', async () => {
    const api = await start({ imports: [Red, Blue, moduleOf('Apart', { controllers: routes('apart') })] });
    expect(api.warnings).toEqual([
      expect.stringMatching(/^IsListed is provided by Red and Blue, and is used in Apart/),
    ]);
  });
});
