import { Body, Controller, Get, Headers, ParseArrayPipe, Post, Put, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, ApiQuery, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import { CharField, IntegerField, ListField, NestedField, SchemaField, UnionType } from 'fieldwise';
import { FieldwiseModule, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { z } from 'zod';
import { serve } from '../support/nest';

class Line {
  @CharField() sku;
}
class Filter {
  @IntegerField({ readOnly: true }) id;
  @ApiProperty({ description: 'From one.' }) @IntegerField({ minValue: 1, required: false }) page!: number;
  @ListField(IntegerField()) sizes;
  @NestedField(() => Line, { required: false }) line;
}
class Place {
  @SchemaField(z.object({ x: z.number() })) point;
  @SchemaField(z.object({ x: z.number() }), { required: false }) other;
}
class Client {
  @IntegerField({ name: 'X-Client' }) client;
}

class Item extends UnionType({ discriminator: 'kind', types: { line: () => Line, client: () => Client } }) {}

@Controller()
@SerializeWith(Line)
class Routes {
  @Post('place') place(@Body() _place: Place) {}
  @Post('union') @SerializeWith(Item) union(@Body() _item: Item) {}
  @Get('union') unionQuery(@Query() _item: Item) {}
  @Put('union') @ValidateBody({ type: Item, partial: true, maxLength: 3 }) unions(@Body() _items: Item[]) {}
  @Get('search') @ApiQuery({ name: 'sizes', description: 'Mine.' }) search(
    @Query() _filter: Filter,
    @Headers() _client: Client,
  ) {}
  @Get('part') part(@Query('line') _line: Line) {}
  @Get('lines') @ApiOkResponse({ isArray: true }) async lines() {}
  @Get('own') own(@Res() _response) {}
  @Put('line') @ValidateBody({ instance: () => null }) update(@Body() _line: Line) {}
  @Post('parts') parts(@Body('line') _line: Line, @Body('count') _count: number) {}
  @Post('items') items(@Body(new ParseArrayPipe({ items: Line })) _lines: Line[]) {}
}

let document, paths;
const line = { $ref: '#/components/schemas/Line' };
const jsonOf = ({ content }) => content['application/json'].schema;

beforeAll(async () => {
  // The second application finds the metadata that the first has written.
  for (let round = 0; round < 2; round++) {
    const api = await serve('express', { imports: [FieldwiseModule.forRoot()], controllers: [Routes] });
    document = JSON.parse(JSON.stringify(SwaggerModule.createDocument(api.app, new DocumentBuilder().build())));
    await api.close();
  }
  ({ paths } = document);
});

test('the document is valid OpenAPI', async () => {
  expect(await new OpenApiValidator().validate(structuredClone(document))).toEqual({ valid: true });
});

test('a query and headers are listed by the fields that take input', () => {
  const byName = Object.fromEntries(paths['/search'].get.parameters.map(({ name, ...rest }) => [name, rest]));
  expect(byName).toEqual({
    page: { in: 'query', required: false, description: 'From one.', schema: { type: 'integer', minimum: 1 } },
    sizes: { in: 'query', required: true, description: 'Mine.', schema: { type: 'array', items: { type: 'integer' } } },
    line: { in: 'query', required: false, style: 'deepObject', explode: true, schema: line },
    'X-Client': { in: 'header', required: true, schema: { type: 'integer' } },
  });
  expect(paths['/part'].get.parameters).toEqual([
    { name: 'line', in: 'query', required: true, style: 'deepObject', explode: true, schema: line },
  ]);
});

test('the parts of a body, and the items of a ParseArrayPipe, are described', () => {
  expect(jsonOf(paths['/parts'].post.requestBody)).toEqual({
    type: 'object',
    properties: { line, count: { type: 'number' } },
    required: ['line'],
  });
  expect(jsonOf(paths['/items'].post.requestBody)).toEqual({ type: 'array', items: line });
});

test('a UnionType is a component of its members', () => {
  const componentOf = ({ $ref }) => document.components.schemas[$ref.split('/').at(-1)];
  const requiredOf = (union) => componentOf(union).oneOf.map(({ allOf }) => componentOf(allOf[0]).required);
  expect(requiredOf(jsonOf(paths['/union'].post.requestBody))).toEqual([['sku'], ['X-Client']]);
  const { items, ...list } = jsonOf(paths['/union'].put.requestBody);
  expect([list, requiredOf(items)]).toEqual([{ type: 'array', maxItems: 3 }, [undefined, undefined]]);
  expect(paths['/union'].get.parameters.map(({ name }) => name)).toEqual(['sku', 'X-Client']);
});

test('an object that is written out keeps what it requires', () => {
  expect(document.components.schemas.Place).toMatchObject({
    required: ['point'],
    properties: { point: { required: ['x'] }, other: { required: ['x'] } },
  });
});

test('the answers are those that the route gives', () => {
  expect(jsonOf(paths['/lines'].get.responses[200])).toEqual({ type: 'array', items: line });
  expect(Object.keys(paths['/line'].put.responses)).toEqual(['200', '400', '404']);
  expect(paths['/own'].get.responses).toEqual({ 200: { description: '' } });
});
