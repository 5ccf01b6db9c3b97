import { once } from 'node:events';
import { createServer } from 'node:net';
import { ApolloDriver } from '@nestjs/apollo';
import {
  Catch,
  Controller,
  Inject,
  Injectable,
  Module,
  Scope,
  UseFilters,
  UseGuards,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import {
  Args,
  ArgsType,
  Field,
  GraphQLModule,
  InputType,
  Int,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { BaseRpcExceptionFilter, ClientTCP, MessagePattern, Payload, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { CharField, HiddenField, IntegerField, NestedField, Unique, ValidateWith, ValidationError } from 'fieldwise';
import { de } from 'fieldwise/locales';
import { FieldwiseModule, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { typeormStore } from 'fieldwise/typeorm';
import { firstValueFrom, throwError } from 'rxjs';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { WebSocket } from 'ws';
import { openDatabase } from '../support/databases';
import { serve } from '../support/nest';

@Entity()
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column() nick!: string;
}

@Injectable({ scope: Scope.REQUEST })
class IsNotBanned {
  constructor(
    @Inject('BANNED') readonly banned,
    @Inject(REQUEST) readonly request,
  ) {}
  validate(nick) {
    return (this.request !== undefined && nick !== this.banned) || 'Banned.';
  }
}

@InputType()
class Person {
  @Field() @CharField({ maxLength: 5 }) @Unique({ model: Member }) @ValidateWith(IsNotBanned) nick!: string;
  @HiddenField({ default: (info) => info.context.tenant }) tenant;
}

class Card {
  @CharField() nick;
}

const providers = [IsNotBanned, { provide: 'BANNED', useValue: 'eve' }];
const REFUSALS = [
  ['annabel', 'Too long.'],
  ['bob', 'Taken.'],
  ['eve', 'Banned.'],
];
const envelopeOf = (errors) => ({ status: 'error', message: expect.any(String), errors });

let database;
const fieldwise = (options = {}) =>
  FieldwiseModule.forRoot({
    store: typeormStore(database.dataSource),
    messages: { max_length: 'Too long.', unique: 'Taken.' },
    context: ({ headers }) => ({ tenant: headers.tenant ?? 'none' }),
    strict: true,
    ...options,
  });

beforeAll(async () => {
  database = await openDatabase('sqljs', [Member]);
  await database.dataSource.manager.save(Member, { nick: 'bob' });
});
afterAll(() => database.close());

describe('GraphQL', () => {
  @InputType()
  class Seat {
    @Field(() => Int) @IntegerField({ minValue: 1 }) seatNumber!: number;
  }
  @InputType()
  class Booking {
    @Field({ name: 'holder' }) @CharField() fullName!: string;
    @Field(() => [Seat]) @NestedField(() => Seat, { many: true }) chosenSeats!: Seat[];
  }
  @ArgsType()
  class Paging {
    @Field(() => Int, { nullable: true }) @IntegerField({ minValue: 1 }) pageSize = 10;
  }
  @ObjectType()
  class Room {
    @Field() name!: string;
  }
  @Resolver(() => Room)
  class Rooms {
    @Query(() => String) join(@Args('person') person: Person) {
      return `${person.nick} of ${person.tenant}`;
    }
    @Query(() => String) maybe(@Args('person', { type: () => Person, nullable: true }) person: Person | null) {
      return person?.nick ?? 'nobody';
    }
    @Query(() => [String]) all(@Args('people', { type: () => [Person] }) people: Person[]) {
      return people.map(({ nick }) => nick);
    }
    @Query(() => String) page(@Args() paging: Paging, @Args('word') word: string) {
      return `${paging.pageSize} ${word}`;
    }
    @Query(() => String) book(@Args('booking') booking: Booking) {
      return JSON.stringify(booking);
    }
    @Query(() => String) refuse() {
      throw new ValidationError('No.');
    }
    @Query(() => String) @UseGuards({ canActivate: () => Promise.reject(new ValidationError('No.')) }) guarded() {}
    @Query(() => Room) room() {
      return { name: 'hall' };
    }
    @ResolveField(() => String) guest(@Args('person') person: Person) {
      return `${person.nick} of ${person.tenant}`;
    }
    @ResolveField(() => String) closed() {
      throw new ValidationError({ door: 'Closed.' });
    }
  }

  const graphQl = () =>
    GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, includeStacktraceInErrorResponses: false });
  const context = jest.fn(({ headers }) => ({ tenant: headers.tenant }));
  let api;
  const ask = async (query, headers = {}) => {
    const { body } = await api.call('POST /graphql', { query }, { tenant: 'acme', ...headers });
    return body.errors ? body.errors[0].extensions : body.data;
  };
  const refusal = (errors) => ({ code: 'BAD_USER_INPUT', errors });

  beforeAll(async () => {
    const options = { context, naming: 'snake_case', unknown: 'reject', nonFieldErrorsKey: 'all', locales: { de } };
    const setUp = (app) => app.useGlobalPipes(new ValidationPipe({ whitelist: true, validateCustomDecorators: true }));
    api = await serve(
      'express',
      { imports: [fieldwise(options), graphQl()], providers: [Rooms, ...providers] },
      { setUp },
    );
  });
  afterAll(() => api.close());

  test.each(REFUSALS)(
    '%s is refused in a query and in a field resolver, and nothing is logged',
    async (nick, message) => {
      expect(await ask(`{ join(person: { nick: "${nick}" }) }`)).toEqual(refusal({ nick: [message] }));
      expect(await ask(`{ room { guest(person: { nick: "${nick}" }) } }`)).toEqual(refusal({ nick: [message] }));
      expect(api.errors).toEqual([]);
    },
  );

  test('the resolvers of one request get their data, and share one context', async () => {
    context.mockClear();
    const person = '(person: { nick: " ann " })';
    expect(await ask(`{ a: join${person} b: join${person} room { guest${person} } }`)).toEqual({
      a: 'ann of acme',
      b: 'ann of acme',
      room: { guest: 'ann of acme' },
    });
    expect(context).toHaveBeenCalledTimes(1);
  });

  test('a resolver that a factory provides is served alike', async () => {
    const made = { provide: Rooms, useFactory: () => new Rooms() };
    const other = await serve('express', { imports: [fieldwise(), graphQl()], providers: [made, ...providers] });
    try {
      const person = '(person: { nick: "annabel" })';
      for (const query of [`{ maybe${person} }`, `{ room { guest${person} } }`]) {
        const { body } = await other.call('POST /graphql', { query });
        expect(body.errors[0].extensions).toEqual(refusal({ nick: ['Too long.'] }));
      }
    } finally {
      await other.close();
    }
  });

  test('the locale follows the HTTP request', async () => {
    const answer = await ask('{ join(person: { nick: "" }) }', { 'accept-language': 'de' });
    expect(answer).toEqual(refusal({ nick: [de.blank] }));
  });

  test('a nullable argument may be left out, and a list is validated by item', async () => {
    expect(await ask('{ a: maybe b: maybe(person: null) c: maybe(person: { nick: " ann" }) }')).toEqual({
      a: 'nobody',
      b: 'nobody',
      c: 'ann',
    });
    expect(await ask('{ all(people: [{ nick: "ann" }, { nick: "eve" }]) }')).toEqual(
      refusal({ 1: { nick: ['Banned.'] } }),
    );
  });

  test('arguments are read by property under any naming, and those of another parameter are not unknown', async () => {
    expect(await ask('{ a: page(word: "w") b: page(pageSize: 2, word: "w") }')).toEqual({ a: '10 w', b: '2 w' });
    const { book } = await ask('{ book(booking: { holder: " Ann ", chosenSeats: [{ seatNumber: 3 }] }) }');
    expect(JSON.parse(book)).toEqual({ fullName: 'Ann', chosenSeats: [{ seatNumber: 3 }] });
  });

  test('a ValidationError of a resolver, a guard or a field resolver reaches the client', async () => {
    expect([await ask('{ refuse }'), await ask('{ guarded }'), await ask('{ room { closed } }')]).toEqual(
      [{ all: ['No.'] }, { all: ['No.'] }, { door: ['Closed.'] }].map(refusal),
    );
  });

  test('input that validation would drop or miss, and a @SerializeWith that Nest would not run, are named', async () => {
    @InputType()
    class Partly {
      @Field() @CharField() title!: string;
      @Field() remark!: string;
    }
    @ArgsType()
    class Holder {
      @Field(() => [Seat]) seats!: Seat[];
    }
    @Resolver(() => Room)
    class Loose {
      @Query(() => Room) hold(@Args() _holder: Holder) {}
      @Query(() => Room) find(@Args('input') _input: Partly) {}
      @ResolveField(() => String) @SerializeWith(Card) card() {}
    }
    const loose = await serve('express', { imports: [FieldwiseModule.forRoot(), graphQl()], providers: [Loose] });
    await loose.close();
    expect(loose.warnings).toEqual([
      expect.stringMatching(/^Loose\.card: .*fieldResolverEnhancers/),
      expect.stringMatching(/^Loose\.hold: nothing validates Seat,/),
      expect.stringMatching(/^Partly: GraphQL takes remark,/),
    ]);
  });
});

describe('microservices', () => {
  @Catch()
  class CatchAll extends BaseRpcExceptionFilter {}
  @Catch(ValidationError)
  class OwnFilter {
    catch({ issues }) {
      return throwError(() => ({ own: issues.length }));
    }
  }
  @Controller()
  @UsePipes(new ValidationPipe({ whitelist: true }))
  class People {
    @MessagePattern('join') @UseFilters(new CatchAll()) join(@Payload() person: Person) {
      return { ...person };
    }
    @MessagePattern('implicit') implicit(card: Card) {
      return card.nick;
    }
    @MessagePattern('part') part(@Payload('card') card: Card, @Payload('n') n: number) {
      return [card.nick, n];
    }
    @MessagePattern('list') @ValidateBody({ type: Card }) @SerializeWith(Card) list(@Payload() cards: Card[]) {
      return cards.map((card) => ({ ...card, hash: 'h' }));
    }
    @MessagePattern('update') @ValidateBody({ instance: () => null }) update(@Payload() _card: Card) {}
    @MessagePattern('refuse') async refuse() {
      throw new ValidationError('No.');
    }
    @MessagePattern('filtered') @UseFilters(OwnFilter) filtered(@Payload() _card: Card) {}
  }

  async function start(kind, moduleOptions = {}) {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const options = { host: '127.0.0.1', port: probe.address().port };
    await once(probe.close(), 'close');
    const metadata = { imports: [fieldwise(moduleOptions)], controllers: [People], providers };
    let app;
    if (kind === 'alone') {
      @Module(metadata)
      class AppModule {}
      app = await NestFactory.createMicroservice(AppModule, {
        transport: Transport.TCP,
        options,
        logger: false,
        abortOnError: false,
      });
      await app.listen();
    } else {
      const setUp = (hybrid) =>
        hybrid
          .connectMicroservice({ transport: Transport.TCP, options }, { inheritAppConfig: kind === 'inheriting' })
          .listen();
      ({ app } = await serve('express', metadata, { setUp }));
    }
    const client = new ClientTCP(options);
    return {
      send: (pattern, data) => firstValueFrom(client.send(pattern, data)).catch((error) => error),
      close: () => Promise.all([client.close(), app.close()]),
    };
  }

  describe.each(['alone', 'hybrid', 'inheriting'])('%s', (kind) => {
    let service;
    beforeAll(async () => (service = await start(kind)));
    afterAll(() => service.close());

    test("a payload is validated with the module's settings, also under a filter that catches all", async () => {
      expect(await service.send('join', { nick: ' ann ', other: 1 })).toEqual({ nick: 'ann', tenant: 'none' });
      for (const [nick, message] of REFUSALS)
        expect(await service.send('join', { nick })).toEqual(envelopeOf({ nick: [message] }));
    });

    test('a payload without a decorator, one key of it and a list are validated', async () => {
      expect(await service.send('implicit', { nick: ' a ' })).toBe('a');
      expect(await service.send('part', { card: { nick: ' a ' }, n: 1 })).toEqual(['a', 1]);
      expect(await service.send('list', [{ nick: ' a ' }])).toEqual([{ nick: 'a' }]);
      expect(await service.send('list', [{}])).toEqual(envelopeOf({ 0: { nick: [expect.any(String)] } }));
    });

    test("a handler's own error and a missing instance reach the client, and a filter that names the error gets it", async () => {
      expect(await service.send('refuse', {})).toEqual(envelopeOf({ non_field_errors: ['No.'] }));
      expect(await service.send('update', {})).toEqual({ status: 'error', message: expect.stringContaining('found') });
      expect(await service.send('filtered', {})).toEqual({ own: 1 });
    });
  });

  test('a context that only fits HTTP fails just the classes that read it', async () => {
    const service = await start('alone', { context: (request) => ({ tenant: request.user.tenant }) });
    const answers = [await service.send('implicit', { nick: 'a' }), await service.send('join', { nick: 'ann' })];
    await service.close();
    expect(answers).toEqual(['a', { status: 'error', message: 'Internal server error' }]);
  });
});

describe('WebSockets', () => {
  @WebSocketGateway()
  class Gateway {
    @SubscribeMessage('join') join(@MessageBody() person: Person) {
      return { ...person };
    }
    @SubscribeMessage('implicit') implicit(_client: unknown, card: Card) {
      return card.nick;
    }
    @SubscribeMessage('event') @SerializeWith(Card) event() {
      return { event: 'card', data: { nick: 'ann', hash: 'h' } };
    }
    @SubscribeMessage('refuse') refuse() {
      throw new ValidationError('No.');
    }
  }

  let api, socket;
  async function say(event, data = {}) {
    socket.send(JSON.stringify({ event, data }));
    return JSON.parse(String((await once(socket, 'message'))[0]));
  }
  beforeAll(async () => {
    const setUp = (app) => app.useWebSocketAdapter(new WsAdapter(app));
    const imports = [fieldwise({ context: ({ client, data }) => ({ tenant: `${client.readyState}${data.nick}` }) })];
    api = await serve('express', { imports, providers: [Gateway, ...providers] }, { setUp });
    await once((socket = new WebSocket(api.origin.replace('http', 'ws'))), 'open');
  });
  afterAll(() => (socket.terminate(), api.close()));

  test('a message is validated, and a refusal comes once, as an exception event', async () => {
    for (const [nick, message] of REFUSALS)
      expect(await say('join', { nick })).toEqual({ event: 'exception', data: envelopeOf({ nick: [message] }) });
    expect(await say('refuse')).toEqual({ event: 'exception', data: envelopeOf({ non_field_errors: ['No.'] }) });
    expect(await say('join', { nick: 'ann' })).toEqual({ nick: 'ann', tenant: '1ann' });
    expect(await say('implicit', { nick: ' a ' })).toBe('a');
  });

  test("@SerializeWith shapes an event's data", async () => {
    expect(await say('event')).toEqual({ event: 'card', data: { nick: 'ann' } });
  });
});
