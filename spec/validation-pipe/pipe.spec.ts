import { Logger, ValidationPipe as NestPipe } from '@nestjs/common';
import { PartialType as NestPartialType } from '@nestjs/mapped-types';
import * as transformer from 'class-transformer';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import {
  CharField,
  configure,
  DefinitionError,
  IntegerField,
  ListField,
  NestedField,
  PartialType,
  Unique,
  ValidateWith,
} from 'fieldwise';
import { ValidationPipe } from 'fieldwise/validation-pipe';
import { copyOf } from '../class-validator/support';
import { answerOf, bodyOf, outcomeOf } from './support';

const STRICT = { whitelist: true, transform: true };
const treeOf = (dto, input, options = {}) =>
  new ValidationPipe({
    ...STRICT,
    validationError: { target: false },
    exceptionFactory: (errors) => errors,
    ...options,
  })
    .transform(input, bodyOf(dto))
    .catch((errors) => errors);

async function expectAsNest(dto, inputs, options = {}, metadata = bodyOf(dto)) {
  for (const input of inputs) {
    const outcomeWith = (Pipe) => outcomeOf(new Pipe(options), copyOf(input), metadata);
    expect(await outcomeWith(ValidationPipe)).toEqual(await outcomeWith(NestPipe));
  }
}

afterEach(() => {
  configure({});
  jest.restoreAllMocks();
});

test('a subclass that sets the options for each parameter has them kept apart, from the first call on', async () => {
  class Plain {
    @cv.IsString({ groups: ['left'] }) left!: string;
    @cv.IsString({ groups: ['right'] }) right!: string;
  }
  @ValidateWith(() => true)
  class Ruled extends Plain {}
  class ByGroup extends ValidationPipe {
    transform(value, metadata) {
      this.validatorOptions.groups = [metadata.data];
      return super.transform(value, metadata);
    }
  }
  const pipe = new ByGroup();
  const calls = [Plain, Ruled].flatMap((dto) => ['left', 'right'].map((data) => answerOf(pipe, dto, {}, { data })));
  expect((await Promise.all(calls)).map((messages) => messages.join().split(' must be a string')[0])).toEqual([
    'left',
    'right',
    'left',
    'right',
  ]);
});

describe("on class-validator's classes", () => {
  class Line {
    @Transform(({ value }) => value.trim(), { toClassOnly: true }) @cv.Length(1, 9) sku!: string;
  }
  class Order {
    @cv.ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
  }

  test.each([STRICT, { whitelist: true }, {}])('plain data never reaches the slow code under %j', async (options) => {
    const slow = [jest.spyOn(NestPipe.prototype, 'transform'), jest.spyOn(NestPipe.prototype as never, 'validate')];
    const pipe = new ValidationPipe(options);
    await answerOf(pipe, Order, {});
    for (const spy of slow) spy.mockClear();
    expect(await answerOf(pipe, Order, { lines: [{ sku: 'a' }] })).toEqual({ lines: [{ sku: 'a' }] });
    expect(await answerOf(pipe, Order, { lines: [{ sku: ' ' }] })).toEqual([
      expect.stringMatching(/^lines\.0\.sku must be longer/),
    ]);
    expect(slow.map((spy) => spy.mock.calls)).toEqual([[], []]);
  });

  test('single parameters, and an enum as a type, are treated as in Nest', async () => {
    for (const metatype of [Number, Boolean, String, Date, Array, { On: 'on' }, undefined])
      for (const transform of [true, false])
        await expectAsNest(metatype, ['7', 'true', null], { transform }, { type: 'query', data: 'key', metatype });
  });

  test('what crashes the libraries or a transform crashes alike', async () => {
    class Base {
      get total() {
        return 1;
      }
    }
    class Odd extends Base {
      @cv.IsOptional() @cv.IsEmail() email?: string;
      @cv.Allow() @Type(() => String) text?: string;
    }
    await expectAsNest(Odd, [{ total: 2 }, { email: '\ud800@b.co' }, { text: { toString: 1 } }], STRICT);
    await expectAsNest(Order, [{ lines: [{ sku: 1 }] }], STRICT);
  });

  test('@ValidatePromise waits for the value', async () => {
    class Late {
      @Transform(({ value }) => Promise.resolve(value)) @cv.ValidatePromise() @cv.IsInt() count!: Promise<number>;
      @cv.IsString() name!: string;
    }
    await expectAsNest(Late, [{ count: 'x' }, { count: 1 }], STRICT);
  });

  test('the async constraints of all properties run at the same time', async () => {
    let arrive;
    const met = new Promise((resolve) => (arrive = resolve));
    class Pair {
      @cv.ValidateBy({ name: 'waits', validator: { validate: () => met } }) left!: number;
      @cv.ValidateBy({ name: 'arrives', validator: { validate: async () => (arrive(true), true) } }) right!: number;
    }
    expect(await answerOf(new ValidationPipe(), Pair, { left: 1 })).toEqual({ left: 1 });
  });

  test("a @Transform function gets an option of the application's own", async () => {
    class Stamped {
      @Transform(({ options }) => options['stamp']) @cv.Allow() stamp!: number;
    }
    await expectAsNest(Stamped, [{ stamp: 0 }], { ...STRICT, transformOptions: { stamp: 7 } });
  });

  test('validatorPackage and transformerPackage do the work', async () => {
    const validatorPackage = { validate: async () => [{ property: 'lines', constraints: { own: 'Mine.' } }] };
    expect(await answerOf(new ValidationPipe({ validatorPackage }), Order, {})).toEqual(['Mine.']);
    const build = () => Object.assign(new Order(), { mine: true });
    const transformerPackage = { ...transformer, plainToInstance: build, plainToClass: build };
    expect(await answerOf(new ValidationPipe({ transform: true, transformerPackage }), Order, {})).toEqual({
      mine: true,
    });
  });

  test("fieldwise's mapped types keep the constraints", async () => {
    class Change extends PartialType(Line) {}
    expect(await answerOf(new ValidationPipe(STRICT), Change, {})).toEqual({});
    expect(await answerOf(new ValidationPipe(STRICT), Change, { sku: '' })).toHaveLength(1);
  });
});

describe("with fieldwise's decorators", () => {
  const findTaken = jest.fn(async (emails) => emails.filter((email) => email === 'ann@example.org'));
  let transforms = 0;

  @ValidateWith((member) => member.sponsor !== member.email || 'Name someone else.')
  class Member {
    @Transform(({ value }) => (transforms++, value.trim()), { toClassOnly: true })
    @cv.IsEmail(undefined, { context: { hint: 1 } })
    @Unique({ lookup: findTaken, message: 'Taken.' })
    email!: string;
    @cv.IsOptional() @cv.IsEmail() sponsor?: string;
  }
  class Team {
    @cv.IsString() name!: string;
    @cv.ValidateNested({ each: true }) @Type(() => Member) members!: Member[];
  }
  class Seats {
    @cv.IsString() room!: string;
    @IntegerField({ minValue: 1, default: 1 }) seatCount!: number;
    @IntegerField({ readOnly: true }) price!: number;
    @ListField(IntegerField(), { required: false }) rows?: number[];
  }
  const members = [{ email: ' ann@example.org' }, { email: 'x' }, { email: 'b@example.org', sponsor: 'b@example.org' }];

  test('their errors join the tree, after one look-up and one run of each transform', async () => {
    findTaken.mockClear();
    transforms = 0;
    const [name, { children }] = await treeOf(Team, { members });
    expect(name).toBeInstanceOf(cv.ValidationError);
    expect(name).toEqual({ property: 'name', children: [], constraints: { isString: 'name must be a string' } });
    expect(children).toMatchObject([
      { property: '0', children: [{ property: 'email', value: 'ann@example.org', constraints: { unique: 'Taken.' } }] },
      { property: '1', children: [{ property: 'email', value: 'x', contexts: { isEmail: { hint: 1 } } }] },
      { property: '2', children: [], constraints: { invalid: 'Name someone else.' } },
    ]);
    expect([findTaken.mock.calls.length, transforms]).toEqual([1, 3]);
  });

  test('the default answer says where each message belongs', async () => {
    const pipe = new ValidationPipe({ ...STRICT, forbidNonWhitelisted: true });
    expect(await answerOf(pipe, Team, { members, extra: 1 })).toEqual([
      'property extra should not exist',
      'name must be a string',
      'members.0.email: Taken.',
      'members.1.email must be an email',
      'members.2: Name someone else.',
    ]);
    expect(await answerOf(pipe, Member, members[2])).toEqual(['Name someone else.']);
    expect(await treeOf(Member, members[2])).toMatchObject([{ property: 'non_field_errors' }]);
  });

  test('two rules that fail with one code both show', async () => {
    class Word {
      @cv.IsString() @ValidateWith(() => 'One.') @ValidateWith(() => 'Two.') text!: string;
    }
    expect((await treeOf(Word, { text: '' }))[0].constraints).toEqual({ invalid: 'One.', invalid2: 'Two.' });
  });

  test('a class with rules alone follows transform and whitelist, which are off by default', async () => {
    const input = () => ({ email: ' b@example.org', extra: 1 });
    const dataWith = (options) => answerOf(new ValidationPipe(options), Member, input());
    expect(await dataWith({})).toStrictEqual(input());
    expect(await dataWith({ whitelist: true })).toStrictEqual({ email: 'b@example.org', sponsor: undefined });
    expect(await dataWith({ transform: true })).toStrictEqual(
      Object.assign(new Member(), { email: 'b@example.org', extra: 1 }),
    );
  });

  test('a class with fields always gives their values, under the settings of configure', async () => {
    configure({ naming: 'snake_case' });
    const pipe = new ValidationPipe();
    const data = await answerOf(pipe, Seats, { room: 'A', seat_count: '2', price: 0 });
    expect([data.constructor, data]).toEqual([Seats, { room: 'A', seatCount: 2 }]);
    expect(await answerOf(pipe, Seats, { seat_count: 0 })).toEqual([
      'room must be a string',
      expect.stringMatching(/^seat_count: /),
    ]);
    expect(await answerOf(pipe, Seats, { room: 'A', rows: '3' }, { type: 'query' })).toEqual({
      room: 'A',
      seatCount: 1,
      rows: [3],
    });
  });

  test('a class with nothing but fields is validated too', async () => {
    class Party {
      @CharField() host!: string;
      @NestedField(() => Member, { many: true, required: false }) guests?: Member[];
    }
    const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true });
    expect(await answerOf(pipe, Party, { host: ' Bo ' })).toEqual({ host: 'Bo' });
    expect(await answerOf(pipe, Party, { guests: members.slice(0, 2), extra: 1 })).toEqual([
      'property extra should not exist',
      expect.stringMatching(/^host: /),
      'guests.0.email: Taken.',
      'guests.1.email must be an email',
    ]);
  });

  test.each([[[{ email: 'b@example.org' }]], ['text'], [7]])('%j in place of the object is refused', async (input) => {
    expect(await treeOf(Member, input)).toMatchObject([
      { property: 'non_field_errors', constraints: { invalid: expect.any(String) } },
    ]);
  });

  test('the limits hold', async () => {
    configure({ limits: { maxItems: 2 } });
    expect(await treeOf(Team, { name: 'A', members })).toMatchObject([{ property: 'non_field_errors' }]);
  });

  test("a subclass's validate sees the instance, and its changes and options count", async () => {
    class Draft {
      @cv.IsEmail(undefined, { always: true }) @Unique({ lookup: findTaken, message: 'Taken.' }) email!: string;
      @cv.IsString({ groups: ['final'] }) title?: string;
    }
    class Lowering extends ValidationPipe {
      validate(object, options) {
        object.email = object.email.toLowerCase();
        return super.validate(object, { ...options, groups: ['draft'] });
      }
    }
    expect(await answerOf(new Lowering(STRICT), Draft, { email: 'ANN@example.org' })).toEqual(['email: Taken.']);
    expect(await answerOf(new Lowering(STRICT), Draft, { email: 'B@example.org' })).toEqual({ email: 'b@example.org' });
  });

  test('they run in a class that a @Type function picks by the input', async () => {
    class Holder {
      @cv.ValidateNested() @Type(({ object }) => (object.kind === 'member' ? Member : Seats)) held!: object;
    }
    const pipe = new ValidationPipe({ transform: true });
    expect(await answerOf(pipe, Holder, { kind: 'member', held: members[0] })).toEqual(['held.email: Taken.']);
    expect(await answerOf(pipe, Holder, { held: { room: 'A', seatCount: '2', price: 0 } })).toEqual({
      held: { room: 'A', seatCount: 2 },
    });
  });

  test("Nest's mapped types keep @Unique, and what they drop is logged once", async () => {
    const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation();
    class Change extends NestPartialType(Member) {}
    const pipe = new ValidationPipe(STRICT);
    expect(await answerOf(pipe, Change, members[0])).toEqual(['email: Taken.']);
    expect(await answerOf(pipe, Change, {})).toEqual({});
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/drop the class rules of Member/)]]);
  });

  test('another validatorPackage is refused', async () => {
    const pipe = new ValidationPipe({ validatorPackage: { validate: async () => [] } });
    await expect(answerOf(pipe, Member, members[0])).rejects.toThrow(DefinitionError);
  });
});
