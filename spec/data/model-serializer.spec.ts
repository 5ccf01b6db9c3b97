import { CharField, DefinitionError, explain, serialize, toJsonSchema, validateSync } from 'fieldwise';
import { ModelSerializer } from 'fieldwise/typeorm';
import { codes } from '../support/helpers';
import { Member, Product, Seat } from '../stores/typeorm/entities';

test('explain shows all that was generated, with no connection', () => {
  class ProductDto extends ModelSerializer(Product, { fields: '__all__' }) {}
  expect(explain(ProductDto).replace(/ {2,}/g, ' ').split('\n')).toEqual([
    'ProductDto(model: Product)',
    ' - output only id: IntegerField(minValue: -2147483648, maxValue: 2147483647, readOnly: true) (integer column)',
    ' 1 field text: CharField() (text column)',
    ' 1 field small: IntegerField(minValue: -32768, maxValue: 32767) (smallint column)',
    ' 1 field big: BigIntegerField(minValue: -9223372036854775808n, maxValue: 9223372036854775807n) (bigint column)',
    ' 1 field price: DecimalField(maxDigits: 5, decimalPlaces: 2) (decimal column)',
    ' 1 field weight: FloatField() (float column)',
    ' 1 field isLive: BooleanField(required: false) (boolean column, default true)',
    ' 1 field state: ChoiceField(["new","used"], required: false) (simple-enum column, default "new")',
    ' 1 field day: DateField() (date column)',
    ' 1 field seenAt: DateTimeField() (datetime column)',
    ' 1 field extra: JSONField(allowNull: true, required: false) (simple-json column)',
    ' 1 field tags: ListField(RegexField(/^[^,]*$/)) (simple-array column)',
    ' 1 field origin: CharField(createOnly: true) (varchar column)',
    ' 1 field secret: CharField(required: false, writeOnly: true) (varchar column, default "initial")',
    ' 1 field size: NestedField(DimensionsSerializer) (embedded)',
    ' 1 field size.width: IntegerField(minValue: -2147483648, maxValue: 2147483647) (integer column)',
    ' 1 field size.height: IntegerField(minValue: -2147483648, maxValue: 2147483647, required: false) (integer column, default 1)',
    ' 1 field size.tag: CharField(maxLength: 10, allowNull: true, required: false) (varchar column)',
    ' 1 field size.tag: Unique(model: Product, column: "size.tag")',
  ]);
  expect(explain(ModelSerializer(Seat, { exclude: ['note'] }))).toContain(
    'UniqueTogether(model: Seat, columns: ["team", "seat"])',
  );
});

test('overrides and declared fields change what was generated', () => {
  const withUnique = (unique) =>
    explain(ModelSerializer(Member, { fields: ['username'], overrides: { username: { unique, maxLength: 5 } } }));
  expect(withUnique(false)).not.toContain('Unique');
  expect(withUnique({ defer: true })).toMatch(/maxLength: 5[^]*5 deferred +username: Unique/);

  class Dto extends ModelSerializer(Member, { fields: ['username', 'nickname'], readOnlyFields: ['nickname'] }) {
    @CharField({ minLength: 3 }) username;
    @CharField() confirm;
  }
  expect(codes(validateSync(Dto, { username: 'a', nickname: 5 }))).toEqual([
    'username: min_length',
    'confirm: required',
  ]);
});

test('depth nests relations in the output, without their hidden columns', () => {
  const member = {
    id: 1,
    username: 'ann',
    password: 'secret',
    nickname: null,
    createdAt: new Date(0),
    team: { id: 2, name: 'A', tenant: 1, deletedAt: null },
    roles: [],
  };
  const at = (depth) => ModelSerializer(Member, { fields: ['password', 'team'], depth });
  expect(serialize(at(0), member)).toEqual({ team: 2 });
  expect(serialize(at(1), member)).toEqual({ team: member.team });
  expect(toJsonSchema(at(10)).properties.team).toEqual({ type: ['integer', 'null'] });
});

test.each([
  [{ fields: ['usernme'] }, 'Did you mean "username"?'],
  [{ exclude: ['nope'] }, 'exclude names "nope"'],
  [{ fields: ['id'], readOnlyFields: ['username'] }, 'not among its fields'],
  [{ fields: '__all__', exclude: [] }, 'either fields'],
  [{}, 'either fields'],
  [{ fields: '__all__', depth: 11 }, 'from 0 to 10'],
  [{ fields: ['username'], overrides: { username: { minValue: 1 } } }, 'no option "minValue"'],
])('%j is refused', (options, fix) => {
  const declare = () => explain(ModelSerializer(Member, options));
  expect(declare).toThrow(DefinitionError);
  expect(declare).toThrow(fix);
});
