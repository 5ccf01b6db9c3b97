import { ApolloDriver } from '@nestjs/apollo';
import * as nest from '@nestjs/common';
import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import * as graph from '@nestjs/graphql';
import { FileInterceptor } from '@nestjs/platform-express';
import { plainToInstance, Transform } from 'class-transformer';
import { IsEmail, IsInt, IsNotEmpty, validate } from 'class-validator';
import { CharField, Meta, Unique, Validator, ValidateWith } from 'fieldwise';
import { classValidator, validationPipeFormat } from 'fieldwise/class-validator';
import { FieldwiseModule } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { ValidationPipe } from 'fieldwise/validation-pipe';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { formDataOf, PLATFORMS, serve } from '../support/nest';

const STRICT = { transform: true, whitelist: true };
const withPlugin = (options) =>
  FieldwiseModule.forRoot({ plugins: [classValidator(options)], status: 400, format: validationPipeFormat() });

class Signup {
  @IsEmail() email!: string;
}

@nest.Injectable({ scope: nest.Scope.REQUEST })
class Session {}

function controllerFor(dto) {
  @Controller()
  class Plain {
    @Post() create(@Body() data: object) {
      return data;
    }
  }
  Reflect.defineMetadata('design:paramtypes', [dto], Plain.prototype, 'create');
  return Plain;
}

describe.each([
  { way: 'Nest alone', Pipe: nest.ValidationPipe, imports: () => [] },
  { way: 'the import changed', Pipe: ValidationPipe, imports: () => [] },
  { way: 'the import changed, and the module', Pipe: ValidationPipe, imports: () => [FieldwiseModule.forRoot()] },
  {
    way: 'the module and the plug-in',
    Pipe: nest.ValidationPipe,
    imports: (options) => [withPlugin(options)],
    hasPlugin: true,
  },
])('an application keeps its answers with $way', ({ Pipe, imports, hasPlugin }) => {
  /** The plug-in may instead say at start-up what it does differently, in words that match `orWarns`. */
  async function expectAnswer(controller, { pipes = [], filters = [], options = STRICT, request, answer, orWarns }) {
    const metadata = { imports: imports(options), controllers: [controller], providers: [Session] };
    const setUp = (app) => app.useGlobalPipes(...pipes).useGlobalFilters(...filters);
    const { call, close, warnings } = await serve('express', metadata, { setUp });
    const got = await call(...request).finally(close);
    const isWarned = hasPlugin && warnings.some((warning) => orWarns?.test(warning));
    expect(isWarned ? answer : got).toMatchObject(answer);
    if (!isWarned && answer.body) expect(got.body).toEqual(answer.body);
  }

  test('a pipe that picks the class itself validates in a request-scoped controller', () => {
    class As extends Pipe {
      constructor(private readonly type) {
        super(STRICT);
      }
      transform(value, metadata) {
        return super.transform(value, { ...metadata, metatype: this.type });
      }
    }
    @Controller()
    class Generic<Dto> {
      constructor(readonly session: Session) {}
      @Post() create(@Body(new As(Signup)) data: Dto) {
        return data;
      }
    }
    return expectAnswer(Generic, { request: ['POST /', { email: 'nobody', isAdmin: true }], answer: { status: 400 } });
  });

  test('what an earlier pipe makes of the input is what gets validated', () => {
    class Folder {
      @IsNotEmpty() name!: string;
    }
    return expectAnswer(controllerFor(Folder), {
      pipes: [{ transform: (body) => ({ name: body.name.trim() }) }, new Pipe(STRICT)],
      request: ['POST /', { name: '   ' }],
      answer: { status: 400 },
      orWarns: /pipe/i,
    });
  });

  test('a check that a subclass adds still runs', () => {
    class NoGuests extends Pipe {
      async validate(object, options) {
        const own = object.email.startsWith('guest@')
          ? [{ property: 'email', constraints: { guest: 'No guests.' } }]
          : [];
        return [...(await super.validate(object, options)), ...own];
      }
    }
    return expectAnswer(controllerFor(Signup), {
      pipes: [new NoGuests(STRICT)],
      request: ['POST /', { email: 'guest@example.org' }],
      answer: { status: 400 },
      orWarns: /NoGuests/,
    });
  });

  test('a validating pipe of its own does not make @Transform run twice', () => {
    class Price {
      @Transform(({ value }) => value * 100) @IsInt() amount!: number;
    }
    class OwnPipe {
      async transform(value, { metatype }) {
        const data: object = plainToInstance(metatype, value);
        if ((await validate(data)).length > 0) throw new nest.BadRequestException();
        return data;
      }
    }
    return expectAnswer(controllerFor(Price), {
      pipes: [new OwnPipe()],
      request: ['POST /', { amount: 2 }],
      answer: { status: 201, body: { amount: 200 } },
      orWarns: /pipe/i,
    });
  });

  test('an upload is no property of the class', () => {
    const options = { ...STRICT, forbidNonWhitelisted: true };
    @Controller()
    class Signups {
      @Post()
      @nest.UseInterceptors(FileInterceptor('avatar'))
      create(@Body() data: Signup, @nest.UploadedFile() file: { size: number }) {
        return { ...data, size: file.size };
      }
    }
    const form = formDataOf(Object.entries({ email: 'a@example.org', avatar: new Blob(['abc']) }));
    return expectAnswer(Signups, {
      options,
      pipes: [new Pipe(options)],
      request: ['POST /', form],
      answer: { status: 201, body: { email: 'a@example.org', size: 3 } },
    });
  });

  test('a filter for BadRequestException gets the refusal', () => {
    @nest.Catch(nest.BadRequestException)
    class Envelope {
      catch(error, host) {
        host.switchToHttp().getResponse().status(400).json({ problems: error.getResponse().message });
      }
    }
    return expectAnswer(controllerFor(Signup), {
      pipes: [new Pipe(STRICT)],
      filters: [new Envelope()],
      request: ['POST /', {}],
      answer: { status: 400, body: { problems: ['email must be an email'] } },
    });
  });

  test("a parameter's own pipe can make its object out of text", () => {
    @Controller()
    class Signups {
      @Get() find(@Query('where', { transform: (text) => JSON.parse(text) }, new Pipe(STRICT)) where: Signup) {
        return where;
      }
    }
    return expectAnswer(Signups, {
      request: [`GET /?where=${encodeURIComponent('{"email":"a@example.org"}')}`],
      answer: { status: 200, body: { email: 'a@example.org' } },
      orWarns: /pipe/i,
    });
  });

  test('expectedType replaces the declared class', () => {
    class Account {
      @IsInt() id!: number;
      @IsEmail() email!: string;
    }
    @Controller()
    class Accounts {
      @Post() create(@Body(new Pipe({ ...STRICT, expectedType: Signup })) data: Account) {
        return data;
      }
    }
    return expectAnswer(Accounts, {
      request: ['POST /', { email: 'a@example.org' }],
      answer: { status: 201, body: { email: 'a@example.org' } },
      orWarns: /expectedType/,
    });
  });

  test('a query class without decorators keeps its initial values', () => {
    class Paging {
      size = 20;
    }
    @Controller()
    class Items {
      @Get() list(@Query() paging: Paging) {
        return { size: paging.size };
      }
    }
    return expectAnswer(Items, {
      options: { transform: true, whitelist: false },
      pipes: hasPlugin ? [] : [new Pipe({ transform: true })],
      request: ['GET /'],
      answer: { status: 200, body: { size: 20 } },
      orWarns: /Paging|Items\.list/,
    });
  });
});

test('GraphQL answers byte for byte as with the pipe of Nest, with and without the module', async () => {
  @graph.InputType()
  class Guest {
    @graph.Field() @IsEmail() email!: string;
  }
  @graph.Resolver()
  class Guests {
    @graph.Query(() => String) invite(@graph.Args('guest') guest: Guest) {
      return `${guest instanceof Guest} ${guest.email}`;
    }
  }
  async function answersWith(Pipe, ...others) {
    const options = { driver: ApolloDriver, autoSchemaFile: true, includeStacktraceInErrorResponses: false };
    const metadata = { imports: [graph.GraphQLModule.forRoot(options), ...others], providers: [Guests] };
    const { call, close } = await serve('express', metadata, { setUp: (app) => app.useGlobalPipes(new Pipe(STRICT)) });
    const invite = (email) => call('POST /graphql', { query: `{ invite(guest: { email: "${email}" }) }` });
    return JSON.stringify(await Promise.all(['a@example.org', 'a'].map(invite)).finally(close));
  }
  const expected = await answersWith(nest.ValidationPipe);
  expect(expected).toMatch(/true a@example\.org.*email must be an email/);
  expect(await answersWith(ValidationPipe)).toBe(expected);
  expect(await answersWith(ValidationPipe, withPlugin(STRICT))).toBe(expected);
});

test('Nest can construct the pipe, as a provider and from its class', async () => {
  @Controller('own')
  class Own {
    @Post() create(@Body(ValidationPipe) data: Signup) {
      return data;
    }
  }
  for (const [path, metadata] of Object.entries({
    '/': { controllers: [controllerFor(Signup)], providers: [{ provide: APP_PIPE, useClass: ValidationPipe }] },
    '/own': { controllers: [Own] },
  })) {
    const { call, close } = await serve('express', metadata);
    expect((await call(`POST ${path}`, {}).finally(close)).body.message).toEqual(['email must be an email']);
  }
});

describe.each(PLATFORMS)('with the module, on %s', (platform) => {
  @Entity()
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ unique: true }) email!: string;
  }
  @nest.Injectable()
  class Blocklist {
    domains = ['spam.org'];
  }
  @nest.Injectable()
  class NotBlocked {
    constructor(private readonly blocklist: Blocklist) {}
    validate = (email, { context }) =>
      !this.blocklist.domains.includes(email.split('@')[1]) || `Blocked for ${context.tenant}.`;
  }
  @Meta({ model: User })
  class NewUser {
    @IsEmail() @ValidateWith(NotBlocked) @Unique() email!: string;
  }
  class Note {
    @CharField() text!: string;
  }
  @Controller()
  class Users {
    constructor(private readonly validator: Validator) {}
    @Post('users') create(@Body() data: NewUser) {
      return this.validator.save(data);
    }
    @Post('notes') note(@Body() data: Note) {
      return data;
    }
  }

  let dataSource, server;
  beforeAll(async () => {
    dataSource = await new DataSource({ type: 'sqljs', entities: [User], synchronize: true }).initialize();
    const context = ({ headers }) => ({ tenant: headers.tenant });
    const imports = [FieldwiseModule.forRoot({ store: typeormStore(dataSource), context, strict: true })];
    const exceptionFactory = (errors) =>
      new nest.UnprocessableEntityException({ [errors[0].property]: errors[0].constraints });
    const setUp = (app) => app.useGlobalPipes(new ValidationPipe({ ...STRICT, exceptionFactory }));
    server = await serve(platform, { imports, controllers: [Users], providers: [Blocklist] }, { setUp });
  });
  afterAll(async () => {
    await server.close();
    await dataSource.destroy();
  });

  test("the pipe has the module's store, and its data can be saved", async () => {
    const create = () => server.call('POST /users', { email: 'ann@example.org', id: 9 });
    expect(await create()).toEqual({ status: 201, body: { id: 1, email: 'ann@example.org' } });
    expect(await create()).toEqual({ status: 422, body: { email: { unique: expect.any(String) } } });
  });

  test('a rule gets its services, and the context of its own request', async () => {
    const create = (tenant) => server.call('POST /users', { email: 'a@spam.org' }, { tenant });
    const answers = await Promise.all(['a', 'b'].map(create));
    expect(answers.map(({ body }) => body.email.invalid)).toEqual(['Blocked for a.', 'Blocked for b.']);
  });

  test("a class with nothing but fields stays the module's", async () => {
    expect(await server.call('POST /notes', { text: ' a ' })).toEqual({ status: 201, body: { text: 'a' } });
    expect(await server.call('POST /notes', {})).toEqual({ status: 400, body: { text: [expect.any(String)] } });
  });
});
