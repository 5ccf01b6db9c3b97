import {
  CharField,
  DefinitionError,
  EmailField,
  IntegerField,
  Meta,
  NestedField,
  Unique,
  UniqueTogether,
  validate,
  validateSync,
  ValidateWith,
} from 'fieldwise';
import { codes, dtoOf, pause, range } from '../support/helpers';

const lookupOf = (...taken) => jest.fn((values) => values.filter((value) => taken.includes(value)));

test.each([
  ['above', (unique) => [unique, EmailField({ maxLength: 20 })]],
  ['below', (unique) => [EmailField({ maxLength: 20 }), unique]],
])('a value that failed never reaches lookup, with @Unique %s the field', (_, stack) => {
  const lookup = lookupOf();
  const Dto = dtoOf({ email: stack(Unique({ lookup })) });
  for (const email of ['nope', { $ne: null }, 'a\0@example.org', `${'a'.repeat(20)}@example.org`, null]) {
    expect(validateSync(Dto, { email }).valid).toBe(false);
  }
  expect(lookup).not.toHaveBeenCalled();
});

describe.each([false, true])('with defer: %p', (defer) => {
  test.each([validate, validateSync])('a repeat is reported on the later row, after one look-up', async (call) => {
    const lookup = lookupOf();
    const result = await call(
      dtoOf({ sku: [CharField(), Unique({ lookup, defer })] }),
      [{ sku: 'A' }, { sku: 'B' }, { sku: 'A' }],
      { many: true },
    );
    expect(codes(result)).toEqual(['2.sku: unique']);
    expect(lookup.mock.calls.map(([values]) => values)).toEqual([['A', 'B']]);
  });

  test('the later row is blamed, and one look-up is made, even if it arrives first', async () => {
    const lookup = lookupOf();
    const Row = dtoOf({
      wait: [IntegerField(), ValidateWith((ms) => pause(ms))],
      sku: [CharField(), Unique({ lookup, defer })],
    });
    expect(
      codes(
        await validate(
          Row,
          [
            { wait: 20, sku: 'A' },
            { wait: 0, sku: 'A' },
          ],
          { many: true },
        ),
      ),
    ).toEqual(['1.sku: unique']);
    expect(lookup).toHaveBeenCalledTimes(1);
  });

  test('lists within lists share their look-ups, and repeats are found across batches', async () => {
    const lookup = lookupOf('7-1');
    const Line = dtoOf({ sku: [CharField(), Unique({ lookup: async (values) => lookup(values), defer })] });
    const orders = range(50).map((order) => ({
      lines: range(order === 0 ? 2500 : 100).map((line) => ({ sku: `${order}-${line}` })),
    }));
    orders[1].lines[0].sku = '0-2499';
    const result = await validate(dtoOf({ lines: NestedField(() => Line, { many: true }) }), orders, { many: true });
    expect(codes(result)).toEqual(['1.lines.0.sku: unique', '7.lines.1.sku: unique']);
    expect(lookup.mock.calls.length).toBeLessThanOrEqual(10);
  });
});

test('mismatched passwords cost one look-up inline, and none when deferred', () => {
  const callsWith = (meta) => {
    const lookup = lookupOf();
    @Meta(meta)
    @ValidateWith((data) => data.password === data.confirm)
    class Signup {
      @CharField() @Unique({ lookup }) username;
      @CharField() password;
      @CharField() confirm;
    }
    validateSync(Signup, { username: 'ann', password: 'a', confirm: 'b' });
    return lookup.mock.calls.length;
  };
  expect([callsWith({}), callsWith({ deferStoreChecks: true })]).toEqual([1, 0]);
});

test.each(['validateName', 'validate'])(
  'a value that %s has changed is checked too, and an unchanged one once',
  (hook) => {
    const lookup = lookupOf('ann');
    const Dto = dtoOf({ name: [CharField(), Unique({ lookup })] });
    Dto.prototype[hook] = (value) => (hook === 'validate' ? { name: value.name.toLowerCase() } : value.toLowerCase());
    expect(codes(validateSync(Dto, { name: 'Ann' }))).toEqual(['name: unique']);
    expect(validateSync(Dto, { name: 'bob' }).valid).toBe(true);
    expect(lookup.mock.calls.map(([values]) => values)).toEqual([['Ann'], ['ann'], ['bob']]);
  },
);

test('null is never a duplicate, but a blank and a default are', () => {
  const Dto = dtoOf({
    code: [CharField({ allowNull: true, allowBlank: true, default: 'x' }), Unique({ lookup: lookupOf() })],
  });
  const rows = [{ code: null }, { code: null }, { code: '' }, { code: '' }, {}, {}];
  expect(codes(validateSync(Dto, rows, { many: true }))).toEqual(['3.code: unique', '5.code: unique']);
});

test('the instance does not collide with itself', () => {
  const Dto = dtoOf({
    name: [CharField(), Unique({ lookup: () => ['ann', 'bob'], caseInsensitive: true, message: 'Taken!' })],
  });
  expect(validateSync(Dto, { name: 'ANN' }, { instance: { name: 'ann' } }).valid).toBe(true);
  expect(validateSync(Dto, { name: 'BOB' }, { instance: { name: 'ann' } }).errors).toEqual({ name: ['Taken!'] });
});

test('@UniqueTogether runs after the class rules, and is completed from the instance', () => {
  const lookup = jest.fn((pairs) => pairs.filter(([room, day]) => room === 1 && day === 2));
  @UniqueTogether(['room', 'day'], { lookup })
  @ValidateWith((data) => data.day !== 13)
  class Booking {
    @IntegerField() room;
    @IntegerField() day;
  }
  expect(codes(validateSync(Booking, { room: 1, day: 13 }))).toEqual(['non_field_errors: invalid']);
  expect(lookup).not.toHaveBeenCalled();
  expect(codes(validateSync(Booking, { day: 2 }, { partial: true, instance: { room: 1, day: 5 } }))).toEqual([
    'non_field_errors: unique',
  ]);
});

test('a lookup that fails, or returns no values, never passes for valid', async () => {
  const withLookup = (lookup) => validate(dtoOf({ name: [CharField(), Unique({ lookup })] }), { name: 'a' });
  await expect(withLookup(() => Promise.reject(new Error('down')))).rejects.toThrow('down');
  await expect(withLookup(() => undefined)).rejects.toThrow(DefinitionError);
  await expect(withLookup(() => [{ id: 1, name: 'a' }])).rejects.toThrow('returned rows');
});
