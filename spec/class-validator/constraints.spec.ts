import { Expose, plainToInstance, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { DefinitionError, Validator } from 'fieldwise';
import { classValidator } from 'fieldwise/class-validator';
import { codes, dtoOf, range } from '../support/helpers';
import { copyOf, expectAgreement, withPlugin } from './support';

class Room {
  @cv.IsString() name!: string;
  @cv.IsInt() beds = 1;
}

class Hotel {
  @Expose({ name: 'e-mail' }) @cv.IsEmail() email!: string;
  @cv.ValidateNested() @Type(() => Room) suite?: Room;
  @cv.ValidateNested() @Type(() => Room) rooms?: Room[];
}

const hotel = { 'e-mail': 'desk@example.org' };

test('the error map has paths by property, and the constraints give the codes and the words', () => {
  const result = withPlugin().validateSync(Hotel, { 'e-mail': 'desk', rooms: [{ name: 'A' }, { name: 2 }] });
  expect(result.errors).toEqual({
    email: ['email must be an email'],
    rooms: { 1: { name: ['name must be a string'] } },
  });
  expect(codes(result)).toEqual(['email: isEmail', 'rooms.1.name: isString']);
});

test('without the plug-in such a class is no DTO', () => {
  expect([new Validator().isDto(Hotel), withPlugin().isDto(Hotel), withPlugin().isDto(class {})]).toEqual([
    false,
    true,
    false,
  ]);
});

test('the messages setting rewords a constraint, and its context is in params', () => {
  const dto = dtoOf({ v: cv.IsInt({ context: { hint: 7 } }) });
  const { issues } = withPlugin({}, { messages: { isInt: 'Whole numbers only.' } }).validateSync(dto, {});
  expect(issues).toEqual([
    { path: ['v'], code: 'isInt', message: 'Whole numbers only.', params: { context: { hint: 7 } } },
  ]);
});

describe('a list where an object belongs', () => {
  test.each([
    [{ suite: [] }, 'suite: nestedValidation'],
    [{ suite: [{ name: 'A' }] }, 'suite: nestedValidation'],
    [{ rooms: [[]] }, 'rooms.0: nestedValidation'],
  ])('%j is refused', (change, expected) => {
    expect(codes(withPlugin().validateSync(Hotel, { ...hotel, ...change }))).toEqual([expected]);
  });

  test.each([[[]], ['text'], [5]])('a root of %j is refused', (input) => {
    expect(codes(withPlugin().validateSync(Hotel, input))).toEqual(['non_field_errors: invalid']);
  });

  test.each([[cv.ValidateNested({ each: true })], [[cv.IsArray(), cv.ValidateNested()]]])(
    'a list belongs under each or IsArray, without an emitted type (%#)',
    (decorators) =>
      expectAgreement(dtoOf({ v: [decorators, Type(() => Room)].flat() }), [{ v: [{ name: 'A' }] }, { v: [{}] }]),
  );
});

describe('limits', () => {
  class Node {
    @cv.ValidateNested() @Type(() => Node) next?: Node;
    @cv.Allow() any?: unknown;
    @cv.IsOptional() @cv.ValidateNested({ each: true }) @Type(() => Room) rooms?: Room[];
  }
  const deep = (open, close) => JSON.parse(`${open.repeat(20_000)}0${close.repeat(20_000)}`);
  const limited = withPlugin({}, { limits: { maxItems: 50, maxErrors: 5 } });

  test.each([
    ['nested objects', () => deep('{"next":', '}'), 'max_depth'],
    ['untyped lists', () => ({ any: deep('[', ']') }), 'max_depth'],
    ['a stray key', () => ({ stray: deep('{"a":', '}') }), 'max_depth'],
    ['a cyclic instance', () => ((node) => Object.assign(node, { next: node }))(new Node()), 'max_depth'],
  ])('hold for %s', (_, make, code) => {
    expect(codes(withPlugin().validateSync(Node, make()))).toEqual([`non_field_errors: ${code}`]);
  });

  test.each([
    [{ any: range(51) }, 'max_items'],
    [Object.fromEntries(range(51).map((key) => [key, 1])), 'max_items'],
    [{ rooms: range(10) }, 'max_errors'],
  ])('hold for items and errors (%#)', (input, code) => {
    expect(limited.validateSync(Node, input).issues.at(-1).code).toBe(code);
  });

  test('hold for an object that implicit conversion would make a huge list of', () => {
    const validator = withPlugin({ transformOptions: { enableImplicitConversion: true } });
    class Tags {
      @cv.IsString({ each: true }) tags!: string[];
    }
    expect(codes(validator.validateSync(Tags, { tags: { 999999999: 'a' } }))).toEqual(['non_field_errors: max_items']);
  });
});

describe('input at which the two libraries would throw', () => {
  const tagged = Type(() => Room, { discriminator: { property: 'kind', subTypes: [] } });
  test.each([
    [[cv.IsEmail()], '\ud800@example.org', 'v: isEmail'],
    [[cv.IsNumber({ maxDecimalPlaces: 2 })], 1e-7, 'v: isNumber'],
    [[cv.IsString(), Type(() => String)], { toString: 1 }, 'v: invalid'],
    [[cv.Allow(), Type(() => Buffer)], { length: 2 ** 40 }, 'v: invalid'],
    [[cv.Allow(), tagged], [null], 'v.0: null'],
  ])('is refused (%#)', (decorators, v, expected) => {
    expect(codes(withPlugin().validateSync(dtoOf({ v: decorators }), { v }))).toEqual([expected]);
  });

  test('no key reaches a prototype, a constructor or a method', () => {
    class Open {
      @cv.Allow() v: unknown;
      greet() {}
    }
    const keys = '"__proto__": { "bad": 1 }, "constructor": { "prototype": { "bad": 1 } }, "toString": 1';
    const { data } = withPlugin({ whitelist: false }).validateSync(
      Open,
      JSON.parse(`{ ${keys}, "greet": 1, "v": { ${keys} } }`),
    );
    expect(data).toStrictEqual(Object.assign(new Open(), { v: {} }));
    expect(data['bad'] ?? data.v['bad']).toBeUndefined();
  });
});

describe('constraints', () => {
  afterEach(() => cv.useContainer(undefined));

  test('come from the container, even one that is set after the first call', async () => {
    @cv.ValidatorConstraint({ name: 'free' })
    class Free {
      constructor(private taken = []) {}
      validate(value) {
        return !this.taken.includes(value);
      }
    }
    const [dto, validator] = [dtoOf({ v: cv.Validate(Free) }), withPlugin()];
    expect(validator.validateSync(dto, { v: 'ann' }).valid).toBe(true);
    cv.useContainer({ get: () => new Free(['ann']) });
    expect(codes(validator.validateSync(dto, { v: 'ann' }))).toEqual(['v: free']);
  });

  test('one with the name and the words of a built-in keeps its own verdict', () => {
    const validator = {
      validate: (value, args) => cv.isEmail(value, args.constraints[0]) && !value.endsWith('.test'),
      defaultMessage: () => '$property must be an email',
    };
    const dto = dtoOf({ v: cv.ValidateBy({ name: 'isEmail', constraints: [undefined], validator }) });
    return expectAgreement(dto, [{ v: 'ann@example.test' }, { v: 'ann@example.org' }]);
  });

  test('a list of choices may change after the first call', () => {
    const choices = ['a'];
    const [dto, validator] = [dtoOf({ v: cv.IsIn(choices) }), withPlugin()];
    const errorsOf = (v) => validator.validateSync(dto, { v }).errors.v;
    expect([errorsOf('a'), errorsOf('b')]).toEqual([undefined, ['v must be one of the following values: a']]);
    choices[0] = 'b';
    expect([errorsOf('a'), errorsOf('b')]).toEqual([['v must be one of the following values: b'], undefined]);
  });

  test('each runs once, as does a transform, whatever the verdict', () => {
    const calls = [];
    const spy = (name) =>
      cv.ValidateBy({ name, validator: { validate: (value) => (calls.push(name), value !== name) } });
    const dto = dtoOf({ v: [spy('b'), spy('a'), Transform(({ value }) => (calls.push('transform'), value))] });
    for (const v of ['a', 'b', 'c']) {
      withPlugin().validateSync(dto, { v });
      expect(calls.splice(0)).toEqual(['transform', 'a', 'b']);
    }
  });

  test('validateSync refuses one that is async', () => {
    const dto = dtoOf({ v: cv.ValidateBy({ name: 'slow', validator: { validate: async () => true } }) });
    expect(() => withPlugin().validateSync(dto, {})).toThrow('Dto.v: the constraint "slow" is async');
  });

  test("a parent's constraint sees transformed children, and @ValidatePromise waits", async () => {
    const Tag = dtoOf({ id: [cv.IsInt(), Type(() => Number)] });
    const tags = [cv.ArrayUnique((tag) => tag.id), cv.ValidateNested({ each: true }), Type(() => Tag)];
    await expectAgreement(dtoOf({ tags }), [{ tags: [{ id: 1 }, { id: '1' }] }, { tags: [{ id: 1 }, { id: '2' }] }]);
    const late = dtoOf({ v: [cv.IsInt(), cv.ValidatePromise(), Transform(async ({ value }) => value)] });
    await expectAgreement(late, [{ v: 'x' }]);
    expect(await (await withPlugin().validateOrThrow(late, { v: 1 })).v).toBe(1);
  });

  test('@Type may choose by the input, and @Transform may build the instance', () => {
    const dto = dtoOf({
      kind: cv.Allow(),
      chosen: [cv.ValidateNested(), Type(({ object }) => (object.kind === 'room' ? Room : Hotel))],
      built: [cv.ValidateNested(), Transform(({ obj }) => plainToInstance(Room, JSON.parse(obj.built)))],
      raw: [cv.ValidateNested(), Transform(({ obj }) => obj.raw)],
    });
    const good = { kind: 'room', chosen: { name: 'A' }, built: '{ "name": "B", "stray": 1 }', raw: { stray: 1 } };
    return expectAgreement(dto, [good, { ...good, kind: 'hotel' }, { ...good, built: '{}' }]);
  });
});

describe('calls', () => {
  test('an instance is checked as it is, and is not changed', async () => {
    const instance = plainToInstance(Hotel, { ...hotel, stray: 1, rooms: [{ name: 'A', stray: 2 }] });
    const before = copyOf(instance);
    const { data } = await withPlugin().validate(instance);
    expect(data).toEqual({ email: hotel['e-mail'], rooms: [{ name: 'A', beds: 1 }] });
    expect(data.rooms[0]).toBeInstanceOf(Room);
    expect(instance).toEqual(before);
  });

  test('initial values are made anew', () => {
    let count = 0;
    class Ticket {
      @cv.IsInt() number = ++count;
    }
    const validator = withPlugin();
    const [first, second] = range(2).map(() => validator.validateSync(Ticket, {}).data.number);
    expect(second).toBe(first + 1);
  });

  test('partial skips what was not sent, and adds no initial value', () => {
    const call = (input) => withPlugin().validateSync(Hotel, input, { partial: true });
    expect(copyOf(call({ suite: { name: 'A' } }).data)).toEqual({ suite: { name: 'A' } });
    expect(codes(call({ 'e-mail': null }))).toEqual(['email: isEmail']);
  });

  test('many, fields and unknown work', () => {
    const validator = withPlugin({ whitelist: false });
    expect(codes(validator.validateSync(Room, [{ name: 'A' }, {}], { many: true }))).toEqual(['1.name: isString']);
    expect(validator.validateSync(Room, { name: 5, beds: 2 }, { fields: ['beds'] }).data).toEqual({ beds: 2 });
    expect(codes(validator.validateSync(Room, { name: 'A', x: 1 }, { unknown: 'reject' }))).toEqual(['x: unknown']);
    const strict = withPlugin({ forbidNonWhitelisted: true });
    expect(strict.validateSync(Room, { name: 'A', x: 1 }, { unknown: 'drop' }).data).toEqual({ name: 'A', beds: 1 });
  });

  test('a parsed form is taken as it is, and the naming setting renames nothing', () => {
    const dto = dtoOf({ someList: cv.IsArray(), text: cv.IsString() });
    const validator = withPlugin({}, { naming: 'snake_case' });
    const input = { someList: ['a'], text: '' };
    expect(validator.validateSync(dto, input, { form: true }).data).toEqual(input);
    const query = new URLSearchParams('someList=a&someList=b&text=');
    expect(validator.validateSync(dto, query).data).toEqual({ someList: ['a', 'b'], text: '' });
  });

  test('methods that look like hooks are none', () => {
    class Legacy {
      @cv.IsString() name!: string;
      validate = () => false;
      validateName() {
        throw new Error('ran');
      }
      static prepare() {
        throw new Error('ran');
      }
    }
    expect(withPlugin().validateSync(Legacy, { name: 'A' }).valid).toBe(true);
  });
});

test.each([
  [{ whitelsit: true }, 'Did you mean "whitelist"?'],
  [{ transformOptions: { implicit: true } }, 'transformOptions has no option "implicit"'],
  [{ transform: false }, 'Remove transform: false'],
  [{ exceptionFactory: () => undefined }, 'validationPipeFormat()'],
  [{ errorHttpStatusCode: 422 }, 'Give FieldwiseModule a status'],
])('the options %j are refused', (options, advice) => {
  expect(() => classValidator(options as never)).toThrow(DefinitionError);
  expect(() => classValidator(options as never)).toThrow(advice);
});

test.each([[[classValidator]], [classValidator()], [[classValidator(), classValidator()]]])(
  'a wrong list of plug-ins is refused (%#)',
  (plugins) => expect(() => new Validator({ plugins: plugins as never })).toThrow(DefinitionError),
);
