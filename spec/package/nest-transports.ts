// Compiled strictly and run inside a project that has installed the packed library. It tries what rests on Nest's
// insides, which differ between its versions.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { ApolloDriver } from '@nestjs/apollo';
import {
  Body,
  Catch,
  Controller,
  Get,
  Headers,
  Module,
  Post,
  Query,
  Scope,
  UseFilters,
  UseGuards,
  UseInterceptors,
  type ArgumentsHost,
  type CallHandler,
  type ExecutionContext,
  type HttpException,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as graph from '@nestjs/graphql';
import { ClientTCP, MessagePattern, Payload, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { CharField, IntegerField, ValidationError } from 'fieldwise';
import { FieldwiseModule, SerializeWith } from 'fieldwise/nest';
import { firstValueFrom } from 'rxjs';
import { WebSocket } from 'ws';

@graph.InputType()
class Person {
  @graph.Field() @CharField({ maxLength: 3 }) nick!: string;
}

class Sender {
  @CharField({ name: 'X-Sender' }) sender!: string;
}

class Filter {
  @IntegerField({ readOnly: true }) id!: number;
  @IntegerField() page!: number;
}

@Catch()
class Wrapping {
  catch(exception: HttpException, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(exception.getStatus()).json({ wrapped: exception.getResponse() });
  }
}

const isOwnMethod = (context: ExecutionContext) => context.getHandler() === context.getClass().prototype.guarded;

@Controller()
class People {
  @Post('guarded') @UseGuards({ canActivate: isOwnMethod }) @SerializeWith(Person) guarded(@Body() person: Person) {
    return { ...person, hash: 'h' };
  }
  @Post('intercepted')
  @UseInterceptors({ intercept: (_context: ExecutionContext, next: CallHandler) => next.handle() })
  intercepted(@Body() person: Person, @Headers() { sender }: Sender) {
    return { ...person, sender };
  }
  @Get('list') list(@Query() filter: Filter, @Headers() { sender }: Sender, ...rest: unknown[]) {
    return { ...filter, sender, rest };
  }
  @Get('refuse') @UseFilters(Wrapping) refuse() {
    throw new ValidationError('No.');
  }
  @MessagePattern('greet') greet(@Payload() person: Person) {
    return person.nick;
  }
}

@Controller({ path: 'scoped', scope: Scope.REQUEST })
class Scoped {
  @Post() add(@Body() person: Person, @Headers() { sender }: Sender) {
    return { ...person, sender };
  }
}

@WebSocketGateway()
class Gateway {
  @SubscribeMessage('greet') greet(@MessageBody() person: Person) {
    return person.nick;
  }
}

@graph.ObjectType()
class Room {
  @graph.Field() name!: string;
}

@graph.Resolver(() => Room)
class Rooms {
  @graph.Query(() => Room) room(@graph.Args('owner') owner: Person) {
    return { name: owner.nick };
  }
  @graph.ResolveField(() => String) greeting(@graph.Args('guest') guest: Person) {
    return guest.nick;
  }
}

@Module({
  imports: [
    FieldwiseModule.forRoot({ strict: true, messages: { max_length: 'Too long.' } }),
    graph.GraphQLModule.forRoot({
      driver: ApolloDriver,
      autoSchemaFile: true,
      includeStacktraceInErrorResponses: false,
    }),
  ],
  controllers: [People, Scoped],
  providers: [Gateway, Rooms],
})
class AppModule {}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Only @nestjs/graphql 14 says in time which class a nullable argument has. Before it, start-up must name the gap. */
async function tryNullableArgument() {
  @graph.Resolver()
  class Guests {
    @graph.Query(() => String) guest(
      @graph.Args('person', { type: () => Person, nullable: true }) person: Person | null,
    ) {
      return person?.nick;
    }
  }
  const imports = [
    FieldwiseModule.forRoot({ strict: true }),
    graph.GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true }),
  ];
  @Module({ imports, providers: [Guests] })
  class GuestModule {}
  const app = await NestFactory.create(GuestModule, { logger: false, abortOnError: false });
  try {
    await app.listen(0, '127.0.0.1');
    const body = JSON.stringify({ query: '{ guest(person: { nick: " ann " }) }' });
    const headers = { 'content-type': 'application/json' };
    return await (await fetch(`${await app.getUrl()}/graphql`, { method: 'POST', headers, body })).text();
  } catch (error) {
    return String(error);
  } finally {
    await app.close();
  }
}

async function main() {
  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  const options = { host: '127.0.0.1', port: await freePort() };
  app.useWebSocketAdapter(new WsAdapter(app)).connectMicroservice({ transport: Transport.TCP, options });
  await app.startAllMicroservices();
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const call = async (path: string, body?: object) => {
    const headers = { 'content-type': 'application/json', 'x-sender': 'bob' };
    return (await fetch(url + path, { method: body ? 'POST' : 'GET', body: JSON.stringify(body), headers }))
      .text()
      .then(JSON.parse);
  };
  const [good, bad, errors] = [{ nick: ' ann ' }, { nick: 'annabel' }, { nick: ['Too long.'] }];

  assert.deepEqual(await call('/guarded', good), { nick: 'ann' });
  for (const path of ['/intercepted', '/scoped'])
    assert.deepEqual(await call(path, good), { nick: 'ann', sender: 'bob' });
  for (const path of ['/guarded', '/intercepted', '/scoped']) assert.deepEqual(await call(path, bad), errors);
  assert.deepEqual(await call('/list?page=2'), { page: 2, sender: 'bob', rest: [] });
  assert.deepEqual(await call('/refuse'), { wrapped: { non_field_errors: ['No.'] } });
  const { parameters } = SwaggerModule.createDocument(app, new DocumentBuilder().build()).paths['/list'].get!;
  assert.deepEqual(JSON.parse(JSON.stringify(parameters)), [
    { name: 'page', required: true, in: 'query', schema: { type: 'integer' } },
    { name: 'X-Sender', required: true, in: 'header', schema: { type: 'string', minLength: 1 } },
  ]);

  const ask = (owner: object, guest: object) =>
    call('/graphql', {
      query: 'query($owner: Person!, $guest: Person!) { room(owner: $owner) { name greeting(guest: $guest) } }',
      variables: { owner, guest },
    });
  assert.deepEqual(await ask(good, good), { data: { room: { name: 'ann', greeting: 'ann' } } });
  for (const answer of [await ask(bad, good), await ask(good, bad)])
    assert.deepEqual(answer.errors[0].extensions, { code: 'BAD_USER_INPUT', errors });

  const envelope = { status: 'error', message: 'nick: Too long.', errors };
  const client = new ClientTCP(options);
  assert.equal(await firstValueFrom(client.send('greet', good)), 'ann');
  assert.deepEqual(await firstValueFrom(client.send('greet', bad)).catch((error: unknown) => error), envelope);
  client.close();

  const socket = new WebSocket(url.replace('http', 'ws'));
  await once(socket, 'open');
  const say = async (data: object) => {
    socket.send(JSON.stringify({ event: 'greet', data }));
    return JSON.parse(String((await once(socket, 'message', { signal: AbortSignal.timeout(10_000) }))[0]));
  };
  assert.deepEqual([await say(bad), await say(good)], [{ event: 'exception', data: envelope }, 'ann']);
  socket.terminate();
  await app.close();
  assert.match(await tryNullableArgument(), /"guest":"ann"|Guests\.guest: nothing validates its Person/);
  console.log('served');
}

void main();
