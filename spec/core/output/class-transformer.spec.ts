import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer';
import {
  BooleanField,
  CharField,
  DateTimeField,
  IntegerField,
  NestedField,
  PartialType,
  serialize,
  validate,
  validateSync,
  Validator,
} from 'fieldwise';
import { codes } from '../../support/helpers';

const shout = jest.fn(({ value }) => `${value}!`);
beforeEach(() => shout.mockClear());

class Pet {
  @Transform(shout, { toClassOnly: true }) @CharField() name;
}
class Owner {
  @Expose({ name: 'first_name' }) @Transform(shout, { toClassOnly: true }) @CharField({ maxLength: 5 }) firstName;
  @Type(() => Pet) @NestedField({ many: true }) pets;
  @NestedField(() => Pet, { required: false }) untyped;
  @Expose() @CharField() status = 'draft';
}
const body = { first_name: 'Ann', pets: [{ name: 'Rex' }], untyped: { name: 'Tom' }, status: 'live' };

test.each([
  ['validate(Dto, body)', (Dto, input) => validate(Dto, input)],
  ['validate(plainToInstance(Dto, body))', (Dto, input) => validate(plainToInstance(Dto, input))],
])('%s runs each transform once, and keys errors by the exposed name', async (_, call) => {
  for (const Dto of [Owner, PartialType(Owner)]) {
    shout.mockClear();
    expect((await call(Dto, body)).data).toEqual({
      firstName: 'Ann!',
      pets: [{ name: 'Rex!' }],
      untyped: { name: 'Tom!' },
      status: 'live',
    });
    expect(shout).toHaveBeenCalledTimes(3);
    expect(codes(await call(Dto, { ...body, first_name: 'Annabel' }))).toEqual(['first_name: max_length']);
  }
  expect(body.first_name).toBe('Ann');
});

test('a partial update gains no default and no undefined key', () => {
  expect(Object.keys(validateSync(Owner, { pets: [] }, { partial: true }).data)).toEqual(['pets']);
  expect(shout).not.toHaveBeenCalled();
});

test('output honours names and transforms', () => {
  class Price {
    @Expose({ name: 'amount' })
    @Transform(({ value, obj }) => `${value / 100} ${obj.currency}`, { toPlainOnly: true })
    @IntegerField()
    cents;
  }
  expect(serialize(Price, { cents: 150, currency: 'EUR' })).toEqual({ amount: '1.5 EUR' });
});

test('@Exclude on a class keeps only what is exposed, and groups stay out', () => {
  @Exclude()
  class Strict {
    @Expose() @CharField() shown;
    @Expose({ groups: ['admin'] }) @CharField() grouped;
    @CharField() other;
  }
  const all = { shown: 'a', grouped: 'b', other: 'c' };
  expect([validateSync(Strict, all).data, serialize(Strict, all)]).toEqual([{ shown: 'a' }, { shown: 'a' }]);
});

test('@Type leaves text to the field where its own cast would misread it', () => {
  class Query {
    @Type(() => Boolean) @BooleanField() archived;
    @Type(() => Date) @DateTimeField() local;
    @Type(() => Date) @DateTimeField() epoch;
    @Type(() => Number) @Transform(({ value }) => value + 1) @IntegerField() page;
  }
  expect(validateSync(Query, { archived: 'false', local: '2024-01-01T10:00', epoch: 0, page: '1' }).data).toEqual({
    archived: false,
    local: new Date('2024-01-01T10:00Z'),
    epoch: new Date(0),
    page: 2,
  });
});

test('plainToInstance also works with wire names that it does not know', () => {
  class Person {
    @CharField() firstName;
    @CharField() groupIDs = 'none';
  }
  const person = plainToInstance(Person, { first_name: 'Ann', group_ids: '7' });
  expect(new Validator({ naming: 'snake_case' }).validateSync(person).data).toEqual({
    firstName: 'Ann',
    groupIDs: '7',
  });
});
