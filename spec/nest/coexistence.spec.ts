import { Body, Controller, Get, Injectable, Post, Query, Sse, UsePipes, ValidationPipe } from '@nestjs/common';
import { ApiBody, ApiHideProperty, ApiProperty, ApiResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import { IsString } from 'class-validator';
import { CharField, IntegerField, NestedField, PartialType, PickType } from 'fieldwise';
import { FieldwiseModule, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { from } from 'rxjs';
import { serve } from '../support/nest';

class Account {
  @ApiProperty({ example: 'ann' }) @CharField() name;
  @CharField({ writeOnly: true, required: false }) password;
}

describe("beside Nest's own features", () => {
  let api;
  const start = async (controller) =>
    (api = await serve('express', { imports: [FieldwiseModule.forRoot()], controllers: [controller] }));
  afterEach(() => api.close());

  test('a ValidationPipe on a route or a parameter passes our classes by', async () => {
    @Injectable()
    class Whitelist extends ValidationPipe {
      constructor() {
        super({ whitelist: true, transform: true });
      }
    }
    @Controller()
    class Routes {
      @Post('parameter') parameter(@Body(new ValidationPipe({ whitelist: true })) account: Account) {
        return account;
      }
      @Post('route') @UsePipes(Whitelist) route(@Body() account: Account) {
        return account;
      }
    }
    await start(Routes);
    for (const path of ['/parameter', '/route'])
      expect(await api.call(`POST ${path}`, { name: 'ann' })).toEqual({ status: 201, body: { name: 'ann' } });
  });

  test('a class-validator class that no pipe checks is reported', async () => {
    class Old {
      @IsString() name;
    }
    @Controller()
    class Routes {
      @Post() old(@Body() _old: Old) {}
    }
    expect((await start(Routes)).warnings).toEqual([expect.stringContaining('Routes.old')]);
  });

  test('a list of a class is validated as a list', async () => {
    @Controller()
    class Routes {
      @Post() @ValidateBody({ type: Account }) all(@Body() accounts: Account[]) {
        return accounts;
      }
    }
    await start(Routes);
    expect(await api.call('POST /', [{ name: 'ann', other: 1 }])).toEqual({ status: 201, body: [{ name: 'ann' }] });
  });

  test('every event of a stream is serialized', async () => {
    class Message {
      @NestedField(() => Account) data;
    }
    @Controller()
    class Routes {
      @Sse() @SerializeWith(Message) events() {
        return from(['ann', 'bob'].map((name) => ({ data: { name, password: 'secret' } })));
      }
    }
    const text = await (await fetch((await start(Routes)).origin)).text();
    expect(text.match(/^data: .*/gm)).toEqual(['data: {"name":"ann"}', 'data: {"name":"bob"}']);
  });

  test("Swagger keeps an author's annotations, and tells classes of one name apart", async () => {
    class Filter {
      @IntegerField() size;
      @ApiHideProperty() @CharField({ required: false }) internal;
      @NestedField(() => Filter, { required: false }) not;
    }
    class Patch extends PartialType(Account) {}
    @Controller()
    class Routes {
      @Post('name') @ApiBody({ description: 'Mine' }) @ValidateBody({ type: PickType(Account, ['name']) }) name(
        @Body() _body: object,
      ) {}
      @Post('password') @ValidateBody({ type: PickType(Account, ['password']) }) password(@Body() _body: object) {}
      @Post('patch') patch(@Body() _body: Patch) {}
      @Get('find') @SerializeWith(Account) @ApiResponse({ status: 200, description: 'Found' }) find(
        @Query() _filter: Filter,
      ) {}
    }
    const document = JSON.parse(
      JSON.stringify(SwaggerModule.createDocument((await start(Routes)).app, new DocumentBuilder().build())),
    );
    const { paths, components } = document;
    const propertiesOf = ({ content }) =>
      components.schemas[content['application/json'].schema.$ref.split('/').at(-1)].properties;
    const [name, password, patch] = ['/name', '/password', '/patch'].map((path) => paths[path].post.requestBody);
    const { parameters, responses } = paths['/find'].get;

    expect([name, password, responses[200]].map((part) => Object.keys(propertiesOf(part)))).toEqual([
      ['name'],
      ['password'],
      ['name', 'password'],
    ]);
    expect([name.description, responses[200].description, propertiesOf(patch).name.example]).toEqual([
      'Mine',
      'Found',
      'ann',
    ]);
    expect(parameters.map(({ name, style }) => [name, style])).toEqual([
      ['size', undefined],
      ['not', 'deepObject'],
    ]);
    expect(await new OpenApiValidator().validate(document)).toEqual({ valid: true });
  });
});
