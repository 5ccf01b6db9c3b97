import {
  BigIntegerField,
  BooleanField,
  CharField,
  ChoiceField,
  DecimalField,
  defineField,
  EmailField,
  FloatField,
  IntegerField,
  IPAddressField,
  JSONField,
  ListField,
  MultipleChoiceField,
  NestedField,
  RegexField,
  toJsonSchema,
  URLField,
  UUIDField,
  validate,
  validateSync,
  ValidationError,
} from 'fieldwise';
import { dtoOf, parsed, refused, written } from '../../support/helpers';

enum Level {
  Low = 1,
  High = 2,
}

const money = (options = {}) => DecimalField({ maxDigits: 5, decimalPlaces: 2, ...options });

test.each([
  [CharField(), '\u0085\u001f a\u3000', 'a'],
  [CharField(), '\ufeffa', '\ufeffa'],
  [CharField(), NaN, refused('invalid')],
  [CharField({ minLength: 2 }), '😀😀', '😀😀'],
  [EmailField(), '"a\\ b"@example.org', '"a\\ b"@example.org'],
  [EmailField(), `a@${'b'.repeat(64)}.org`, refused('invalid')],
  [EmailField(), 'a@b\ud800.org', refused('surrogate_characters_not_allowed', 'invalid')],
  [URLField({ schemes: ['wss'] }), 'WSS://example.org', 'WSS://example.org'],
  [URLField({ schemes: ['wss'] }), 'https://example.org', refused('invalid')],
  [URLField(), 'http://good.example\uff0f@evil.example', refused('invalid')],
  [IPAddressField(), '::192.0.2.1', '::c000:201'],
  [IPAddressField(), '::ffff:192.0.2.01', refused('invalid')],
  [IPAddressField(), 'fe80::1%eth0', 'fe80::1'],
  [IPAddressField({ protocol: 'ipv6' }), '::FFFF:c000:201', '::ffff:192.0.2.1'],
  [IntegerField(), -0, 0],
  [IntegerField(), 2 ** 53, refused('invalid')],
  [FloatField(), Infinity, refused('invalid')],
  [BigIntegerField(), '-9007199254740993', -9007199254740993n],
  [BigIntegerField(), 2 ** 53, refused('invalid')],
  [BigIntegerField({ maxValue: '9007199254740992' }), '9007199254740993', refused('max_value')],
  [DecimalField(), '1.50e1', '15.0'],
  [DecimalField(), '1e999999999', refused('max_string_length')],
  [money(), '1e999999999', refused('max_digits')],
  [DecimalField({ maxValue: '0.1' }), '0.10000000000000000001', refused('max_value')],
  [BooleanField(), 'OFF', false],
  [ChoiceField(Level), '2', 2],
  [ChoiceField(Level), 'High', refused('invalid_choice')],
  [ChoiceField(['1', false]), 1, '1'],
  [ChoiceField(['1', false]), 'false', false],
  [MultipleChoiceField(Level), [2, '1', 2], [2, 1]],
  [JSONField(), { when: new Date() }, refused('invalid')],
  [JSONField(), [NaN], refused('invalid')],
  [ListField(IntegerField()), [1, undefined], refused('null')],
])('input %#', (field, input, expected) => {
  expect(parsed(field, input)).toEqual(expected);
});

test.each([
  [CharField(), 5, '5'],
  [UUIDField(), '3F2B8C1E9D4A4C6B8E7F0A1B2C3D4E5F', '3f2b8c1e-9d4a-4c6b-8e7f-0a1b2c3d4e5f'],
  [IntegerField(), '12', 12],
  [BigIntegerField(), 2n ** 64n, '18446744073709551616'],
  [BooleanField(), 0, false],
  [money(), 1.5, '1.50'],
  [money(), { toString: () => '123456.5' }, '123456.50'],
  [money({ coerceToString: false }), '1.505', 1.5],
  [money(), '1.515', '1.52'],
  [money({ rounding: 'ROUND_HALF_UP' }), '1.505', '1.51'],
  [money({ rounding: 'ROUND_HALF_DOWN' }), '-1.515', '-1.51'],
  [money({ rounding: 'ROUND_HALF_DOWN' }), '1.5151', '1.52'],
  [money({ rounding: 'ROUND_CEILING' }), '-1.519', '-1.51'],
  [money({ rounding: 'ROUND_FLOOR' }), '-1.511', '-1.52'],
  [ChoiceField([[1, 'Basic']], { display: true }), 1, 'Basic'],
  [ChoiceField(Level, { display: true }), 2, 'High'],
  [ChoiceField(['a']), 'retired', 'retired'],
  [MultipleChoiceField(Level), new Set([2]), [2]],
])('output %#', (field, value, expected) => {
  expect(written(field, value)).toEqual(expected);
});

test.each([/^a+$/g, /a/y])('the pattern %p gives the same answer twice', (pattern) => {
  const Dto = dtoOf({ v: RegexField(pattern) });
  expect([1, 2, 3].map(() => validateSync(Dto, { v: 'a' }).valid)).toEqual([true, true, true]);
});

test('NestedField() uses the reflected type', () => {
  class Address {
    @CharField() city!: string;
  }
  class Person {
    @NestedField() home!: Address;
  }
  expect(validateSync(Person, { home: { city: 'Oslo' } }).data.home).toBeInstanceOf(Address);
});

describe('defineField', () => {
  const PointField = defineField({
    name: 'PointField',
    messages: { too_far: 'Stay within {radius}.' },
    parse(input, { fail, options }) {
      if (typeof input !== 'string') return fail('invalid');
      const point = input.split(',').map(Number);
      return Math.hypot(...point) > options.radius ? fail('too_far', { radius: options.radius }) : point;
    },
    serialize: (point) => point.join(),
    jsonSchema: { type: 'string' },
  });

  test('makes a field that works wherever a built-in one does', () => {
    const Dto = dtoOf({ points: ListField(PointField({ radius: 5, allowNull: true })) });
    expect(validateSync(Dto, { points: ['3,4', null] }).data).toEqual({ points: [[3, 4], null] });
    expect(validateSync(Dto, { points: ['9,9', 1] }).errors).toEqual({
      points: { 0: ['Stay within 5.'], 1: ['Provide a valid value.'] },
    });
    expect(written(PointField(), [1, 2])).toBe('1,2');
    expect(toJsonSchema(Dto).properties.points.items).toEqual({ type: ['string', 'null'] });
  });

  test('its parse may be async, and may throw', async () => {
    const Remote = defineField({
      name: 'Remote',
      parse: async (input) => input || Promise.reject(new ValidationError('Empty.')),
    });
    expect((await validate(dtoOf({ a: Remote(), b: Remote() }), { a: 1, b: 0 })).errors).toEqual({ b: ['Empty.'] });
  });
});
