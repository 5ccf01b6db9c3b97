// What a generated client depends on: the type of each key, what an answer always has, and what an input may send.
import { Body, Controller, Get, Post, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiResponse, ApiSchema, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import * as f from 'fieldwise';
import { cursorPagination, FieldwiseModule, ModelViewSet, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { openDatabase } from '../support/databases';
import { serve } from '../support/nest';

@Entity()
class Shelf {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column() name!: string;
}
@Entity()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: '' }) isbn!: string;
  @Column({ default: 1 }) version!: number;
  @Column({ type: 'date', nullable: true }) due!: string | null;
  @ManyToOne(() => Shelf, { nullable: false }) shelf!: Relation<Shelf>;
  @OneToMany(() => Chapter, (chapter) => chapter.book) chapters!: Relation<Chapter>[];
}
@Entity()
class Chapter {
  @PrimaryGeneratedColumn() id!: number;
  @Column() heading!: string;
  @ManyToOne(() => Book, (book) => book.chapters) book!: Relation<Book>;
}

@Entity()
class Room {
  @PrimaryColumn() floor!: number;
  @PrimaryColumn() door!: string;
}
@Entity()
class Desk {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Room, { nullable: false }) room!: Relation<Room>;
}

class DeskDto extends ModelSerializer(Desk, { fields: ['room'] }) {
  @f.PrimaryKeyRelatedField({ model: Room }) spare;
}
class ChapterDto extends ModelSerializer(Chapter, { fields: ['id', 'heading'] }) {}
@ApiSchema({ description: 'Bound paper.' })
class BookDto extends ModelSerializer(Book, { fields: ['id', 'title', 'shelf'] }) {
  @f.CharField({ createOnly: true }) isbn;
  @f.VersionField() version;
  @f.NestedField(() => ChapterDto, { many: true, required: false }) chapters;
  @f.CountField('chapters') chapterCount;
  @f.ExistsField('chapters') isStarted;
  @f.ComputedField(f.FloatField(), { load: (books) => books.map(() => 1) }) rating;
  @f.CharField({ source: 'shelf.name', readOnly: true }) shelfName;
  @f.CharField({ readOnly: true, source: 'title', when: () => true }) sometimes;
}
class Loan {
  @f.PrimaryKeyRelatedField({ model: Book, allowNull: true }) book;
  @f.SlugRelatedField({ model: Shelf, slugField: 'name', many: true }) shelves;
  @f.BinaryField({ maxLength: 3 }) stamp;
}
class Scan {
  @f.FileField({ url: (name) => `/files/${name}` }) scan;
}
class Choice {
  @f.ListField(f.IntegerField(), { separator: ',' }) ids;
  @f.ListField(f.CharField(), { separator: ';' }) words;
}
class Receipt {
  @f.IntegerField() total = 0;
}

// As Swagger's CLI plug-in compiles these.
class Account {
  static _OPENAPI_METADATA_FACTORY = () => ({ passwordHash: { required: true, type: () => String } });
}
class SignUp {
  @f.CharField() name;
  @f.HiddenField({ default: 'web' }) origin;
  static _OPENAPI_METADATA_FACTORY = () => ({
    name: { required: true, type: () => String, description: 'From a comment.' },
    origin: { required: true, type: () => String },
  });
}

@Controller('shelves/:shelf/books')
class Books extends ModelViewSet({
  dto: BookDto,
  parent: { param: 'shelf', relation: 'shelf' },
  envelope: { one: 'book', many: 'books', count: 'booksCount' },
  pagination: cursorPagination(),
  bulk: ['update'],
  filterFields: { title: ['ne'] },
  orderingFields: ['shelf.name', 'chapterCount'],
}) {}

@Controller()
class Routes {
  @Post('loans') lend(@Body() _loan: Loan) {}
  @Post('desks') desk(@Body() _desk: DeskDto) {}
  @Post('scans') @SerializeWith(Scan) scan(@Body() _scan: Scan) {}
  @Get('goods') @SerializeWith(Receipt, { envelope: 'receipts', many: true }) goods(@Query() _choice: Choice) {}
  @Put('book') @ValidateBody({ instance: () => null }) replace(@Body() _book: BookDto) {}
  @Post('accounts') signUp(@Body() _data: SignUp) {}
  @Get('accounts') @SerializeWith(Receipt) @ApiResponse({ status: 200, type: [Account] }) inferred() {}
  @Get('authored') @ApiOkResponse({ type: Account }) @SerializeWith(Receipt) authored() {}
}

let document;
const resolved = (schema) => (schema.$ref ? document.components.schemas[schema.$ref.split('/').at(-1)] : schema);
const contentOf = ({ content }) => resolved(content[Object.keys(content)[0]].schema);
const bodyOf = (method, path) => contentOf(document.paths[path][method].requestBody);
const answerOf = (method, path) => contentOf(document.paths[path][method].responses[method === 'post' ? 201 : 200]);
const [LIST, ONE] = ['/shelves/{shelf}/books', '/shelves/{shelf}/books/{id}'];

beforeAll(async () => {
  const database = await openDatabase('sqljs', [Shelf, Book, Chapter, Room, Desk]);
  const imports = [FieldwiseModule.forRoot({ store: typeormStore(database.dataSource) })];
  // The second application finds the metadata that the first has written.
  const documents = [];
  for (let round = 0; round < 2; round++) {
    const api = await serve('express', { imports, controllers: [Books, Routes] });
    documents.push(JSON.parse(JSON.stringify(SwaggerModule.createDocument(api.app, new DocumentBuilder().build()))));
    await api.close();
    expect(api.warnings).toEqual([]);
  }
  await database.close();
  expect(documents[1]).toEqual(documents[0]);
  [document] = documents;
});

test('the document is valid, and its components have plain names', async () => {
  const validator = new OpenApiValidator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();
  expect(
    Object.keys(document.components.schemas)
      .filter((name) => /^(?:Book|Chapter)/.test(name))
      .sort(),
  ).toEqual([
    'BookDto',
    'BookDtoBulkPartialUpdate',
    'BookDtoBulkUpdate',
    'BookDtoCreate',
    'BookDtoPartialUpdate',
    'BookDtoUpdate',
    'BookDtoUpdateWithoutParent',
    'ChapterDto',
    'ChapterDtoOutput',
    'ChapterDtoPartialWithKey',
    'ChapterDtoWithKey',
  ]);
});

test("a stored row's answer requires all that it always has", () => {
  const book = resolved(answerOf('get', ONE).properties.book);
  expect(Object.keys(book.properties).filter((key) => !book.required.includes(key))).toEqual(['sometimes']);
  expect(book).toMatchObject({
    description: 'Bound paper.',
    properties: { chapterCount: { type: 'integer' }, isStarted: { type: 'boolean' }, rating: { type: 'number' } },
  });
  expect(resolved(book.properties.chapters.items).required).toEqual(['id', 'heading']);
});

test('keys have the types of their columns, in a path and in a related field', () => {
  expect(document.paths[ONE].get.parameters.map(({ name, schema }) => [name, schema])).toEqual([
    ['shelf', { type: 'string', format: 'uuid' }],
    ['id', { type: 'integer' }],
  ]);
  const room = { type: 'object', properties: { floor: { type: 'integer' }, door: { type: 'string' } } };
  expect(bodyOf('post', '/desks').properties).toMatchObject({ room, spare: room });
  expect(bodyOf('post', '/loans').properties).toMatchObject({
    book: { type: 'integer', nullable: true },
    shelves: { items: { type: 'string' } },
    stamp: { type: 'string', format: 'byte', maxLength: 4 },
  });
});

test('a create needs neither its parent nor a version, and an update needs the version and can name a nested row', () => {
  const [created, put, patch] = [bodyOf('post', LIST), bodyOf('put', ONE), bodyOf('patch', ONE)].map((body) =>
    resolved(body.properties.book),
  );
  expect([created.required, put.required, patch.required]).toEqual([
    ['title', 'isbn'],
    ['title', 'version'],
    ['version'],
  ]);
  expect(created.properties).not.toHaveProperty('shelf');
  for (const book of [put, bodyOf('put', '/book')]) {
    expect(book.required).toContain('version');
    expect(resolved(book.properties.chapters.items)).toMatchObject({ required: ['heading'] });
    expect(resolved(book.properties.chapters.items).properties.id).toEqual(
      expect.not.objectContaining({ readOnly: true }),
    );
  }
  expect(resolved(patch.properties.chapters.items).required).toBeUndefined();
  const [row, key] = bodyOf('put', LIST).properties.books.items.allOf;
  expect([resolved(row).properties.id.readOnly, key.required]).toEqual([undefined, ['id']]);
});

test('envelopes, look-ups, orders and refusals are listed', () => {
  expect(answerOf('get', LIST).required).toEqual(['booksCount', 'next', 'previous', 'books']);
  expect(answerOf('put', LIST).required).toEqual(['books']);
  expect(resolved(answerOf('get', '/goods').properties.receipts.items).required).toEqual(['total']);
  const { get, post } = document.paths[LIST];
  expect(get.parameters.map(({ name }) => name)).toContain('title__ne');
  expect(get.parameters.find(({ name }) => name === 'ordering').description).toContain('shelf__name, chapterCount');
  expect([post, document.paths[ONE].patch].map(({ responses }) => Object.keys(responses).join())).toEqual([
    '201,400,404,409',
    '200,400,404,409',
  ]);
});

test('an upload is bytes in the request and text in the answer, and a separated list is one value', () => {
  const formats = [bodyOf('post', '/scans'), answerOf('post', '/scans')].map(
    ({ properties }) => properties.scan.format,
  );
  expect(formats).toEqual(['binary', 'uri-reference']);
  expect(document.paths['/goods'].get.parameters).toMatchObject([
    { name: 'ids', style: 'form', explode: false, schema: { type: 'array' } },
    { name: 'words', schema: { type: 'string' } },
  ]);
});

test("Swagger's CLI plug-in adds its comments, but no hidden field and no answer of its own", () => {
  expect(bodyOf('post', '/accounts')).toEqual({
    type: 'object',
    properties: { name: { type: 'string', minLength: 1, description: 'From a comment.' } },
    required: ['name'],
  });
  expect(answerOf('get', '/accounts')).toEqual({ type: 'array', items: { $ref: '#/components/schemas/Receipt' } });
  expect(Object.keys(answerOf('get', '/authored').properties)).toEqual(['passwordHash']);
});

test('in JSON Schema, only an update requires the version', () => {
  const needsVersion = (options) =>
    (f.toJsonSchema(BookDto, options).required as string[] | undefined)?.includes('version');
  const options = [{}, { action: 'update' }, { action: 'partialUpdate', partial: true }, { io: 'output' }];
  expect(options.map(needsVersion)).toEqual([false, true, true, true]);
});
