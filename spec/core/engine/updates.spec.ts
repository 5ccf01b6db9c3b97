import { CharField, DateField, IntersectionType, Meta, validateSync } from 'fieldwise';
import { codes } from '../../support/helpers';

describe('createOnly', () => {
  test('the stored value and the input that a hook made it from are both no change', () => {
    class Coupon {
      @CharField({ createOnly: true }) code;
      validateCode(code) {
        return `C-${code}`;
      }
    }
    const update = (code) => codes(validateSync(Coupon, { code }, { instance: { code: 'C-1' } }));
    expect([update('1'), update('2')]).toEqual([[], ['code: immutable']]);
    const dataFor = (code) => validateSync(Coupon, { code }, { instance: { code: 'C-1' } }).data;
    expect([dataFor('1'), dataFor('C-1')]).toEqual([{ code: 'C-1' }, { code: 'C-1' }]);
  });

  test('a day is compared with a stored Date', () => {
    class Person {
      @DateField({ createOnly: true }) born;
    }
    const update = (born) =>
      codes(validateSync(Person, { born }, { instance: { born: new Date('2000-01-02T00:00:00Z') } }));
    expect([update('2000-01-02'), update('2000-01-03')]).toEqual([[], ['born: immutable']]);
  });
});

describe('actions', () => {
  @Meta({ actions: { update: { readOnly: ['role'] } } })
  class User {
    @CharField() role;
  }
  const input = { role: 'admin', bio: 'b', plan: 'p' };

  test("a subclass's action adds to its parent's", () => {
    @Meta({ actions: { update: { exclude: ['plan'] } } })
    class Customer extends User {
      @CharField() bio;
      @CharField() plan;
    }
    expect(validateSync(Customer, input, { action: 'update' }).data).toEqual({ bio: 'b' });
  });

  test("in an intersection, each class's action holds for its own fields", () => {
    @Meta({ actions: { update: { fields: ['bio'] } } })
    class Profile {
      @CharField() bio;
      @CharField() plan;
    }
    class Named {
      @CharField() name;
    }
    expect(
      validateSync(IntersectionType(User, Profile, Named), { ...input, name: 'n' }, { action: 'update' }).data,
    ).toEqual({ bio: 'b', name: 'n' });
  });
});
