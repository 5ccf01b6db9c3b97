import * as f from 'fieldwise';
import * as v from 'valibot';
import { z } from 'zod';
import { codes, dtoOf, parsed, pause, written } from '../../support/helpers';

const Cat = dtoOf({ lives: f.IntegerField({ required: false }) }, 'Cat');
const Dog = dtoOf({ breed: f.CharField(), chip: f.CharField({ writeOnly: true, required: false }) }, 'Dog');
const pair = () => f.TupleField([f.IntegerField(), f.DateField({ allowNull: true })]);
const numberOrText = () => f.AnyOfField([f.IntegerField({ maxValue: 9 }), f.CharField()]);
const lists = () => f.AnyOfField([f.ListField(f.IntegerField()), f.ListField(f.CharField())]);
const pets = () => f.AnyOfField([f.NestedField(() => Cat), f.NestedField(() => Dog), f.IntegerField()]);
const box = z.object({ sizes: z.array(z.number()), at: z.coerce.date().optional() });

test.each([
  [pair(), ['1', null], [1, null]],
  [numberOrText(), 4, 4],
  [numberOrText(), '4', '4'],
  [numberOrText(), 10, '10'],
  [f.AnyOfField([f.CharField(), f.IntegerField()]), 4, 4],
  [f.AnyOfField([f.BooleanField(), f.IntegerField()]), '4', 4],
  [f.AnyOfField([f.DateTimeField(), f.CharField()]), '1970-01-01T00:00Z', new Date(0)],
  [f.AnyOfField([f.IntegerField({ allowNull: true })]), null, null],
  [lists(), ['1'], ['1']],
  [pets(), { lives: 'x', breed: 'pug' }, { breed: 'pug' }],
  [f.SchemaField(box), { sizes: [1], at: 0, other: 1 }, { sizes: [1], at: new Date(0) }],
  [f.SchemaField(v.nullable(v.string())), null, null],
])('%#: valid', (field, input, value) => {
  expect(parsed(field, input)).toEqual(value);
});

test.each([
  [pair(), 'ab', 'v: not_a_list'],
  [pair(), [1], 'v: min_length'],
  [pair(), [1, null, 1], 'v: max_length'],
  [pair(), [null, 'x'], 'v.0: null,v.1: invalid'],
  [numberOrText(), true, 'v: invalid'],
  [numberOrText(), null, 'v: null'],
  [numberOrText(), '', 'v: blank'],
  [pets(), { lives: 'x' }, 'v: invalid'],
  [f.AnyOfField([f.IntegerField(), f.NestedField(() => Dog)]), {}, 'v.breed: required'],
  [f.AnyOfField([f.BooleanField(), f.AnyOfField([f.IntegerField(), pair()])]), [1, 'x'], 'v.1: invalid'],
  [f.SchemaField(box), { sizes: [1, 'x'] }, 'v.sizes.1: invalid'],
  [f.SchemaField(v.object({ a: v.string() })), { a: 1 }, 'v.a: invalid'],
  [f.SchemaField(z.string()), 1, 'v: invalid'],
  [f.SchemaField(z.string()), null, 'v: null'],
  [f.SchemaField(z.string()), undefined, 'v: required'],
])('%#: invalid', (field, input, expected) => {
  expect(codes(f.validateSync(dtoOf({ v: field }), { v: input })).join()).toBe(expected);
});

test.each([
  [pair(), ['1', new Date(0)], [1, '1970-01-01']],
  [numberOrText(), '4', '4'],
  [f.AnyOfField([f.CharField(), f.IntegerField()]), 4, 4],
  [f.AnyOfField([f.CharField(), f.DateTimeField({ format: '%Y' })]), new Date(0), '1970'],
  [lists(), ['1'], ['1']],
  [pets(), { breed: 'pug', chip: 'secret' }, { breed: 'pug' }],
  [f.SchemaField(box), { at: new Date(0) }, { at: '1970-01-01T00:00:00.000Z' }],
])('%#: output', (field, value, output) => {
  expect(written(field, value)).toEqual(output);
});

test('a value that no part can write is a mistake', () => {
  expect(() => written(pair(), [1])).toThrow('a list of 2');
  expect(() => written(numberOrText(), [])).toThrow('None of its fields');
});

test('a field that is tried in vain leaves neither errors nor deferred rules, also where rules wait', async () => {
  const calls = [];
  const Tag = dtoOf({ name: [f.CharField(), f.ValidateWith(() => void calls.push('deferred'), { defer: true })] });
  const Slow = dtoOf({
    tag: f.NestedField(() => Tag),
    n: [f.IntegerField(), f.ValidateWith((n) => pause().then(() => n === 1))],
  });
  const Dto = dtoOf({ v: f.ListField(f.AnyOfField([f.NestedField(() => Slow), f.NestedField(() => Cat)])) });
  const { data } = await f.validate(Dto, { v: [0, 1, 2].map((n) => ({ n, tag: { name: 'a' } })) });
  expect([data.v.map((item) => item.constructor), calls]).toEqual([[Cat, Slow, Cat], ['deferred']]);
});

test('alternatives that hold each other stop at the limit on items', () => {
  class Tree {
    @f.AnyOfField([f.NestedField(() => Tree), f.NestedField(() => Tree)]) next;
  }
  const input = Array.from({ length: 60 }).reduce((next) => ({ next }), {});
  expect(codes(new f.Validator({ limits: { maxItems: 500 } }).validateSync(Tree, input))).toEqual([
    'non_field_errors: max_items',
  ]);
});

test('JSON text in a form cannot pose as an upload', () => {
  const Dto = dtoOf({ v: f.DictField(f.AnyOfField([f.FileField(), f.IntegerField()])) });
  const file = { originalname: 'a.txt', size: 1, path: 'a.txt' };
  expect(f.validateSync(Dto, { v: { a: file } }, { form: true }).valid).toBe(true);
  expect(f.validateSync(Dto, { v: JSON.stringify({ a: file }) }, { form: true }).valid).toBe(false);
});

test('createOnly compares the parts by meaning', () => {
  const Dto = dtoOf({ v: f.TupleField([f.DecimalField({ decimalPlaces: 2 })], { createOnly: true }) });
  expect(['1.5', '1.6'].map((part) => codes(f.validateSync(Dto, { v: [part] }, { instance: { v: [1.5] } })))).toEqual([
    [],
    ['v: immutable'],
  ]);
});

describe('SchemaField', () => {
  test('may be async, and keeps the messages of its schema but for a write-only value', async () => {
    const Dto = dtoOf({
      a: f.SchemaField(z.string().refine(async () => false, 'Not {this}.')),
      secret: f.SchemaField(v.number(), { writeOnly: true }),
    });
    expect((await f.validate(Dto, { a: 'x', secret: 'hunter2' })).errors).toEqual({
      a: ['Not {this}.'],
      secret: ['Provide a valid value.'],
    });
    expect(() => f.validateSync(Dto, { a: 'x' })).toThrow('is async');
  });

  test('is held to the limits', () => {
    const deep = Array.from({ length: 200 }).reduce((inner) => [inner], []);
    expect(parsed(f.SchemaField(z.unknown()), deep)).toEqual({ refused: ['max_depth'] });
  });

  test('reads a form by the type of its schema', () => {
    const Dto = dtoOf({
      list: f.SchemaField(z.array(z.string())),
      json: f.SchemaField(z.object({ n: z.number() })),
      text: f.SchemaField(z.string()),
    });
    expect(f.validateSync(Dto, new URLSearchParams('list=a&json={"n":1}&text=[]')).data).toEqual({
      list: ['a'],
      json: { n: 1 },
      text: '[]',
    });
  });
});

test('schemas and explain show the parts', () => {
  const Dto = dtoOf({
    a: f.TupleField([f.IntegerField(), f.BooleanField()]),
    b: pets(),
    c: f.SchemaField(z.string().max(2)),
    d: f.SchemaField(v.string()),
  });
  const parts = [{ type: 'integer' }, { type: 'boolean' }];
  const schemaFor = (target) => f.toJsonSchema(Dto, { target }).properties;
  expect(schemaFor(undefined)).toEqual({
    a: { type: 'array', minItems: 2, maxItems: 2, prefixItems: parts },
    b: {
      anyOf: [expect.objectContaining({ type: 'object' }), expect.objectContaining({ required: ['breed'] }), parts[0]],
    },
    c: { type: 'string', maxLength: 2 },
    d: {},
  });
  expect([schemaFor('draft-07').a.items, schemaFor('openapi-3.0').a.items]).toEqual([parts, { anyOf: parts }]);
  for (const line of [
    'a: TupleField([IntegerField(), BooleanField()])',
    'b: AnyOfField([NestedField(Cat), NestedField(Dog), IntegerField()])',
    'b.breed: CharField()',
    'c: SchemaField(zod)',
  ])
    expect(f.explain(Dto)).toContain(line);
});

test('of alternatives, one that would take a cached value writes it', () => {
  expect(written(f.AnyOfField([f.DateField(), f.DateTimeField()]), '2024-01-02T10:00:00.000Z')).toBe(
    '2024-01-02T10:00:00.000Z',
  );
  expect(written(f.AnyOfField([f.BooleanField(), f.BigIntegerField()]), '5')).toBe('5');
});

test('decimals repeat each other by value', () => {
  const Dto = dtoOf({ v: f.ListField(f.DecimalField(), { unique: true }) });
  expect(codes(f.validateSync(Dto, { v: ['1', '10', '1.00'] }))).toEqual(['v.2: unique']);
});
