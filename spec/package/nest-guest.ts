// The module beside what real applications also run: other applications, lazy modules, tracing, filters and jobs.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import * as nest from '@nestjs/common';
import { Body, Controller, Get, Headers, Injectable, Post, Query, Scope, ValidationPipe } from '@nestjs/common';
import { APP_PIPE, DiscoveryModule, DiscoveryService, LazyModuleLoader, Reflector, REQUEST } from '@nestjs/core';
import { Exclude } from 'class-transformer';
import { MaxLength } from 'class-validator';
import { CharField, IntegerField, ValidateWith, Validator } from 'fieldwise';
import { classValidator } from 'fieldwise/class-validator';
import { FieldwisePipe, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { create, fieldwise, listen, moduleOf, traced, type Checks } from './nest-support';

class Nick {
  @CharField({ maxLength: 3 }) nick!: string;
}
class OldNick {
  @MaxLength(3) nick!: string;
}
class Client {
  @IntegerField({ name: 'X-Client' }) client!: number;
}
class Member {
  name = 'a';
  @Exclude() password = 'secret';
}
const TOO_LONG = { nick: 'too long' };
// Under Jest, the objects of `fetch` come from another realm.
const same = (actual: unknown, expected: unknown) => assert.equal(JSON.stringify(actual), JSON.stringify(expected));

export const checks: Checks = {
  async "two applications that start at once both keep a controller's interceptors"() {
    @Controller()
    @nest.UseInterceptors(nest.ClassSerializerInterceptor)
    class Members {
      @Get() one() {
        return new Member();
      }
    }
    const start = async () => listen(await create({ imports: [fieldwise()], controllers: [Members] }));
    for (const call of await Promise.all([start(), start()])) same(await call('GET /'), [200, { name: 'a' }]);
  },

  async 'a module that is loaded lazily is validated, and keeps the global pipes and interceptors'() {
    @Controller()
    class Late {
      @Post('new') @ValidateBody({ type: Nick }) fresh(@Body() _data: Nick[]) {}
      @Post('old') old(@Body() _data: OldNick) {}
      @Get('member') member(@Headers() { client }: Client) {
        return Object.assign(new Member(), { client });
      }
    }
    const app = await create({ imports: [fieldwise()] });
    app.useGlobalPipes(new ValidationPipe({ whitelist: true }));
    app.useGlobalInterceptors(new nest.ClassSerializerInterceptor(app.get(Reflector)));
    await app.get(LazyModuleLoader).load(() => moduleOf({ controllers: [Late] }));
    const call = await listen(app);
    const answers = [await call('POST /new', [TOO_LONG]), await call('POST /old', TOO_LONG), await call('GET /member')];
    same(
      answers.map(([status]) => status),
      [400, 400, 400],
    );
    same(await call('GET /member', undefined, { 'x-client': '7' }), [200, { name: 'a', client: 7 }]);
  },

  async 'an earlier application changes nothing for a later one without the module'() {
    class Page {
      @IntegerField({ readOnly: true }) total!: number;
      @IntegerField({ maxValue: 10 }) size!: number;
    }
    @Controller({ scope: Scope.REQUEST })
    @nest.UsePipes(new ValidationPipe())
    class Routes {
      @Get('page') page(@Query() _page: Page) {}
      @Post() add(@Body() _data: OldNick) {}
      @Get('client') client(@Headers() headers: Client) {
        return ['x-client' in headers];
      }
    }
    for (const imports of [[fieldwise({ plugins: [classValidator()] })], []]) {
      const app = await create({ imports, controllers: [Routes] });
      const call = await listen(app.useGlobalPipes(new FieldwisePipe()));
      same([(await call('GET /page?size=99'))[0], (await call('POST /', TOO_LONG))[0]], [400, 400]);
      same(await call('GET /client', undefined, { 'x-client': '7' }), [200, [imports.length === 0]]);
    }
  },

  async 'a handler that tracing has wrapped under another name is still validated'() {
    for (const scope of [Scope.DEFAULT, Scope.REQUEST]) {
      @Controller({ scope })
      class Orders {
        @Post() @ValidateBody({ type: Nick }) add(@Headers() _client: Client, @Body() _nicks: Nick[]) {}
      }
      const app = await create({ imports: [fieldwise()], controllers: [Orders] });
      Orders.prototype.add = traced(Orders.prototype.add);
      const call = await listen(app);
      const known = { 'x-client': '7' };
      const answers = [
        await call('POST /', []),
        await call('POST /', [TOO_LONG], known),
        await call('POST /', [], known),
      ];
      same(
        answers.map(([status]) => status),
        [400, 400, 201],
      );
    }
  },

  async 'a module may wrap the handlers in its configure()'() {
    let calls = 0;
    @Controller()
    class Nicks {
      @Post() add(@Body() _data: Nick) {}
    }
    @nest.Module({ imports: [DiscoveryModule] })
    class Metrics {
      constructor(private readonly discovery: DiscoveryService) {}
      configure() {
        for (const { instance } of this.discovery.getControllers())
          instance.add = traced(instance.add, () => void calls++);
      }
    }
    const call = await listen(await create({ imports: [fieldwise(), Metrics], controllers: [Nicks] }));
    same([(await call('POST /', { nick: 'a' }))[0], calls, (await call('POST /', TOO_LONG))[0]], [201, 1, 400]);
  },

  async "a refusal is Nest's own exception for its status, with the body that format makes"() {
    @nest.Catch(nest.BadRequestException, nest.UnprocessableEntityException, nest.NotFoundException)
    class Problems implements nest.ExceptionFilter {
      catch(error: nest.HttpException, host: nest.ArgumentsHost) {
        host.switchToHttp().getResponse().json([error.message, error.getResponse()]);
      }
    }
    @Controller()
    class Nicks {
      @Post() add(@Body() _data: Nick) {}
      @Post('gone') @ValidateBody({ instance: () => null }) change(@Body() _data: Nick) {}
    }
    for (const [status, message] of [
      [400, 'Bad Request Exception'],
      [422, 'Unprocessable Entity Exception'],
    ] as const) {
      const imports = [fieldwise({ status, format: ({ issues }) => issues.map(({ code }) => code) })];
      const call = await listen((await create({ imports, controllers: [Nicks] })).useGlobalFilters(new Problems()));
      same((await call('POST /', TOO_LONG))[1], [message, ['max_length']]);
      assert.match(JSON.stringify(await call('POST /gone', {})), /Not Found Exception/);
    }
  },

  async "a ValidationPipe passes by what the module validates, before or after it, and checks a handler's own value"() {
    const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true });
    @Injectable({ scope: Scope.REQUEST })
    class Scoped extends ValidationPipe {
      constructor() {
        super({ whitelist: true, forbidNonWhitelisted: true });
      }
      override async transform(value: unknown, { type, metatype }: nest.ArgumentMetadata) {
        return super.transform(await value, { type, metatype });
      }
    }
    @Controller()
    class Nicks {
      @Post() add(@Body(Scoped) data: Nick) {
        return data;
      }
      @Post('again') again(@Body() _data: OldNick) {
        return pipe.transform(TOO_LONG, { type: 'body', metatype: OldNick });
      }
      @Post('raw') @ValidateBody(false) raw(@Body() _data: OldNick) {}
    }
    const imports = [fieldwise({ plugins: [classValidator({ forbidNonWhitelisted: true })] })];
    const call = await listen(
      await create({ imports, controllers: [Nicks], providers: [{ provide: APP_PIPE, useValue: pipe }] }),
    );
    same(await call('POST /', { nick: ' a ' }), [201, { nick: 'a' }]);
    same([(await call('POST /again', { nick: 'a' }))[0], (await call('POST /raw', TOO_LONG))[0]], [400, 400]);
  },

  async 'a job that outlives its request does not get that request'() {
    const jobs = new EventEmitter();
    const seen: unknown[] = [];
    @Injectable({ scope: Scope.REQUEST })
    class NotesCaller {
      constructor(@nest.Inject(REQUEST) private readonly request?: { headers: Record<string, string> }) {}
      validate() {
        seen.push(this.request?.headers.caller ?? 'nobody');
      }
    }
    class Job {
      @CharField() @ValidateWith(NotesCaller) name!: string;
    }
    @Controller()
    class Jobs {
      constructor(private readonly validator: Validator) {}
      @Post() async start() {
        const run = () => this.validator.validate(Job, { name: 'a' });
        void once(jobs, 'due')
          .then(run)
          .finally(() => jobs.emit('done'));
        await run();
      }
    }
    const call = await listen(await create({ imports: [fieldwise()], controllers: [Jobs], providers: [NotesCaller] }));
    await call('POST /', {}, { caller: 'ann' });
    jobs.emit('due');
    await once(jobs, 'done');
    same(seen, ['ann', 'nobody']);
  },

  async 'a @SerializeWith or a @ValidateBody that cannot take effect is named'() {
    const Timed: MethodDecorator = (_target, _name, descriptor: PropertyDescriptor) => {
      const method = descriptor.value;
      descriptor.value = function (...args: unknown[]) {
        return method.apply(this, args);
      };
    };
    @Controller()
    class Wrapped {
      @Get('a') @Timed @SerializeWith(Nick) dropped() {}
      @Post('a') @Timed @ValidateBody({ partial: true }) droppedBody(@Body() _data: Nick) {}
      @Get('b') @SerializeWith(Nick) @Timed kept() {}
    }
    @Controller()
    @SerializeWith(Nick)
    class Shaped {
      @Get('c') own(@nest.Res() _response: unknown) {}
      @Get('d') through(@nest.Res({ passthrough: true }) _response: unknown) {}
    }
    const warnings: string[] = [];
    await listen(await create({ imports: [fieldwise({ strict: false })], controllers: [Wrapped, Shaped] }, warnings));
    same(
      warnings.map((text) => /^[\w.]+: (?:the controller's )?@\w+/.exec(text)?.[0]),
      [
        'Wrapped.dropped: @SerializeWith',
        'Wrapped.droppedBody: @ValidateBody',
        "Shaped.own: the controller's @SerializeWith",
      ],
    );
  },
};
