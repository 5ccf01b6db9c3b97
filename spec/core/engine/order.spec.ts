import {
  BooleanField,
  CharField,
  DefinitionError,
  explain,
  HiddenField,
  IntegerField,
  ListField,
  Meta,
  NestedField,
  Unique,
  validate,
  validateSync,
  ValidateWith,
  ValidationError,
  Validator,
} from 'fieldwise';
import { codes, dtoOf, pause, range } from '../../support/helpers';

describe('the phases', () => {
  const isAllowed = (name) => name !== 'root' || 'Reserved.';
  const passwordsMatch = (data) => data.password === data.confirm || 'Passwords do not match.';
  const notBlocked = () => true;

  @ValidateWith(passwordsMatch)
  @ValidateWith(notBlocked, { defer: true })
  class Signup {
    @Unique({ lookup: () => [], defer: true }) @ValidateWith(isAllowed) @CharField({ maxLength: 30 }) username;
    @CharField() password;
    @CharField() confirm;
    static prepare() {}
    validateUsername(value) {
      return value.toLowerCase();
    }
    validate() {}
  }

  const traceOf = (input) => {
    const steps = [];
    validateSync(Signup, input, {
      trace: ({ phase, path, rule, outcome }) => steps.push(`${phase} ${path} ${rule} ${outcome}`),
    });
    return steps;
  };

  test('trace reports each step as it runs', () => {
    expect(traceOf({ username: 'Ann', password: 'a', confirm: 'a' })).toEqual([
      '0  prepare passed',
      '1 username CharField passed',
      '1 username isAllowed passed',
      '2 username validateUsername passed',
      '1 password CharField passed',
      '1 confirm CharField passed',
      '3  passwordsMatch passed',
      '4  validate passed',
      '5 username Unique passed',
      '5  notBlocked passed',
    ]);
    expect(traceOf({ username: 'Ann', password: 'a', confirm: 'b' }).at(-1)).toBe('3  passwordsMatch failed');
  });

  test('explain lists the same steps in the same order', () => {
    const steps = explain(Signup).split('\n').slice(1);
    expect(steps.map((line) => line.trim()[0]).join('')).toBe('0112113455');
    expect(steps[1]).toContain('username: CharField(maxLength: 30)');
    expect(steps[8]).toContain('username: Unique');
  });

  test('a deferred rule waits for the whole input, and sees final values', async () => {
    const seen = [];
    class Line {
      @CharField() @ValidateWith((sku) => void seen.push(sku), { defer: true }) sku;
    }
    class Order {
      @NestedField(() => Line, { many: true }) lines;
      @IntegerField() total;
      validateLines(lines) {
        return lines.filter(({ sku }) => sku !== 'drop').reverse();
      }
      validate(data) {
        data.lines[0].sku += '!';
      }
    }
    const lines = [{ sku: 'a' }, { sku: 'drop' }, { sku: 'b' }];
    await validate(Order, { lines, total: 'x' });
    expect(seen).toEqual([]);
    await validate(Order, { lines, total: 1 });
    expect(seen).toEqual(['a', 'b!']);
  });

  test('a rule with requires runs although another field failed, but not if its own did', () => {
    @ValidateWith((data) => data.from <= data.to || 'Backwards.', { requires: ['from', 'to'], code: 'order' })
    @ValidateWith(() => 'Never reached.')
    class Span {
      @IntegerField() from;
      @IntegerField() to;
      @CharField() title;
    }
    expect(codes(validateSync(Span, { from: 2, to: 1 }))).toEqual(['title: required', 'non_field_errors: order']);
    expect(codes(validateSync(Span, { from: 'x', to: 1, title: 't' }))).toEqual(['from: invalid']);
  });

  test('prepare may replace the input, or refuse it so that nothing else runs', async () => {
    class Wrapped {
      @CharField() name;
      static async prepare(input) {
        if (!input.payload) throw new ValidationError('Wrap it.', { code: 'envelope' });
        return input.payload;
      }
      validateName(name, info) {
        return `${name} of ${Object.keys(info.input)}`;
      }
    }
    expect((await validate(Wrapped, { payload: { name: 'a' } })).data).toEqual({ name: 'a of payload' });
    expect(codes(await validate(Wrapped, {}))).toEqual(['non_field_errors: envelope']);
  });
});

describe('rules', () => {
  test.each([
    [true, []],
    [undefined, []],
    ['Own words.', ['Own words.']],
    [false, ['Provide a valid value.']],
    [null, ['Provide a valid value.']],
    [0, ['Provide a valid value.']],
    [{}, ['Provide a valid value.']],
    [new ValidationError(['One.', 'Two.']), ['One.', 'Two.']],
  ])('the verdict %p gives %p', (verdict, messages) => {
    const result = validateSync(dtoOf({ v: [CharField(), ValidateWith(() => verdict)] }), { v: 'a' });
    expect(result.errors.v ?? []).toEqual(messages);
  });

  test('a thrown map names properties, and the errors name the wire', () => {
    const Address = dtoOf({ zipCode: CharField() });
    @Meta({ naming: 'snake_case' })
    @ValidateWith(() => {
      throw new ValidationError(
        { firstName: 'At least {n}.', homeAddress: { zipCode: ['Unknown.'] } },
        { code: 'odd', params: { n: 2 } },
      );
    })
    class Person {
      @CharField() firstName;
      @NestedField(() => Address) homeAddress;
    }
    const result = new Validator({ naming: 'snake_case' }).validateSync(Person, {
      first_name: 'a',
      home_address: { zip_code: '1' },
    });
    expect(result.errors).toEqual({ first_name: ['At least 2.'], home_address: { zip_code: ['Unknown.'] } });
    expect(result.issues[0]).toEqual({ path: ['first_name'], code: 'odd', message: 'At least 2.', params: { n: 2 } });
  });

  test('messages on a value whose parts also failed go under its non_field_errors', () => {
    @ValidateWith(() => new ValidationError({ home: 'Too far.' }), { requires: [] })
    class Person {
      @NestedField(() => dtoOf({ city: CharField() })) home;
    }
    const result = validateSync(Person, { home: {} });
    expect(result.errors).toEqual({ home: { city: [expect.any(String)], non_field_errors: ['Too far.'] } });
    expect(codes(result)).toEqual(['home.city: required', 'home.non_field_errors: invalid']);
  });

  test('a rule class is built by resolve, once per call', async () => {
    class NotBanned {
      constructor(private banned) {}
      validate(name) {
        return !this.banned.includes(name);
      }
    }
    const resolve = jest.fn(async (Rule) => new Rule(['eve']));
    const Dto = dtoOf({ name: [CharField(), ValidateWith(NotBanned, { code: 'banned' })] });
    const result = await new Validator({ resolve }).validate(Dto, [{ name: 'ann' }, { name: 'eve' }], { many: true });
    expect(codes(result)).toEqual(['1.name: banned']);
    expect(resolve).toHaveBeenCalledTimes(1);
  });

  test('validateSync names an async rule, and leaves no rejection behind', () => {
    const isFree = () => Promise.reject(new Error('down'));
    const Dto = dtoOf({ name: [CharField(), ValidateWith(isFree)] }, 'Signup');
    expect(() => validateSync(Dto, { name: 'a' })).toThrow(/Signup\.name: the rule "isFree" is async/);
  });

  test('any other exception propagates, also from one row of many', async () => {
    const failing = async (name) => (name === 'b' ? Promise.reject(new RangeError('bug')) : pause(5));
    const Dto = dtoOf({ name: [CharField(), ValidateWith(failing)] });
    await expect(validate(Dto, [{ name: 'a' }, { name: 'b' }, { name: 'b' }], { many: true })).rejects.toThrow('bug');
  });

  test('info tells a rule about its call, and merged completes a partial update', () => {
    const infos = [];
    const Period = dtoOf({ from: IntegerField(), to: IntegerField({ source: 'end' }) });
    ValidateWith((_, info) => void infos.push({ ...info, path: info.path, merged: info.merged }))(Period);
    const instance = { period: { from: 1, end: 9 } };
    const input = { period: { from: '3' } };
    validateSync(dtoOf({ period: NestedField(() => Period) }), input, {
      instance,
      partial: true,
      action: 'edit',
      context: { user: 1 },
    });
    expect(infos).toEqual([
      {
        context: { user: 1 },
        instance: instance.period,
        partial: true,
        action: 'edit',
        input: input.period,
        path: ['period'],
        merged: { from: 3, to: 9, end: 9 },
      },
    ]);
  });
});

describe('hooks', () => {
  test('this holds the fields that have passed so far', () => {
    class Dto {
      @IntegerField() good;
      @IntegerField() bad;
      @CharField() last;
      validate_last() {
        throw new ValidationError(Object.keys(this).join());
      }
    }
    expect(validateSync(Dto, { good: 1, bad: 'x', last: 'a' }).errors.last).toEqual(['good']);
  });

  test('a plain object from the object hook becomes an instance', () => {
    class Post {
      @CharField() title;
      validate(data) {
        return { ...data, title: data.title.toUpperCase() };
      }
    }
    expect(validateSync(Post, { title: 'a' }).data).toStrictEqual(Object.assign(new Post(), { title: 'A' }));
  });

  test('a boolean is a mistake, except where the field is one', () => {
    class Verdict {
      @CharField() name;
      validateName() {
        return false;
      }
    }
    class Flag {
      @BooleanField({ allowNull: true }) on;
      validateOn(value) {
        return value ?? false;
      }
    }
    expect(() => validateSync(Verdict, { name: 'a' })).toThrow(DefinitionError);
    expect(validateSync(Flag, { on: null }).data).toEqual({ on: false });
  });
});

describe('waiting', () => {
  test('200 concurrent calls each see only their own context', async () => {
    class Dto {
      @IntegerField() @ValidateWith(async (id, info) => (await pause(id % 7), info.context.id === id)) id;
      @HiddenField({ default: async (info) => info.context.id }) owner;
    }
    const results = await Promise.all(range(200).map((id) => validate(Dto, { id }, { context: { id } })));
    expect(results.map(({ data }) => data)).toEqual(range(200).map((id) => ({ id, owner: id })));
  });

  test('rows overlap within a bound, and their issues keep the order of the input', async () => {
    let [open, most] = [0, 0];
    const slow = async (n) => {
      most = Math.max(most, ++open);
      await pause((n * 7) % 3);
      open--;
      return n % 100 !== 0;
    };
    const Row = dtoOf({
      a: [IntegerField(), ValidateWith(slow), Unique({ lookup: () => [] })],
      b: ListField(IntegerField({ validators: [slow] })),
    });
    const result = await validate(
      Row,
      range(1500).map((n) => ({ a: n, b: [1, n] })),
      { many: true },
    );
    expect(codes(result)).toEqual(range(15).flatMap((n) => [`${n * 100}.a: invalid`, `${n * 100}.b.1: invalid`]));
    expect(most).toBeGreaterThan(10);
    expect(most).toBeLessThanOrEqual(101);
  });
});
