import { is, SlugRelatedField, PrimaryKeyRelatedField, Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, PrimaryGeneratedColumn as Id } from 'typeorm';
import { DATABASES } from '../../support/databases';
import { codes, dtoOf, refusalOf } from '../../support/helpers';
import { onDatabase } from './on-database';

class Grams {
  constructor(readonly count: number) {}
}
const hundredths = { to: (value) => value && Math.round(value * 100), from: (stored) => stored && stored / 100 };

@Entity()
@orm.Unique(['code', 'fee'])
class Parcel {
  @Id() id!: number;
  @Column({ default: '' }) code!: string;
  @Column('decimal', { precision: 24, scale: 2, default: 0 }) value!: number;
  @Column('date', { nullable: true }) due!: Date;
  @Column('int', { default: 250, transformer: hundredths }) fee!: number;
  @Column('int', { nullable: true, transformer: hundredths }) tip!: number | null;
  @Column('int', {
    nullable: true,
    transformer: { to: (weight) => weight?.count, from: (count) => count && new Grams(count) },
  })
  weight!: Grams;
}
const ParcelDto = ModelSerializer(Parcel, { exclude: ['id'] });

// The checks run these in time zones on both sides of Greenwich.
describe.each(DATABASES)('values on %s', (type) => {
  test('data has the types that the entity declares, and the wire does not change with them', () =>
    onDatabase(
      type,
      [Parcel],
      async ({ manager, validator, patch, output }) => {
        const input = { code: 'a', value: '12.50', due: '2024-03-01', fee: 1.25, tip: 0.5, weight: 40 };
        const data = await validator.validateOrThrow(ParcelDto, input);
        const held = {
          code: 'a',
          value: 12.5,
          due: new Date('2024-03-01T00:00:00Z'),
          fee: 1.25,
          tip: 0.5,
          weight: new Grams(40),
        };
        expect({ ...data }).toStrictEqual(held);
        expect((await validator.validate(data, { instance: { id: 0 } })).data).toEqual(data);
        const saved = await validator.save(data);
        const stored = () => manager.findOneBy(Parcel, { id: saved.id });
        expect(saved).toMatchObject(held);
        expect([output(ParcelDto, saved), output(ParcelDto, await stored())]).toEqual([input, input]);
        await patch(ParcelDto, saved, { due: '2023-12-31' });
        expect([(await stored()).due, await manager.query('SELECT fee FROM parcel')]).toEqual([
          '2023-12-31',
          [{ fee: 125 }],
        ]);
      },
      type === 'mariadb' ? { dateStrings: ['DATE'] } : {},
    ));

  test("a number that would lose digits is refused, and a default completes a key in the entity's unit", () =>
    onDatabase(type, [Parcel], async ({ create, check }) => {
      await create(ParcelDto, { code: 'a' });
      expect(await check(ParcelDto, [{ value: '12345678901234567890.12' }, { code: 'a' }], { many: true })).toEqual([
        '0.value: overflow',
        '1.non_field_errors: unique',
      ]);
    }));
});

if (DATABASES.includes('postgres'))
  test('days in an array, times with an offset and jsonb keep their values on PostgreSQL', async () => {
    @Entity()
    class Shift {
      @Id() id!: number;
      @Column('date', { array: true }) days!: string[];
      @Column('timetz') starts!: string;
      @Column('jsonb', { unique: true }) rule!: object;
    }
    const Dto = ModelSerializer(Shift, { exclude: ['id'] });
    await onDatabase('postgres', [Shift], async ({ manager, create, check, output }) => {
      const input = { days: ['2024-03-01'], starts: '09:30:00-03:30', rule: { b: 1, a: 2 } };
      await create(Dto, [input, { days: [], starts: '09:30', rule: {} }], { many: true });
      const stored = await manager.find(Shift, { order: { id: 'ASC' } });
      expect(stored.map((row) => output(Dto, row))).toMatchObject([input, { starts: '09:30:00+00:00' }]);
      expect(await check(Dto, { ...input, rule: { a: 2, b: 1 } })).toEqual(['rule: unique']);
    });
  });

if (DATABASES.includes('mariadb'))
  test("MariaDB's own sizes, character sets, booleans and zones give no silent result", async () => {
    @Entity()
    class Stall {
      @Id() id!: number;
      @Column('decimal', { scale: 2, nullable: true }) rent!: string;
      @Column({ charset: 'utf8mb3', unique: true }) sign!: string;
      @Column('tinyint', { default: 1 }) open!: boolean;
      @Column('date', { nullable: true }) since!: string;
    }
    const Dto = ModelSerializer(Stall, { exclude: ['id'] });
    await onDatabase(
      'mariadb',
      [Stall],
      async ({ dataSource, validator, create, check }) => {
        expect(
          codes(await new Validator().validate(Dto, { rent: '1.25', sign: 'a' }, { store: typeormStore(dataSource) })),
        ).toEqual(['rent: max_decimal_places']);
        expect(await refusalOf(create(Dto, { sign: 'fish 🐟' }))).toBe('non_field_errors: overflow');

        await create(
          Dto,
          [
            { sign: 'a', since: '2024-03-01' },
            { sign: 'b', open: false },
          ],
          { many: true },
        );
        const Picks = dtoOf({ stall: PrimaryKeyRelatedField({ model: Stall, scope: () => ({ open: true }) }) });
        expect(await check(Picks, [{ stall: 1 }, { stall: 2 }], { many: true })).toEqual(['1.stall: does_not_exist']);
        expect((await validator.validateOrThrow(Picks, { stall: 1 })).stall.since).toBe('2024-03-01');
      },
      { charset: 'utf8mb4', timezone: '+14:00' },
    );
  });

if (DATABASES.includes('mariadb'))
  test('on MariaDB, a text that a latin1 column cannot hold is in no row', async () => {
    @Entity()
    class Shop {
      @Id() id!: number;
      @Column({ charset: 'latin1', unique: true }) name!: string;
    }
    await onDatabase(
      'mariadb',
      [Shop],
      async ({ dataSource, create, check }) => {
        const Dto = ModelSerializer(Shop, { fields: ['name'] });
        await create(Dto, { name: 'é€' });
        expect(await check(Dto, [{ name: 'Ж' }, { name: 'é€' }], { many: true })).toEqual(['1.name: unique']);
        expect(await refusalOf(create(Dto, { name: 'Ж' }))).toBe('non_field_errors: overflow');
        const finds = async (name) =>
          (await check(dtoOf({ shop: PrimaryKeyRelatedField({ model: Shop, scope: () => ({ name }) }) }), { shop: 1 }))
            .length === 0;
        const found = await Promise.all(['Ж', is.in(['Ж', 'é€']), is.not('🐟'), is.lt('Ж'), is.gt('Ж')].map(finds));
        expect(found).toEqual([false, true, true, true, false]);
        const order = ['name', 'id'].map((property) => ({ property, descending: false }));
        expect(await typeormStore(dataSource).list({ model: Shop, where: {}, order, after: ['Ж', 1] })).toBeUndefined();
      },
      { charset: 'utf8mb4' },
    );
  });

test.each(DATABASES)(
  'on %s, any stored double is a position in a list, and no text is one among arrays',
  async (type) => {
    @Entity()
    class Star {
      @Id() id!: number;
      @Column('double precision') mass!: number;
      @Column('int', { array: type === 'postgres', nullable: true }) rings!: never;
    }
    await onDatabase(type, [Star], async ({ dataSource, manager }) => {
      await manager.insert(
        Star,
        [1e-305, 1e301, 1.7e308].map((mass) => ({ mass })),
      );
      const listAfter = (first, after = undefined) => {
        const order = [first, 'id'].map((property) => ({ property, descending: false }));
        return typeormStore(dataSource).list({ model: Star, where: {}, order, after });
      };
      const rest = await Promise.all((await listAfter('mass')).map(({ position }) => listAfter('mass', position)));
      expect(rest.map(({ length }) => length)).toEqual([2, 1, 0]);
      expect(await listAfter('rings', ['x', 1])).toBeUndefined();
    });
  },
);

test('a refused save blames the row of a sheet by its index in the input', async () => {
  @Entity()
  class Word {
    @Id() id!: number;
    @Column({ unique: true }) text!: string;
  }
  await onDatabase('sqljs', [Word], async ({ validator, manager }) => {
    const rows = ['', 'free', 'taken'].map((text) => ({ text }));
    const data = await validator.validateOrThrow(ModelSerializer(Word, { fields: ['text'] }), rows, {
      many: true,
      form: true,
    });
    await manager.insert(Word, { text: 'taken' });
    expect(await refusalOf(validator.save(data))).toBe('2.text: unique');
  });
});

test('each key into a view finds its own row', async () => {
  @orm.ViewEntity({ expression: "SELECT 'kg' AS unit UNION SELECT 'lb'" })
  class Units {
    @orm.ViewColumn() unit!: string;
  }
  await onDatabase('sqljs', [Units], async ({ validator }) => {
    const Dto = dtoOf({ units: SlugRelatedField({ model: Units, slugField: 'unit', many: true }) });
    expect((await validator.validateOrThrow(Dto, { units: ['lb', 'kg'] })).units).toEqual([
      { unit: 'lb' },
      { unit: 'kg' },
    ]);
  });
});
