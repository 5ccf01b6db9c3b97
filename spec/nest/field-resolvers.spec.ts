// Nest runs pipes but no interceptor around a field resolver, so its request is opened in another way.
import { ApolloDriver } from '@nestjs/apollo';
import { ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { Args, Field, GraphQLModule, InputType, ObjectType, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { CharField, HiddenField, ValidateWith } from 'fieldwise';
import { FieldwiseModule, ValidateBody } from 'fieldwise/nest';
import { pause, range } from '../support/helpers';
import { serve } from '../support/nest';

@InputType()
class Guest {
  @Field() @CharField({ maxLength: 5 }) @ValidateWith((nick) => pause(nick.length % 3).then(() => true)) nick!: string;
  @HiddenField({ default: (info) => info.context.tenant }) tenant;
}
@ObjectType()
class Room {
  @Field() name!: string;
}
@Resolver(() => Room)
class Rooms {
  @Query(() => [Room]) rooms() {
    return [{ name: 'hall' }, { name: 'attic' }];
  }
  @ResolveField(() => String) checked(@Args('guest') guest: Guest) {
    return `${guest.nick} of ${guest.tenant}`;
  }
  @ResolveField(() => String) @ValidateBody({ exclude: ['tenant'] }) narrowed(@Args('guest') guest: Guest) {
    return `${guest.nick} of ${guest.tenant}`;
  }
  @ResolveField(() => String) echo(@Args('word') word: string) {
    return word;
  }
}

const fieldwise = (prefix) =>
  FieldwiseModule.forRoot({ context: ({ headers }) => ({ tenant: prefix + headers.tenant }), strict: true });

async function start(imports, providers = [], options = {}) {
  const graphQl = GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, ...options });
  const api = await serve('express', { imports: [...imports, graphQl], providers: [Rooms, ...providers] });
  const ask = async (fields, nick, tenant) => {
    const query = `query ($guest: Guest!) { rooms { ${fields} } }`;
    const { body } = await api.call('POST /graphql', { query, variables: { guest: { nick } } }, { tenant });
    return body.errors?.[0].extensions.code ?? body.data.rooms;
  };
  return { ask, close: api.close };
}

test.each([{}, { fieldResolverEnhancers: ['interceptors'] }])(
  'with %j, siblings and concurrent requests each get their own options and context',
  async (options) => {
    const first = { provide: APP_PIPE, useValue: new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }) };
    const { ask, close } = await start([fieldwise('')], [first], options);
    const fields = 'checked(guest: $guest) echo(word: " w ") narrowed(guest: $guest)';
    const answers = await Promise.all(range(20).map((n) => ask(fields, ` n${n} `, `t${n}`)));
    await close();
    const roomOf = (n) => ({ checked: `n${n} of t${n}`, echo: ' w ', narrowed: `n${n} of undefined` });
    expect(answers).toEqual(range(20).map((n) => [roomOf(n), roomOf(n)]));
  },
);

test('applications that share a resolver keep their own settings, and one without the module has none', async () => {
  const apps = [await start([fieldwise('a-')]), await start([fieldwise('b-')]), await start([])];
  const answersTo = (nick) => Promise.all(apps.map(({ ask }) => ask('checked(guest: $guest)', nick, 't')));
  const [short, long] = [await answersTo('ann'), await answersTo('annabel')];
  await Promise.all(apps.map(({ close }) => close()));
  expect(short.map(([{ checked }]) => checked)).toEqual(['ann of a-t', 'ann of b-t', 'ann of undefined']);
  expect(long).toEqual(['BAD_USER_INPUT', 'BAD_USER_INPUT', expect.any(Array)]);
});
