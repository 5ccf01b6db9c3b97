import {
  Body,
  Controller,
  Get,
  Headers,
  Param,
  ParseArrayPipe,
  Post,
  Query,
  Scope,
  UseInterceptors,
} from '@nestjs/common';
import { AnyFilesInterceptor } from '@nestjs/platform-express';
import { Transform } from 'class-transformer';
import { BooleanField, CharField, DictField, FileField, IntegerField, ListField, NestedField } from 'fieldwise';
import { FieldwiseModule, ValidateBody } from 'fieldwise/nest';
import { formDataOf, serve } from '../support/nest';

class Line {
  @CharField() sku;
  @IntegerField() count = 1;
}
class Order {
  @NestedField(() => Line, { many: true }) lines;
  @ListField(CharField(), { required: false }) tags;
}
class Client {
  @CharField({ name: 'X-Client-Id' }) id;
  @IntegerField({ name: 'x-retries' }) retries = 0;
  @ListField(CharField(), { name: 'X-Features', required: false }) features;
}
class Paging {
  @IntegerField({ readOnly: true }) total;
  @IntegerField() page = 1;
}
class Filter {
  @BooleanField({ required: false }) open;
  @NestedField(() => Line, { required: false }) line;
  @DictField(IntegerField(), { required: false }) stock;
  @Transform(({ value }) => value.split(','), { toClassOnly: true })
  @ListField(IntegerField(), { required: false })
  ids;
}
class Key {
  @IntegerField() id;
}
class Avatar {
  @FileField() photo;
}

const message = [expect.any(String)];

describe.each([
  ['express', 'simple', Scope.DEFAULT],
  ['express', 'extended', Scope.DEFAULT],
  ['express', 'simple', Scope.REQUEST],
  ['fastify', 'simple', Scope.DEFAULT],
])('on %s with the %s query parser, in scope %s', (platform, parser, scope) => {
  const withFiles = platform === 'express' ? UseInterceptors(AnyFilesInterceptor()) : UseInterceptors();
  @Controller({ scope })
  class Routes {
    @Get('client') client(@Headers() client: Client) {
      return client;
    }
    @Post('client') @withFiles intercepted(@Headers() client: Client) {
      return client;
    }
    @Get('search') search(@Query() paging: Paging, @Query() filter: Filter, @Query('word') word: string) {
      return { ...paging, ...filter, word };
    }
    @Get('part') part(@Query('line') line: Line) {
      return line;
    }
    @Get('shops/:shop/items/:id') item(@Param() key: Key) {
      return key;
    }
    @Post('order') @withFiles order(@Body() order: Order) {
      return order;
    }
    @Post('parts') @withFiles parts(@Body('line') line: Line, @Body('avatar') avatar: Avatar) {
      return { ...line, size: avatar.photo.size };
    }
    @Post('line') line(@Body('line') line: Line) {
      return line;
    }
    @Post('items') items(@Body(new ParseArrayPipe({ items: Line, whitelist: true })) lines: Line[]) {
      return lines;
    }
    @Post('optional') optional(@Body('lines', new ParseArrayPipe({ items: Line, optional: true })) lines: Line[]) {
      return { lines };
    }
    @Post('typed') @ValidateBody({ type: Line }) typed(@Body('lines') lines: Line[], @Body('note') note: string) {
      return { lines, note };
    }
  }

  let api;
  beforeAll(async () => {
    const setUp = (app) => platform === 'express' && app.set('query parser', parser);
    const imports = [FieldwiseModule.forRoot({ unknown: 'reject', strict: true })];
    api = await serve(platform, { imports, controllers: [Routes] }, { setUp });
  });
  afterAll(() => api.close());

  test.each(['GET', 'POST'])('the headers of a %s are read in any case, and no other is unknown', async (method) => {
    const send = async (headers) => (await api.call(`${method} /client`, undefined, headers)).body;
    expect(await send({ 'x-client-ID': 'a', 'X-Retries': '2', 'x-features': 'b, c' })).toEqual({
      id: 'a',
      retries: 2,
      features: ['b', 'c'],
    });
    expect(await send({ 'x-retries': 'many' })).toEqual({ 'X-Client-Id': message, 'x-retries': message });
  });

  test('several parameters share a query, and only what none of them reads is unknown', async () => {
    expect((await api.call('/search?page=2&open=true&line[sku]=a&ids=1,2&word=w&version=2')).body).toEqual({
      page: 2,
      open: true,
      line: { sku: 'a', count: 1 },
      ids: [1, 2],
      word: 'w',
    });
    expect(await api.call('/search?page=2&other=1')).toEqual({ status: 400, body: { other: message } });
    expect((await api.call('/shops/a/items/7')).body).toEqual({ id: 7 });
  });

  test("a dictionary's numeric keys stay as they were sent", async () => {
    expect((await api.call('/search?stock[3]=1&stock[7]=2')).body.stock).toEqual({ 3: 1, 7: 2 });
  });

  test.each(['line[sku]=a&line[count]=2', 'line.sku=a&line.count=2', 'line={"sku":"a","count":2}'])(
    'one key of a query or a form is read from %s',
    async (text) => {
      const form = new URLSearchParams(text);
      expect((await api.call(`/part?${form}`)).body).toEqual({ sku: 'a', count: 2 });
      expect((await api.call('POST /line', form)).body).toEqual({ sku: 'a', count: 2 });
    },
  );

  test('a long list means the same URL-encoded and as multipart', async () => {
    const skus = Array.from({ length: 25 }, (_, index) => `s${index}`);
    const entries = [...skus.map((sku, index) => [`lines[${index}][sku]`, sku]), ['tags[]', 'a'], ['tags[]', 'b']];
    const expected = { lines: skus.map((sku) => ({ sku, count: 1 })), tags: ['a', 'b'] };
    for (const form of [new URLSearchParams(entries), formDataOf(entries)])
      expect((await api.call('POST /order', form)).body).toEqual(expected);
  });

  test('two parameters share a multipart body, with its files', async () => {
    const form = formDataOf([
      ['line[sku]', 'a'],
      ['avatar[photo]', new File(['abc'], 'a.txt')],
    ]);
    expect((await api.call('POST /parts', form)).body).toEqual({ sku: 'a', count: 1, size: 3 });
  });

  test('the items of a ParseArrayPipe are validated, and the pipe still says what is a list', async () => {
    expect((await api.call('POST /items', [{ sku: ' a ' }])).body).toEqual([{ sku: 'a', count: 1 }]);
    expect(await api.call('POST /items', [{ sku: 'a' }, {}])).toEqual({ status: 400, body: { 1: { sku: message } } });
    expect((await api.call('POST /items', { sku: 'a' })).status).toBe(400);
    expect(await api.call('POST /optional', {})).toEqual({ status: 201, body: {} });
    for (const body of [{ lines: [{ sku: 'a', count: 2 }] }, new URLSearchParams('lines[0][sku]=a&lines[0][count]=2')])
      expect((await api.call('POST /optional', body)).body).toEqual({ lines: [{ sku: 'a', count: 2 }] });
  });

  test('@ValidateBody names the class of the one part of the body that can hold one', async () => {
    expect((await api.call('POST /typed', { lines: [{ sku: 'a' }], note: 'n' })).body).toEqual({
      lines: [{ sku: 'a', count: 1 }],
      note: 'n',
    });
    expect((await api.call('POST /typed', { lines: [{}] })).body).toEqual({ 0: { sku: message } });
  });

  test('a body in chunks that no parser has read is a 415', async () => {
    const body = new Blob(['<order/>']).stream();
    const headers = { 'content-type': 'application/xml' };
    expect((await fetch(`${api.origin}/line`, { method: 'POST', body, headers, duplex: 'half' })).status).toBe(415);
  });
});
