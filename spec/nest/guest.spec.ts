// spec/package runs the same checks under Nest 10, 11 and 12.
import { Body, Controller, Inject, Injectable, Post } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { CharField, HyperlinkedIdentityField, ValidateWith, Validator } from 'fieldwise';
import { ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { checks as guest } from '../package/nest-guest';
import { checks as plugIn } from '../package/nest-plug-in';
import { closeAll, create, fieldwise, listen } from '../package/nest-support';
import { openDatabase } from '../support/databases';

afterEach(closeAll);

test.each(Object.entries({ ...guest, ...plugIn }))('%s', (_title, check) => check());

test("the module refuses to start where it cannot read Nest's parameter metadata", async () => {
  const { defineMetadata } = Reflect;
  const renamed = jest
    .spyOn(Reflect, 'defineMetadata')
    .mockImplementation((key, ...rest) => defineMetadata(key === '__routeArguments__' ? 'other' : key, ...rest));
  await expect(create({ imports: [fieldwise()] }).finally(() => renamed.mockRestore())).rejects.toThrow(
    /cannot read the metadata.*10, 11 or 12/,
  );
});

describe('overrideProvider(Validator)', () => {
  @Entity()
  class Book {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ unique: true }) title!: string;
  }
  @Injectable()
  class IsAllowed {
    constructor(@Inject('BANNED') readonly banned) {}
    validate = (title) => title !== this.banned;
  }
  class BookDto extends ModelSerializer(Book, { fields: ['id', 'title'] }) {
    @HyperlinkedIdentityField({ viewName: 'book-detail' }) url;
  }
  class Review {
    @CharField() @ValidateWith(IsAllowed) title;
  }
  @Controller('books')
  class Books extends ModelViewSet({ dto: BookDto }) {
    @Post('check') check(@Body() _book: BookDto) {}
    @Post('review') review(@Body() _review: Review) {}
  }

  let real, fake, app;
  beforeAll(async () => ([real, fake] = [await openDatabase('sqljs', [Book]), await openDatabase('sqljs', [Book])]));
  afterEach(() => app.close());
  afterAll(() => Promise.all([real.close(), fake.close()]));

  async function start(validator, warn = () => undefined) {
    const imports = [fieldwise({ store: typeormStore(real.dataSource) })];
    const providers = [{ provide: 'BANNED', useValue: 'Spam' }];
    const builder = Test.createTestingModule({ imports, controllers: [Books], providers });
    const module = await builder.overrideProvider(Validator).useValue(validator).compile();
    app = module.createNestApplication({ logger: { log() {}, error() {}, warn } });
    return listen(app);
  }

  test('reaches routes and view sets, which keep injection and links', async () => {
    const call = await start(new Validator({ store: typeormStore(fake.dataSource) }));
    expect(await call('POST /books', { title: 'Tides' })).toEqual([
      201,
      { id: 1, title: 'Tides', url: `${await app.getUrl()}/books/1` },
    ]);
    expect([await real.dataSource.manager.count(Book), await fake.dataSource.manager.count(Book)]).toEqual([0, 1]);
    expect((await call('POST /books/check', { title: 'Tides' }))[0]).toBe(400);
    expect((await call('POST /books/review', { title: 'Spam' }))[0]).toBe(400);
    expect((await call('POST /books/review', { title: 'Tides' }))[0]).toBe(201);
  });

  test('with a mock leaves the routes working, and says that they do not use it', async () => {
    const warn = jest.fn();
    const call = await start({ save: jest.fn() }, warn);
    expect((await call('POST /books/check', {}))[0]).toBe(400);
    expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringContaining('no Validator')]);
  });
});
