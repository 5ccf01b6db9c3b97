import { Body, Controller, Get, Sse } from '@nestjs/common';
import { CharField, CountField, IntegerField } from 'fieldwise';
import { FieldwiseModule, ModelViewSet, SerializeWith } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { of } from 'rxjs';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { typeErrors } from '../support/compiler';
import { openDatabase } from '../support/databases';
import { serve } from '../support/nest';

@Entity()
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Book, (book) => book.shelf) books!: Relation<Book>[];
}
@Entity()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) shelf!: Relation<Shelf>;
}
class ShelfDto extends ModelSerializer(Shelf, { fields: ['name'] }) {
  @CountField('books') size;
}
class Name {
  @CharField() name;
}
class Loose {
  @CharField({ required: false }) name;
  @IntegerField({ required: false }) rank;
}

const cached = Object.freeze({ id: 1, name: 'Sea' });
const stores = {};

@Controller('shelves')
class Shelves extends ModelViewSet({ dto: ShelfDto, actions: ['create'], envelope: { one: 'shelf' } }) {
  create(@Body('shelf') data: ShelfDto) {
    data.name = data.name.toUpperCase();
    return super.create();
  }
}

@Controller()
class Routes {
  @Get('own') @SerializeWith(ShelfDto, { envelope: 'shelf' }) own() {
    return cached;
  }
  @Get('chosen') @SerializeWith(ShelfDto, { store: ({ context }) => stores[context.tenant] }) chosen() {
    return [cached];
  }
  @Get('list') @SerializeWith(Name, { envelope: 'names' }) list() {
    return [cached];
  }
  @Sse('events') @SerializeWith(Name, { envelope: 'who' }) events() {
    return of({ data: cached });
  }
  @Get('page') @SerializeWith(Name) page() {
    return { items: [cached], total: 1 };
  }
  @Get('empty') @SerializeWith(Name) empty() {
    return { items: [], total: 0 };
  }
  @Get('loose') @SerializeWith(Loose) loose() {
    return { items: [cached], total: 1 };
  }
  @Get('parent') @SerializeWith(Loose) parent() {
    return { name: 'Sea', children: [{ name: 'Bay', rank: 1 }] };
  }
}

let api, databases;
beforeAll(async () => {
  databases = [await openDatabase('sqljs', [Shelf, Book]), await openDatabase('sqljs', [Shelf, Book])];
  for (const [index, { dataSource }] of databases.entries()) {
    const shelf = await dataSource.manager.save(Shelf, { name: 'Sea' });
    for (let count = 0; count <= index; count++) await dataSource.manager.save(Book, { shelf });
    stores[index] = typeormStore(dataSource);
  }
  const options = { store: stores[0], context: ({ headers }) => ({ tenant: headers.tenant }), strict: true };
  api = await serve('express', { imports: [FieldwiseModule.forRoot(options)], controllers: [Routes, Shelves] });
});
afterAll(() => Promise.all([api, ...databases].map((one) => one.close())));

test('an envelope wraps an object, a list and an event, and a count is loaded for a frozen row', async () => {
  expect((await api.call('/own')).body).toEqual({ shelf: { name: 'Sea', size: 1 } });
  expect((await api.call('/list')).body).toEqual({ names: [{ name: 'Sea' }] });
  expect(await (await fetch(`${api.origin}/events`)).text()).toContain('data: {"who":{"name":"Sea"}}');
});

test('a function chooses the store for each answer', async () => {
  const sizeFor = async (tenant) => (await api.call('/chosen', undefined, { tenant })).body[0].size;
  expect([await sizeFor('0'), await sizeFor('1')]).toEqual([1, 2]);
});

test("an override's @Body under the view set's envelope is what gets saved", async () => {
  expect((await api.call('POST /shelves', { shelf: { name: 'sky' } })).body).toEqual({
    shelf: { name: 'SKY', size: 0 },
  });
});

test.each(['page', 'empty', 'loose'])('rows in a wrapper (%s) get a message that asks for its class', async (path) => {
  expect((await api.call(`/${path}`)).status).toBe(500);
  expect(String(api.errors.pop())).toMatch(/given \{ items, total \}.*wrapper class with @NestedField.* items/);
});

test('a row with a list of others like it is no wrapper', async () => {
  expect((await api.call('/parent')).body).toEqual({ name: 'Sea' });
});

test('a relation that no store can load is refused, and not written as null', async () => {
  class BookDto extends ModelSerializer(Book, { fields: ['id', 'shelf'] }) {}
  const { manager } = databases[0].dataSource;
  @Controller()
  class Books {
    @Get('bare') @SerializeWith(BookDto) bare() {
      return manager.find(Book);
    }
    @Get('loaded') @SerializeWith(BookDto) loaded() {
      return manager.find(Book, { relations: { shelf: true } });
    }
    @Get('named') @SerializeWith(BookDto, { store: stores[0] }) named() {
      return manager.find(Book);
    }
  }
  const other = await openDatabase('sqljs', []);
  const imports = [FieldwiseModule.forRoot({ store: typeormStore(other.dataSource) })];
  const books = await serve('express', { imports, controllers: [Books] });
  const answers = [await books.call('/bare'), await books.call('/loaded'), await books.call('/named')];
  await Promise.all([books.close(), other.close()]);
  expect(answers).toMatchObject([{ status: 500 }, { body: [{ id: 1, shelf: 1 }] }, { body: [{ id: 1, shelf: 1 }] }]);
  expect(String(books.errors[0])).toContain('does not know Book');
});

test("once Context is augmented, the module's context function must return it", () => {
  const source = `
    import { FieldwiseModule } from 'fieldwise/nest';
    declare module 'fieldwise' { interface Context { tenant: string; version: string; note?: string } }
    interface Caller { tenant: string; role: string }
    declare const caller: Caller;
    FieldwiseModule.forRoot({ context: () => caller });
    FieldwiseModule.forRoot({ context: async ({ url }) => ({ tenant: url, more: 1 }) });
    // @ts-expect-error
    FieldwiseModule.forRoot({ context: () => ({ tennant: 'a' }) });
    // @ts-expect-error
    FieldwiseModule.forRootAsync({ useFactory: () => ({ context: async () => ({ tenant: 1 }) }) });`;
  expect(typeErrors({ 'nest/context.ts': source })).toEqual([]);
});
