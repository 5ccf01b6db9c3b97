import * as nest from '@nestjs/mapped-types';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import * as f from 'fieldwise';
import { typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { codes, dtoOf } from '../support/helpers';
import { copyOf, withPlugin } from './support';

const validator = withPlugin();
const outcome = async (dto, input, options = {}, by = validator) => {
  const result = await by.validate(dto, input, options);
  return result.valid ? copyOf(result.data) : codes(result);
};

let log = [];
beforeEach(() => void (log = []));
const lookup = (values) => (log.push(`lookup ${values}`), values.filter((value) => value.startsWith('taken')));

@f.ValidateWith(function differs(member: Member) {
  log.push('rule');
  return member.email !== member.sponsor;
})
class Member {
  @Transform(({ value }) => value.toLowerCase()) @cv.IsEmail() @f.Unique({ lookup }) email!: string;
  @cv.IsOptional() @cv.IsEmail() sponsor?: string;
}

describe('rules of fieldwise on a class of class-validator', () => {
  test('run in their phases, on values that passed', async () => {
    expect([await outcome(Member, { email: 'A' }), log]).toEqual([['email: isEmail'], []]);
    expect([await outcome(Member, { email: 'TAKEN@x.org' }), log]).toEqual([['email: unique'], ['lookup taken@x.org']]);
    expect(await outcome(Member, { email: 'A@x.org', sponsor: 'a@x.org' })).toEqual(['non_field_errors: invalid']);
    expect(await outcome(Member, { email: 'A@x.org', stray: 1 })).toEqual({ email: 'a@x.org' });
  });

  test.each([Array, Set, Map])('are batched and deferred within a parent that has none, in a %p', async (container) => {
    const Guest = dtoOf({ name: [cv.IsString(), f.Unique({ lookup, defer: true })] });
    const guests = [cv.ValidateNested({ each: true }), Type(() => Guest), Reflect.metadata('design:type', container)];
    const Party = dtoOf({ guests, size: cv.IsInt() });
    const rows = [{ name: 'ann' }, { name: 'taken' }];
    const input = { guests: container === Map ? { ...rows } : rows };
    expect([await outcome(Party, input), log]).toEqual([['size: isInt'], []]);
    expect([await outcome(Party, { ...input, size: 2 }), log]).toEqual([
      ['guests.1.name: unique'],
      ['lookup ann,taken'],
    ]);
  });

  test('hooks run, and a thrown error keeps the name of the property', async () => {
    @f.Meta({ actions: { update: { readOnly: ['code'] } } })
    class Coupon {
      @Expose({ name: 'coupon_code' }) @cv.IsString() code!: string;
      static prepare(input) {
        return input.coupon ?? input;
      }
      validateCode(code) {
        return code.toUpperCase();
      }
      validate({ code }) {
        if (code === 'OLD') throw new f.ValidationError({ code: 'Expired.' });
      }
    }
    expect(await outcome(Coupon, { coupon: { coupon_code: 'new' } })).toEqual({ code: 'NEW' });
    expect(await outcome(Coupon, { coupon: { coupon_code: 'new' } }, { partial: true })).toEqual({ code: 'NEW' });
    expect(await outcome(Coupon, { coupon_code: 'old' })).toEqual(['code: invalid']);
    expect(await outcome(Coupon, { coupon_code: 5 }, { action: 'update' }, withPlugin({ whitelist: false }))).toEqual(
      {},
    );
  });

  test('explain and trace name the constraints', async () => {
    expect(validator.explain(Member).replace(/ +/g, ' ').split('\n')).toEqual([
      'Member',
      ' 0 prepare email: @Transform',
      ' 1 field email: ClassValidatorField()',
      ' 1 field email: isEmail',
      ' 1 field email: Unique(lookup: lookup)',
      ' 1 field sponsor: ClassValidatorField()',
      ' 1 field sponsor: isEmail',
      ' 3 object rule differs',
    ]);
    const events = [];
    const trace = ({ phase, path, rule, outcome }) => events.push(`${phase} ${path} ${rule} ${outcome}`);
    await validator.validate(Member, { email: 'a@x.org', sponsor: 'b' }, { trace });
    await validator.validate(dtoOf({ v: cv.IsInt() }), { v: 1 }, { trace });
    expect(events).toEqual([
      '0  class-transformer passed',
      '1 email isEmail passed',
      '1 email Unique passed',
      '1 sponsor isEmail failed',
      '1 v isInt passed',
    ]);
  });
});

describe('fields beside constraints', () => {
  const below = (other) =>
    cv.ValidateBy({ name: 'below', validator: { validate: (v, { object }) => v < object[other] } });
  class Span {
    @below('to') @cv.IsInt() from!: number;
    @f.IntegerField({ name: 'up_to' }) @cv.IsDivisibleBy(5) @cv.IsInt() to!: number;
    @f.CharField({ required: false }) @cv.IsUppercase() unit?: string;
    @f.ListField(f.IntegerField(), { required: false }) marks?: number[];
    @f.IntegerField({ readOnly: true }) id?: number;
  }

  test('a constraint sees converted values, and is spared an absent one', async () => {
    expect(await outcome(Span, { from: 9, up_to: ' 10 ', id: 3, to: 0 })).toEqual({ from: 9, to: 10 });
    expect(await outcome(Span, { from: 1, up_to: '11', unit: ' m ' })).toEqual([
      'up_to: isDivisibleBy',
      'unit: isUppercase',
    ]);
    expect(await outcome(Span, { from: '1', up_to: 'x' })).toEqual(['from: isInt', 'up_to: invalid']);
  });

  test('@IsDefined still asks for a value that the field would let go', async () => {
    const dto = dtoOf({
      a: cv.Allow(),
      b: [f.CharField({ required: false }), cv.ValidateIf((o) => o.a), cv.IsDefined()],
    });
    expect([await outcome(dto, { a: 1 }), await outcome(dto, {})]).toEqual([['b: isDefined'], {}]);
    expect(await outcome(dto, { a: 1 }, { partial: true })).toEqual({ a: 1 });
  });

  test('requiredIf sees a property of the other kind', async () => {
    const dto = dtoOf({ isFirm: cv.IsBoolean(), vat: f.CharField({ requiredIf: (data) => data.isFirm }) });
    const all = await Promise.all([true, false, 'x'].map((isFirm) => outcome(dto, { isFirm })));
    expect(all).toEqual([['vat: required'], { isFirm: false }, ['isFirm: isBoolean']]);
  });

  test('only the fields read a form', async () => {
    const strict = withPlugin({ forbidNonWhitelisted: true });
    const form = { from: 1, up_to: '5', unit: '', 'marks[]': '3' };
    expect(await outcome(Span, form, { form: true }, strict)).toEqual({ from: 1, to: 5, marks: [3] });
    expect(await outcome(Span, { ...form, from: '1' }, { form: true })).toEqual(['from: isInt']);
  });

  test('an unknown key is reported once, and an instance is read by property', async () => {
    const instance = Object.assign(new Span(), { from: 1, to: 5, stray: 1 });
    expect(await outcome(Span, { from: 1, up_to: 5, stray: 1 }, { unknown: 'reject' })).toEqual(['stray: unknown']);
    expect(await outcome(Span, instance, { unknown: 'reject' })).toEqual(['stray: unknown']);
    expect(await outcome(Span, instance)).toEqual({ from: 1, to: 5 });
  });

  test('@ValidateNested beside a field without a class is refused', () => {
    expect(() => validator.validateSync(dtoOf({ v: [f.JSONField(), cv.ValidateNested()] }), {})).toThrow(
      'Use a NestedField',
    );
  });
});

describe('classes of both kinds nest', () => {
  const Old = dtoOf({ name: cv.IsString() });
  const New = dtoOf({
    isOn: [f.BooleanField({ name: 'on' }), Transform(({ value }) => (log.push('transform'), value))],
    old: f.NestedField(() => Old, { many: true, required: false }),
  });
  const holderOf = (...more) => dtoOf({ v: [cv.ValidateNested(), Type(() => New), ...more] });

  test('each by its own rules, and user code runs once', async () => {
    const converting = withPlugin({ transformOptions: { enableImplicitConversion: true } });
    const input = { v: { on: 'false', old: [{ name: ' A ', stray: 1 }] } };
    expect([await outcome(holderOf(), input, {}, converting), log]).toEqual([
      { v: { isOn: false, old: [{ name: ' A ' }] } },
      ['transform'],
    ]);
    expect(await outcome(holderOf(), { v: { old: [{}, 5] } })).toEqual([
      'v.on: required',
      'v.old.0.name: isString',
      'v.old.1.non_field_errors: invalid',
    ]);
  });

  test('a UnionType chooses among classes of both kinds', async () => {
    const Either = f.UnionType({ discriminator: 'kind', types: { old: () => Old, new: () => New } });
    expect(await outcome(Either, { kind: 'old', name: 5 })).toEqual(['name: isString']);
    expect(await outcome(Either, { kind: 'new', on: 'yes' })).toEqual({ isOn: true });
  });

  test("a parent's @Transform may change a field", async () => {
    const flip = Transform(({ value }) => Object.assign(value, { isOn: !value.isOn }));
    expect(await outcome(holderOf(flip), { v: { on: 'false' } })).toEqual({ v: { isOn: true } });
  });
});

describe('mapped types', () => {
  test("Nest's keep the uniqueness of a property", async () => {
    class Patch extends nest.PartialType(nest.PickType(Member, ['email'])) {}
    expect([await outcome(Patch, {}), await outcome(Patch, { email: 'taken@x.org' })]).toEqual([{}, ['email: unique']]);
  });

  test("fieldwise's keep the constraints and the class rules", async () => {
    class Patch extends f.PartialType(Member) {}
    expect(await outcome(Patch, { sponsor: 'a@x.org' })).toEqual({ sponsor: 'a@x.org' });
    expect(await outcome(Patch, { email: 'a' })).toEqual(['email: isEmail']);
    expect(await outcome(Patch, { email: 'a@x.org', sponsor: 'a@x.org' })).toEqual(['non_field_errors: invalid']);
    expect(await outcome(f.OmitType(Member, ['email'], { objectRules: false }), { sponsor: 'a' })).toEqual([
      'sponsor: isEmail',
    ]);
  });
});

describe('output', () => {
  const stored = { name: 'Ann', password: 'hash', role: 'admin', other: 1 };

  test('a class without fields writes its guarded properties', () => {
    const dto = dtoOf({ name: cv.IsString(), password: [cv.IsString(), Exclude({ toPlainOnly: true })] });
    expect(validator.serialize(dto, stored)).toEqual({ name: 'Ann' });
  });

  test('a class with fields writes no more than without the plug-in, but for @Expose', () => {
    const dto = dtoOf({ name: f.CharField(), password: cv.IsString(), role: [cv.IsString(), Expose()] });
    expect(validator.serialize(dto, stored)).toEqual({ name: 'Ann', role: 'admin' });
  });
});

test('save creates and updates a row with its children', async () => {
  @Entity()
  class Band {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { unique: true }) name!: string;
    @OneToMany(() => Song, (song) => song.band) songs!: Song[];
  }
  @Entity()
  class Song {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') title!: string;
    @ManyToOne(() => Band, (band) => band.songs) band!: Band;
  }
  class SongDto {
    @cv.IsString() title!: string;
  }
  @f.Meta({ model: Band })
  class BandDto {
    @cv.IsString() @f.Unique() name!: string;
    @cv.ValidateNested() @Type(() => SongDto) songs!: SongDto[];
  }
  const database = await new DataSource({ type: 'sqljs', entities: [Band, Song], synchronize: true }).initialize();
  const saver = withPlugin({}, { store: typeormStore(database) });
  const save = async (input, options = {}) => saver.save(await saver.validateOrThrow(BandDto, input, options));

  const instance = await save({ name: 'Owls', songs: [{ title: 'Dusk' }] });
  expect(await outcome(BandDto, { name: 'Owls' }, {}, saver)).toEqual(['name: unique']);
  await save({ name: 'Owls', songs: [{ id: 1, title: 'Dawn' }, { title: 'Noon' }] }, { instance });
  expect(await database.query('SELECT title, bandId FROM song ORDER BY id')).toEqual([
    { title: 'Dawn', bandId: 1 },
    { title: 'Noon', bandId: 1 },
  ]);
  await database.destroy();
});

test("a union's tag is no stray in a member that does not declare it", async () => {
  const Cat = dtoOf({ name: cv.IsString() });
  const Pet = f.UnionType({ discriminator: 'type', types: { cat: () => Cat } });
  const strict = withPlugin({ forbidNonWhitelisted: true });
  expect(codes(await strict.validate(Pet, { type: 'cat', name: 'Tom', age: 3 }))).toEqual(['age: whitelistValidation']);
});
