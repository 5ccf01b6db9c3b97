import * as f from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

const Address = dtoOf({ country: f.CharField({ case: 'upper' }) });
class Customer {
  @f.CharField({ requiredIf: (data) => data.isCompany && data.address.country === 'DE', maxLength: 4 }) vat;
  @f.BooleanField() isCompany;
  @f.NestedField(() => Address) address;
  @f.IntegerField({ required: false }) age;
}
const company = { isCompany: 'yes', address: { country: 'de' } };
const person = { isCompany: false, address: { country: 'DE' }, vat: null };

test.each([
  [company, {}, 'vat: required'],
  [{ ...company, vat: 'DE1' }, {}, ''],
  [{ ...company, isCompany: 'no' }, {}, ''],
  [{ ...company, isCompany: 'no', vat: 'too long' }, {}, 'vat: max_length'],
  [{ ...company, age: 'x' }, {}, 'age: invalid,vat: required'],
  [{ ...company, address: 1 }, {}, 'address.non_field_errors: invalid'],
  [new URLSearchParams('isCompany=on&address.country=de&vat='), {}, 'vat: required'],
  [{ isCompany: true }, { partial: true, instance: person }, 'vat: required'],
  [{ isCompany: true }, { partial: true, instance: { ...person, vat: 'DE1' } }, ''],
  [company, { instance: { ...person, vat: 'DE1' } }, 'vat: required'],
  [company, { partial: true }, ''],
  [company, { exclude: ['vat'] }, ''],
])('%#: requiredIf', (input, options, expected) => {
  expect(codes(f.validateSync(Customer, input, options)).join()).toBe(expected);
});

test('it may be async, and its failure stops the object phases like that of any field', async () => {
  const Dto = dtoOf({
    a: f.CharField({ requiredIf: async (data, { context }) => data.b === context.b }),
    b: f.IntegerField(),
  });
  Dto.prototype.validate = jest.fn();
  expect(codes(await f.validate(Dto, { b: '1' }, { context: { b: 1 } }))).toEqual(['a: required']);
  expect(codes(await f.validate(Dto, { b: 'x' }))).toEqual(['b: invalid']);
  expect(Dto.prototype.validate).not.toHaveBeenCalled();
});

test('it is optional in schemas and in a PartialType, and explain shows when it is asked', () => {
  expect(f.toJsonSchema(Customer).required).toEqual(['isCompany', 'address']);
  expect(f.validateSync(f.PartialType(Customer), company).valid).toBe(true);
  expect(f.explain(Customer)).toMatch(/age: .*\n.*vat: requiredIf$/);
});

test('info.parent is the enclosing object, past any list, in both directions', () => {
  const seen = [];
  const when = ({ parent }) => seen.push([parent.path, parent.input.currency, parent.parent]);
  const Line = dtoOf({ price: f.IntegerField({ when }) });
  const Order = dtoOf({ currency: f.CharField(), lines: f.NestedField(() => Line, { many: true }) });
  const orders = [{ currency: 'EUR', lines: [{ price: 1 }] }];
  f.validateSync(Order, orders, { many: true });
  f.serialize(Order, orders, { many: true });
  expect(seen).toEqual([
    [[0], 'EUR', undefined],
    [[0], 'EUR', undefined],
  ]);
});
