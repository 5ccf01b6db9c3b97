import * as f from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

class Card {
  @f.CharField() digits;
  @f.CharField({ writeOnly: true, required: false }) cvc;
  static create = (data) => ({ made: data.digits });
  static update = (stored, data) => ({ ...stored, ...data });
}
class Cash {
  @f.IntegerField() cents;
}
class Payment extends f.UnionType({ discriminator: 'by', types: { card: () => Card, cash: () => Cash } }) {}

test('the tag chooses the class of a whole input, a row, a form and a nested object', () => {
  const cash = Object.assign(new Cash(), { cents: 5 });
  const input = { by: 'cash', cents: '5' };
  expect(f.validateSync(Payment, input, { unknown: 'reject' }).data).toStrictEqual(cash);
  expect(f.validateSync(Payment, [input], { many: true }).data).toStrictEqual([cash]);
  expect(f.validateSync(Payment, new URLSearchParams(input)).data).toStrictEqual(cash);
  expect(f.validateSync(dtoOf({ paid: f.NestedField(() => Payment) }), { paid: input }).data.paid).toStrictEqual(cash);
});

test.each([
  [{}, {}, 'by: required'],
  [{ by: 'gold' }, {}, 'by: invalid_choice'],
  [{ by: 'cash' }, {}, 'cents: required'],
  ['cash', {}, 'non_field_errors: invalid'],
  [[{ by: 'card' }, {}], { many: true }, '0.digits: required,1.by: required'],
  [{ cents: 'x' }, { partial: true, instance: { by: 'cash' } }, 'cents: invalid'],
  [{ by: 'cash' }, { exclude: ['cents'] }, ''],
])('%j with %j', (input, options, expected) => {
  expect(codes(f.validateSync(Payment, input, options)).join()).toBe(expected);
});

test('output has the tag and the fields of the member', () => {
  const stored = [{ by: 'card', digits: '42', cvc: '123' }, Object.assign(new Cash(), { cents: 5 })];
  expect(f.serialize(Payment, stored, { many: true })).toEqual([
    { by: 'card', digits: '42' },
    { by: 'cash', cents: 5 },
  ]);
  expect(f.serialize(Payment, stored[0], { fields: [] })).toEqual({ by: 'card' });
});

test('a member is saved as itself', async () => {
  const rows = [
    { by: 'card', digits: '1' },
    { by: 'card', digits: '2', id: 7 },
  ];
  const data = await f.validateOrThrow(Payment, rows, { many: true, instance: [{ id: 7 }] });
  expect(await f.save(data)).toEqual([{ made: '1' }, { id: 7, digits: '2' }]);
  await expect(f.save(await f.validateOrThrow(Payment, { by: 'cash', cents: 1 }))).rejects.toThrow('Cash has no model');
});

test('it is described by its members', () => {
  const validator = new f.Validator();
  expect([validator.isDto(Payment), validator.describe(Payment).members]).toEqual([true, { card: Card, cash: Cash }]);
  expect(f.toJsonSchema(Payment).oneOf.map(({ allOf }) => allOf.flatMap((part) => part.required))).toEqual([
    ['digits', 'by'],
    ['cents', 'by'],
  ]);
  expect(f.explain(Payment)).toMatch(/^Payment: UnionType\(discriminator: "by"\)\ncard: Card\n.*cash: Cash\n.*cents/s);
});

test('what would be lost on it is refused', () => {
  class WithField extends Payment {
    @f.CharField() note;
  }
  class WithHook extends Payment {
    validate() {}
  }
  for (const Dto of [WithField, WithHook]) expect(() => f.explain(Dto)).toThrow('on the members');
  expect(() => f.PartialType(Payment)).toThrow('Derive from its members');
  expect(() => f.UnionType({ discriminator: 'by', types: { cash: Cash } })).toThrow('() => Video');
});

test('a deep PartialType reaches every nested class, and ends where one holds itself', () => {
  class Order {
    @f.NestedField(() => Payment) paid;
    @f.ListField(f.TupleField([f.NestedField(() => Cash)])) tips;
    @f.NestedField(() => Order, { many: true }) parts;
  }
  const input = { paid: { by: 'card' }, tips: [[{}]], parts: [{ parts: [{}] }] };
  expect(f.validateSync(f.PartialType(Order, { deep: true }), input).data).toEqual({ ...input, paid: {} });
  expect(codes(f.validateSync(f.PartialType(Order, { deep: true }), { tips: [[{ cents: null }]] }))).toEqual([
    'tips.0.0.cents: null',
  ]);
  expect(codes(f.validateSync(f.PartialType(Order), { paid: { by: 'card' } }))).toEqual(['paid.digits: required']);
});
