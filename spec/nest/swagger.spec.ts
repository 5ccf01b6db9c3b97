import { Body, Controller, Get, Patch, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator as OpenApiValidator } from '@seriousme/openapi-schema-validator';
import {
  CharField,
  ChoiceField,
  DecimalField,
  DictField,
  EmailField,
  ImageField,
  IntegerField,
  IPAddressField,
  JSONField,
  ListField,
  Meta,
  NestedField,
  PickType,
  PrimaryKeyRelatedField,
  ReadOnlyField,
  standardSchema,
  UnionField,
} from 'fieldwise';
import { FieldwiseModule, SerializeWith, ValidateBody } from 'fieldwise/nest';
import { serve } from '../support/nest';

class Video {
  @IntegerField() seconds;
}
class Text {
  @CharField() body;
}
@Meta({ actions: { list: { fields: ['id', 'firstName'] } } })
class Person {
  @IntegerField({ readOnly: true }) id;
  @CharField({ maxLength: 30, helpText: 'As shown.' }) firstName;
  @CharField({ writeOnly: true }) password;
  @EmailField({ allowBlank: true, allowNull: true, required: false }) email;
  @ChoiceField(['a', 'b'], { allowNull: true }) role = 'a';
  @DecimalField({ decimalPlaces: 2, minValue: '0' }) balance;
  @NestedField(() => Person, { allowNull: true, required: false }) boss;
  @UnionField({ discriminator: 'kind', types: { video: () => Video, text: () => Text } }, { many: true }) posts;
  @DictField(ListField(IPAddressField()), { required: false }) hosts;
  @JSONField({ required: false }) extra;
  @ApiProperty({ description: 'Mine.', example: 7, maximum: 10 })
  @IntegerField({ maxValue: 99, helpText: 'Generated.' })
  rank!: number;
  @ApiProperty({ type: String }) @IntegerField() code!: number;
  @ReadOnlyField() get initials() {
    return this.firstName[0];
  }
}
class Name extends PickType(Person, ['firstName']) {}
class Search {
  @IntegerField({ minValue: 1, required: false }) pageNumber;
  @ListField(CharField()) tag;
  @PrimaryKeyRelatedField({ model: 'group', required: false }) group;
}
class Avatar {
  @ImageField() picture;
}
class Membership {
  @PrimaryKeyRelatedField({ model: 'person', represent: () => Name }) person;
}
class Stats {
  @IntegerField() total;
}
class Envelope {
  @ApiProperty({ type: () => Stats }) stats;
}

@Controller()
class People {
  @Post('people') @SerializeWith(Person) create(@Body() _person: Person) {}
  @Patch('people') @ValidateBody({ partial: true }) patch(@Body() _person: Person) {}
  @Get('people') @SerializeWith(Person, { action: 'list', many: true }) list(@Query() _search: Search) {}
  @Post('names') @ValidateBody({ type: Name, many: true }) names(@Body() _names: Name[]) {}
  @Post('avatar') avatar(@Body() _avatar: Avatar) {}
  @Post('join') @SerializeWith(Membership) join(@Body() _membership: Membership) {}
  @Get('stats') @ApiOkResponse({ type: Envelope }) stats() {}
  @Post('standard') standard(@Body({ schema: standardSchema(Video) }) _video) {}
}

let document;
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const jsonOf = ({ content }) => content['application/json'].schema;

beforeAll(async () => {
  const setUp = (app) => (document = SwaggerModule.createDocument(app, new DocumentBuilder().build()));
  const api = await serve(
    'express',
    { imports: [FieldwiseModule.forRoot({ naming: 'snake_case' })], controllers: [People] },
    { setUp },
  );
  await api.close();
  document = JSON.parse(JSON.stringify(document));
});

test('the document is valid OpenAPI, and each reference resolves', async () => {
  const validator = new OpenApiValidator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();
});

test("each field is described, and the author's own @ApiProperty wins", () => {
  const { properties, required } = document.components.schemas.Person;
  expect(required).toEqual(['first_name', 'password', 'balance', 'posts', 'rank', 'code']);
  expect(properties).toMatchObject({
    id: { type: 'integer', readOnly: true },
    first_name: { type: 'string', maxLength: 30, description: 'As shown.' },
    password: { writeOnly: true },
    email: { type: 'string', nullable: true, anyOf: [{ format: 'email' }, { maxLength: 0 }] },
    role: { enum: ['a', 'b', null], nullable: true, default: 'a' },
    balance: { type: 'string', minimum: 0 },
    boss: { nullable: true, allOf: [ref('Person')] },
    posts: {
      type: 'array',
      items: { oneOf: [{ allOf: [ref('Video'), { required: ['kind'] }] }, { allOf: [ref('Text'), {}] }] },
    },
    hosts: { type: 'object', additionalProperties: { type: 'array' } },
    rank: { type: 'integer', description: 'Mine.', example: 7, maximum: 10 },
    code: { type: 'string' },
    initials: { readOnly: true },
  });
  expect(properties.extra.type).toBeUndefined();
  expect(document.components.schemas.Stats.properties).toEqual({ total: { type: 'integer' } });
});

test('bodies, queries and responses follow the options of their routes', () => {
  const { paths, components } = document;
  expect([jsonOf(paths['/people'].post.requestBody), jsonOf(paths['/people'].post.responses[201])]).toEqual([
    ref('Person'),
    ref('Person'),
  ]);
  expect(jsonOf(paths['/people'].post.responses[400]).properties).toHaveProperty('non_field_errors');
  expect(Object.keys(paths['/people'].patch.responses)).toEqual(['200', '400']);
  expect([jsonOf(paths['/people'].patch.requestBody), components.schemas.PersonPartial.required]).toEqual([
    ref('PersonPartial'),
    undefined,
  ]);
  expect(jsonOf(paths['/people'].get.responses[200])).toEqual({ type: 'array', items: ref('PersonList') });
  expect(Object.keys(components.schemas.PersonList.properties)).toEqual(['id', 'first_name']);
  expect(paths['/people'].get.parameters).toEqual([
    { name: 'page_number', in: 'query', required: false, schema: { type: 'integer', minimum: 1 } },
    { name: 'tag', in: 'query', required: true, schema: { type: 'array', items: { type: 'string', minLength: 1 } } },
    { name: 'group', in: 'query', required: false, schema: { anyOf: [{ type: 'integer' }, { type: 'string' }] } },
  ]);
  expect(jsonOf(paths['/names'].post.requestBody)).toEqual({ type: 'array', items: ref('Name') });
  expect(Object.keys(paths['/avatar'].post.requestBody.content)).toEqual(['multipart/form-data']);
  expect([jsonOf(paths['/join'].post.responses[201]), components.schemas.MembershipOutput.properties.person]).toEqual([
    ref('MembershipOutput'),
    ref('Name'),
  ]);
  expect(jsonOf(paths['/standard'].post.requestBody).required).toEqual(['seconds']);
});
