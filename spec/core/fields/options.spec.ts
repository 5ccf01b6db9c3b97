import * as f from 'fieldwise';
import { codes, dtoOf, parsed, refused, written } from '../../support/helpers';

const strict = { convert: false };
const V4 = '0b9d6c1e-52f7-4a83-8e10-77c4d2a9f356';
const V7 = '0190a3f2-52f7-7a83-8e10-77c4d2a9f356';
const Point = dtoOf({ x: f.IntegerField() });
const inner = () => f.URLField({ requireTld: false });
const csv = (options = {}) => f.ListField(f.IntegerField(), { separator: ',', ...options });
const lowerKeys = () => f.DictField(f.IntegerField(), { key: f.SlugField({ case: 'lower' }) });
const Even = f.defineField({ name: 'Even', parse: Number, jsonSchema: { type: 'integer' } });

test.each([
  [f.IntegerField(strict), 4, 4],
  [f.CharField(strict), ' a ', 'a'],
  [f.DecimalField(strict), '1.5', '1.5'],
  [f.BigIntegerField(strict), '4', 4n],
  [f.DateTimeField(strict), new Date(0), new Date(0)],
  [f.ChoiceField([1, 'a'], strict), 1, 1],
  [f.ListField(f.IntegerField({ convert: true }), strict), ['4'], [4]],
  [f.CharField({ normalize: 'NFC', maxLength: 1 }), 'e\u0301', '\u00e9'],
  [f.CharField({ normalize: 'NFKC', case: 'lower' }), '\u3000Ａ℡', 'atel'],
  [f.EmailField({ case: 'lower' }), 'Jo@Example.org', 'jo@example.org'],
  [f.RegexField(/^[A-Z]+$/, { case: 'upper' }), 'ab', 'AB'],
  [f.UUIDField({ version: 4 }), V4.toUpperCase(), V4],
  [f.UUIDField({ version: [4, 7] }), V7, V7],
  [inner(), 'http://my_api:3000/a', 'http://my_api:3000/a'],
  [inner(), 'redis://:secret@cache:6379', 'redis://:secret@cache:6379'],
  [f.DateTimeField({ requireOffset: true }), '1970-01-01T01:00+01:00', new Date(0)],
  [csv(), '1, 2', [1, 2]],
  [csv(), [1], [1]],
  [csv(), '', []],
  [f.ListField(f.JSONField(), { unique: true }), [1, '1'], [1, '1']],
  [lowerKeys(), { A: '1' }, { a: 1 }],
  [f.DictField(f.CharField(), { key: f.IntegerField(), ...strict }), { '07': 'a' }, { 7: 'a' }],
  [f.ChoiceField([['Hot', [['tea', 'Tea'], 'soup']]]), 'soup', 'soup'],
])('%#: valid', (field, input, value) => {
  expect(parsed(field, input)).toEqual(value);
});

test.each([
  [f.IntegerField(strict), '4', 'v: invalid'],
  [f.FloatField(strict), '4', 'v: invalid'],
  [f.CharField(strict), 4, 'v: invalid'],
  [f.BooleanField(strict), 1, 'v: invalid'],
  [f.BooleanField(strict), 'true', 'v: invalid'],
  [f.DecimalField(strict), 1.5, 'v: invalid'],
  [f.BigIntegerField(strict), 4, 'v: invalid'],
  [f.ChoiceField([1, 'a'], strict), '1', 'v: invalid'],
  [f.ChoiceField([1, 2], strict), 3, 'v: invalid_choice'],
  [f.MultipleChoiceField([1], strict), ['1'], 'v: invalid'],
  [Even(strict), '4', 'v: invalid'],
  [f.ListField(f.IntegerField(), strict), ['4'], 'v.0: invalid'],
  [f.DictField(f.IntegerField(), strict), { a: '4' }, 'v.a: invalid'],
  [csv(strict), '1', 'v: not_a_list'],
  [f.CharField({ case: 'upper', maxLength: 1 }), 'ß', 'v: max_length'],
  [f.UUIDField({ version: 4 }), V7, 'v: invalid'],
  [f.UUIDField({ version: 4 }), V4.replace('-8e', '-ce'), 'v: invalid'],
  [f.URLField({ schemes: ['redis'] }), 'redis://:secret@cache.example', 'v: invalid'],
  [inner(), 'http://999.1.1.1', 'v: invalid'],
  [inner(), 'javascript://host/a', 'v: invalid'],
  [f.DateTimeField({ requireOffset: true }), '1970-01-01T01:00', 'v: invalid'],
  [csv(), '1,,2', 'v.1: invalid'],
  [csv({ maxLength: 1 }), '1,2', 'v: max_length'],
  [csv({ unique: true }), '1,x,01', 'v.1: invalid,v.2: unique'],
  [
    f.ListField(
      f.NestedField(() => Point),
      { unique: true },
    ),
    [{ x: 1 }, { x: 2 }, { x: '1' }],
    'v.2.non_field_errors: unique',
  ],
  [lowerKeys(), { 'a b': 1, c: 'x' }, 'v.a b: invalid,v.c: invalid'],
  [lowerKeys(), { a: 1, A: 2 }, 'v.A: unique'],
  [f.ChoiceField([['Hot', [['tea', 'Tea']]]]), 'Hot', 'v: invalid_choice'],
])('%#: invalid', (field, input, expected) => {
  expect(codes(f.validateSync(dtoOf({ v: field }), { v: input })).join()).toBe(expected);
});

class Exact {
  constructor(readonly text) {}
  toString() {
    return this.text;
  }
}

test.each([
  [f.IntegerField(strict), '4', 4],
  [f.CharField({ case: 'lower' }), 'As Stored', 'As Stored'],
  [f.UUIDField({ version: 4 }), V7, V7],
  [csv(), [1, 2], [1, 2]],
  [csv(), '1,2', [1, 2]],
  [lowerKeys(), { A: 1 }, { A: 1 }],
  [f.ChoiceField([['Hot', [['tea', 'Tea']]]], { display: true }), 'tea', 'Tea'],
  [f.FileField({ url: (name, { path }) => `/${path[0]}/${name}` }), 'a.png', '/v/a.png'],
  [f.ImageField({ url: (name) => `/${name}`, allowNull: true }), '', null],
  // What databases and caches hold.
  [f.DateField({ allowNull: true }), '', null],
  [f.IntegerField({ allowNull: true }), '', null],
  [f.DateField(), '2031-01-30T23:00:00.000Z', '2031-01-30'],
  [f.TimeField(), '1970-01-01T10:20:00.000Z', '10:20:00'],
  [f.DateTimeField(), '2031-01-30', '2031-01-30T00:00:00.000Z'],
  [f.DateTimeField(), { toJSON: () => '2031-01-30T01:00:00+01:00' }, '2031-01-30T00:00:00.000Z'],
  [f.BooleanField(), 3, true],
  [f.BooleanField(), '12', true],
  [f.BooleanField(), 0n, false],
  [f.BooleanField(), Buffer.from([1]), true],
  [f.IntegerField(), '2.000', 2],
  [f.IntegerField(), new Exact('2'), 2],
  [f.FloatField(), new Exact('2.5'), 2.5],
  [f.BigIntegerField(), new Exact('9007199254740993'), '9007199254740993'],
  [f.ChoiceField([1]), 1n, 1],
  [f.DurationField(), { days: 1, minutes: 2, milliseconds: 500 }, '1 00:02:00.500000'],
])('%#: output', (field, value, output) => {
  expect(written(field, value)).toEqual(output);
});

test.each([
  [f.DateField(), ''],
  [f.DurationField(), { months: 1 }],
  [f.IntegerField(), new Exact('2.5')],
])('%#: what has no right output is still refused', (field, value) => {
  expect(() => written(field, value)).toThrow(f.DefinitionError);
});

test('convert: false holds for the key of a related object', () => {
  const store = {
    describe: () => ({ primaryKey: ['id'], columns: ['id'], relations: {} }),
    find: ({ keys }) => keys.map(() => ({ rows: [{ id: 4 }] })),
  };
  const validator = new f.Validator({ store });
  for (const keyField of [undefined, f.IntegerField()]) {
    const Dto = dtoOf({ v: f.PrimaryKeyRelatedField({ model: Point, keyField, ...strict }) });
    expect([4, '4'].map((v) => codes(validator.validateSync(Dto, { v })))).toEqual([[], ['v: invalid']]);
  }
});

test('uniqueness sees the normalized value', () => {
  const field = [f.CharField({ case: 'lower', normalize: 'NFKC' }), f.Unique({ lookup: () => ['jo'] })];
  expect(parsed(field, 'ＪO')).toEqual(refused('unique'));
});

test('a deferred rule runs under a key that was converted', () => {
  const Inner = dtoOf({ x: [f.IntegerField(), f.ValidateWith(() => false, { defer: true })] });
  expect(
    parsed(
      f.DictField(
        f.NestedField(() => Inner),
        { key: f.CharField({ case: 'lower' }) },
      ),
      { A: { x: 1 } },
    ),
  ).toEqual(refused('invalid'));
});

test('fieldDefaults hold for every field that does not set them, in that Validator alone', () => {
  const Dto = dtoOf({
    kept: f.CharField(),
    own: f.CharField({ trimWhitespace: true }),
    blank: f.RegexField(/a/),
    list: f.ListField(f.CharField()),
    point: f.NestedField(() => Point),
  });
  const validator = new f.Validator({
    fieldDefaults: { trimWhitespace: false, allowBlank: true, convert: false, normalize: 'NFC' },
  });
  const input = { kept: ' a', own: ' a', blank: '', list: ['e\u0301 '], point: { x: 1 } };
  expect(validator.validateSync(Dto, input).data).toEqual({ ...input, own: 'a', list: ['\u00e9 '] });
  expect(codes(validator.validateSync(Dto, { ...input, list: [1], point: { x: '1' } }))).toEqual([
    'list.0: invalid',
    'point.x: invalid',
  ]);
  expect(validator.toJsonSchema(Dto).properties.kept).toEqual({ type: 'string' });
  expect(validator.explain(Dto)).toContain('x: IntegerField(convert: false)');
  expect(codes(f.validateSync(Dto, input))).toEqual(['blank: blank']);
});

test('schemas say what the options demand', () => {
  const Dto = dtoOf({
    price: f.DecimalField(strict),
    ids: csv({ unique: true }),
    names: lowerKeys(),
    id: f.UUIDField({ version: 4 }),
  });
  const { properties } = f.toJsonSchema(Dto);
  expect(properties).toMatchObject({
    price: { type: 'string' },
    ids: { uniqueItems: true },
    names: { propertyNames: { type: 'string' } },
  });
  expect([V4, V7].map((id) => new RegExp(properties.id.pattern).test(id))).toEqual([true, false]);
  expect(f.toJsonSchema(Dto, { target: 'openapi-3.0' }).properties.names).not.toHaveProperty('propertyNames');
});
