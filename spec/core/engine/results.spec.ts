import {
  BigIntegerField,
  CharField,
  ChoiceField,
  configure,
  DateField,
  DateTimeField,
  DictField,
  IntegerField,
  JSONField,
  ListField,
  Meta,
  NestedField,
  validate,
  validateOrThrow,
  validateSync,
  ValidateWith,
  ValidationError,
  Validator,
} from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

describe('data', () => {
  const SHARED = ['news'];
  class Post {
    @CharField() title!: string;
    @CharField() status = 'draft';
    @CharField({ required: false }) note?: string;
    @ListField(CharField()) tags = SHARED;
    @JSONField({ default: { seen: [] } }) extra;
    helper = 1;
  }

  test('is an instance with declared fields only, and an absent one is no own key', () => {
    const { data } = validateSync(Post, { title: 'x', other: 1 });
    expect(data).toBeInstanceOf(Post);
    expect(Object.entries(data)).toEqual([
      ['title', 'x'],
      ['status', 'draft'],
      ['tags', ['news']],
      ['extra', { seen: [] }],
    ]);
  });

  test('has no default under partial', () => {
    expect(Object.keys(validateSync(Post, { title: 'x' }, { partial: true }).data)).toEqual(['title']);
  });

  test('shares nothing with other results or with the input', () => {
    const first = validateSync(Post, { title: 'x' }).data;
    first.tags.push('mine');
    first.extra.seen.push(1);
    expect(validateSync(Post, { title: 'x' }).data).toMatchObject({ tags: ['news'], extra: { seen: [] } });

    const input = Object.freeze({ title: ' x ', tags: Object.freeze([' a ']), extra: { deep: [1] } });
    const { data } = validateSync(Post, input);
    expect(data.extra).toEqual(input.extra);
    expect(data.extra.deep).not.toBe(input.extra.deep);
  });

  test('gets a fresh value from an initializer each time', () => {
    let count = 0;
    class Ticket {
      @IntegerField() number = ++count;
    }
    expect(validateSync(Ticket, {}).data.number).toBe(validateSync(Ticket, {}).data.number - 1);
  });
});

describe('an instance', () => {
  class Address {
    @CharField({ name: 'zip_code' }) zip;
  }
  class Event {
    @DateField({ name: 'on', inputFormats: ['%d.%m.%Y'] }) day;
    @DateTimeField() at;
    @BigIntegerField() size;
    @NestedField(() => Address, { many: true }) places;
    @CharField({ required: false }) note;
  }
  const input = { on: '29.02.2024', at: '2024-01-01T10:00:00Z', size: '9007199254740993', places: [{ zip_code: '1' }] };

  test('is read by property, and validates to the same data', async () => {
    const { data } = validateSync(Event, input);
    expect((await validate(data, { unknown: 'reject' })).data).toStrictEqual(data);
    expect(validateSync(Event, { ...input, places: data.places }).data).toStrictEqual(data);
  });

  test('has its errors under wire names, and undefined counts as absent', () => {
    expect(codes(validateSync(new Event()))).toEqual([
      'on: required',
      'at: required',
      'size: required',
      'places: required',
    ]);
  });
});

describe('keys of the input', () => {
  const hostile = JSON.parse(
    '{"name":"a","validate":1,"validateName":1,"constructor":{"prototype":{"x":1}},"__proto__":{"x":1}}',
  );

  test('switch off no rule and change no prototype', () => {
    class Dto {
      @CharField() name;
      validate() {
        throw new ValidationError('Ran.');
      }
    }
    expect(validateSync(Dto, hostile).errors).toEqual({ non_field_errors: ['Ran.'] });
    expect(validateSync(Object.assign(new Dto(), { name: 'a', constructor: 1 })).errors).toEqual({
      non_field_errors: ['Ran.'],
    });

    const { data } = validateSync(dtoOf({ dict: DictField(JSONField()), json: JSONField() }), {
      dict: hostile,
      json: hostile,
    });
    for (const copy of [data.dict, data.json]) {
      expect(Object.keys(copy)).toEqual(Object.keys(hostile));
      expect(copy.x).toBeUndefined();
    }
    expect({}.x).toBeUndefined();
  });

  test('are reported at any depth under reject', () => {
    const Inner = dtoOf({ name: CharField(), id: IntegerField({ readOnly: true }) });
    const Outer = dtoOf({ rows: NestedField(() => Inner, { many: true }) });
    Meta({ unknown: 'reject' })(Outer);
    const input = { rows: [{ ...hostile, id: 1 }], other: 1 };
    const result = validateSync(Outer, input);
    expect(codes(result)).toEqual([
      ...['validate', 'validateName', 'constructor', '__proto__'].map((key) => `rows.0.${key}: unknown`),
      'other: unknown',
    ]);
    expect(Object.keys(result.errors.rows[0])).toContain('__proto__');
    expect(validateSync(Outer, input, { unknown: 'drop' }).valid).toBe(true);
  });
});

describe('messages', () => {
  test("the field's override the Validator's, which override the locale", () => {
    const Dto = dtoOf({
      a: CharField({ maxLength: 1, errorMessages: { max_length: 'Field: {maxLength}.' } }),
      b: CharField({ maxLength: 1 }),
      c: IntegerField(),
    });
    const validator = new Validator({
      messages: { max_length: 'Setting: {max_length}.' },
      locale: 'de',
      locales: { de: { max_length: 'Lang.', invalid: 'Falsch.' } },
    });
    expect(validator.validateSync(Dto, { a: 'xx', b: 'xx', c: 'x' }).errors).toEqual({
      a: ['Field: 1.'],
      b: ['Setting: 1.'],
      c: ['Falsch.'],
    });
  });

  test('quote at most 100 characters, and nothing of a write-only value', () => {
    const errorMessages = { invalid_choice: 'Not {input}.' };
    const Inner = dtoOf({ pin: ChoiceField(['a'], { errorMessages }) });
    const Dto = dtoOf({
      open: ChoiceField(['a'], { errorMessages }),
      hidden: NestedField(() => Inner, { writeOnly: true }),
    });
    const result = validateSync(Dto, { open: 'x'.repeat(500), hidden: { pin: 'secret' } });
    expect(result.errors.open).toEqual([`Not ${'x'.repeat(99)}….`]);
    expect(JSON.stringify(result)).not.toContain('secret');
  });

  test('issues survive JSON, also with bigint bounds', () => {
    const { issues } = validateSync(dtoOf({ n: BigIntegerField({ maxValue: 5n }) }), { n: 6 });
    expect(JSON.parse(JSON.stringify(issues))).toEqual([
      { path: ['n'], code: 'max_value', message: 'Enter 5 or less.', params: { max_value: '5' } },
    ]);
  });
});

test('validateOrThrow rejects with the errors and issues', async () => {
  const Dto = dtoOf({ name: CharField() });
  const error = await validateOrThrow(Dto, {}).catch((caught) => caught);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error).toMatchObject({
    errors: { name: [expect.any(String)] },
    issues: [{ code: 'required' }],
    message: expect.stringMatching(/^name: /),
  });
  expect(await validateOrThrow(Dto, { name: 'a' })).toEqual({ name: 'a' });
});

test('configure replaces the settings of the functions', () => {
  const Dto = dtoOf({ userID: IntegerField() });
  ValidateWith(() => new ValidationError('No.'))(Dto);
  configure({ naming: 'snake_case', nonFieldErrorsKey: '_' });
  expect(validateSync(Dto, { user_id: 1 }).errors).toEqual({ _: ['No.'] });
  configure({});
  expect(validateSync(Dto, { userID: 1 }).errors).toEqual({ non_field_errors: ['No.'] });
});

test('a subclass replaces fields and adds rules, and leaves its parent alone', () => {
  class Base {
    @CharField() @ValidateWith(() => 'Base a.') a;
    @CharField() @ValidateWith(() => 'Base b.') b = 'kept';
  }
  class Sub extends Base {
    @IntegerField() a;
    @ValidateWith(() => 'Sub b.') b;
    @CharField() c;
  }
  expect(validateSync(Sub, { a: 1, b: 'x', c: 'x' }).errors).toEqual({ b: ['Base b.', 'Sub b.'] });
  expect(validateSync(Sub, { a: 1, c: 'x' }).data).toEqual({ a: 1, b: 'kept', c: 'x' });
  expect(validateSync(Base, { a: 'x', b: 'x' }).errors).toEqual({ a: ['Base a.'], b: ['Base b.'] });
});

test('with many, rows are matched to the instances by key, and a row without one is new', () => {
  const seen = [];
  const Row = dtoOf({
    id: IntegerField({ readOnly: true }),
    name: [CharField(), ValidateWith((_, info) => void seen.push(info.instance))],
  });
  const instance = [{ id: 1 }, { id: 2 }];
  const result = validateSync(Row, [{ id: '2', name: 'b' }, { id: 1 }, { id: 9 }, {}, { id: 1 }], {
    many: true,
    partial: true,
    instance,
  });
  expect(codes(result)).toEqual(['2.id: does_not_exist', '3.name: required', '4.id: unique']);
  expect(seen).toEqual([instance[1]]);
});
