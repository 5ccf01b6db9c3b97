import { Exclude } from 'class-transformer';
import {
  CharField,
  DefinitionError,
  explain,
  NestedField,
  serialize,
  SerializerMethodField,
  Validator,
} from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, EntitySchema, ManyToOne, PrimaryGeneratedColumn as Id } from 'typeorm';
import { codes } from '../../support/helpers';
import { onDatabase } from './on-database';

@Entity()
class Land {
  @orm.PrimaryColumn() iso!: string;
  @Column('blob', { select: false, nullable: true }) flag!: Buffer;
}
@Entity()
class Person {
  @Id() id!: number;
  @Column() name!: string;
  @Column({ select: false, default: '' }) password!: string;
  @Exclude() get token() {
    return 'token';
  }
  get initial() {
    return this.name[0];
  }
}
@Entity()
class Letter {
  @Id() id!: number;
  @Column({ nullable: true }) landIso!: string;
  @ManyToOne(() => Land) land;
  @Column({ nullable: true }) sentBy!: number;
  @Column({ default: 77 }) senderId!: number;
  @ManyToOne(() => Person) @orm.JoinColumn({ name: 'sentBy' }) sender;
  @ManyToOne(() => Person, { lazy: true }) reader;
  @orm.RelationId((letter: Letter) => letter.reader) readBy!: number;
  @Column(() => class Empty {}) extras;
}

const withLetters = (work) =>
  onDatabase('sqljs', [Land, Person, Letter], async (on) => {
    await on.manager.save(Person, [{ name: 'Ann' }, { name: 'Bo' }]);
    await on.manager.save(Land, { iso: 'no' });
    await work(on);
  });

test('a foreign key is the column that the relation joins by, whatever it is called', () =>
  withLetters(async ({ manager, create, check, output }) => {
    const Columns = ModelSerializer(Letter, { fields: ['landIso', 'sentBy', 'senderId'] });
    expect(await check(Columns, { landIso: 'xx', sentBy: 9, senderId: 9 })).toEqual([
      'landIso: does_not_exist',
      'sentBy: does_not_exist',
    ]);
    await create(Columns, { landIso: 'no', sentBy: 2 });
    expect(
      output(ModelSerializer(Letter, { fields: ['land', 'sender'] }), await manager.findOneBy(Letter, { id: 1 })),
    ).toEqual({ land: 'no', sender: 2 });
  }));

test('a lazy relation stays a promise, and a @RelationId follows it', () =>
  withLetters(async ({ manager, validator, create, patch, output }) => {
    const Dto = ModelSerializer(Letter, { fields: ['reader', 'readBy'] });
    expect(output(Dto, await create(Dto, { reader: 1, readBy: 2 }))).toEqual({ reader: 1, readBy: 1 });
    const letter = await manager.findOneBy(Letter, { id: 1 });
    await validator.loadRelations(Dto, letter);
    expect(await letter.reader.then(({ name }) => name)).toBe('Ann');
    await patch(Dto, letter, { reader: 2 });
    expect([output(Dto, letter), await letter.reader.then(({ name }) => name)]).toEqual([
      { reader: 2, readBy: 2 },
      'Bo',
    ]);
  }));

test('a relation that was set by its key is still loaded when it is written out', () =>
  withLetters(async ({ validator, output }) => {
    const Dto = ModelSerializer(Letter, { fields: ['sender'], depth: 1 });
    const letter = await validator.save(await validator.validateOrThrow(Dto, {}), { extra: { sender: 2 } });
    await validator.loadRelations(Dto, letter);
    expect(output(Dto, letter)).toEqual({ sender: { id: 2, name: 'Bo' } });
  }));

test('__all__ and depth pass over an empty embedded class, and a hidden column that no field fits', () => {
  const Dto = ModelSerializer(Letter, { exclude: ['reader', 'sender'], depth: 1 });
  expect(serialize(Dto, { id: 1, land: { iso: 'no' } })).toEqual({
    id: 1,
    landIso: null,
    sentBy: null,
    land: { iso: 'no' },
  });
});

test('fields may name a getter or a declared field, in their order, but nothing else', () => {
  class Dto extends ModelSerializer(Person, { fields: ['shout', 'initial', 'token', 'name'] }) {
    @SerializerMethodField() shout;
    static getShout({ name }) {
      return name.toUpperCase();
    }
  }
  expect(JSON.stringify(serialize(Dto, Object.assign(new Person(), { name: 'Ann' })))).toBe(
    '{"shout":"ANN","initial":"A","name":"Ann"}',
  );
  expect(() => explain(ModelSerializer(Person, { fields: ['shout'] }))).toThrow('fields names "shout"');
  expect(() => ModelSerializer(Person, { exclude: 'password' })).toThrow('exclude must be a list');
  expect(() =>
    ModelSerializer(Person, { fields: ['name'], overrides: { name: { unique: { deffer: true } } } }),
  ).toThrow(DefinitionError);
});

test('a field that is declared over a hidden column is write-only, unless it says otherwise', () => {
  const written = (options) => {
    class Dto extends ModelSerializer(Person, { fields: ['name'] }) {
      @CharField({ source: 'password', ...options }) secret;
    }
    return serialize(Dto, { name: 'Ann', password: 'hash' }).secret;
  };
  expect([{}, { writeOnly: false }, { readOnly: true }].map(written)).toEqual([undefined, 'hash', 'hash']);
});

test('columns that are added after the class was defined count, and a constructor may need its input', async () => {
  @Entity()
  class Crate {
    @Column() label: string;
    constructor({ label }) {
      this.label = label;
    }
  }
  const Dto = ModelSerializer(Crate, { fields: '__all__' });
  Id()(Crate.prototype, 'id');
  await onDatabase(
    'sqljs',
    [Crate],
    async ({ create, output }) => expect(output(Dto, await create(Dto, { label: 'a' }))).toEqual({ label: 'a', id: 1 }),
    { entitySkipConstructor: true },
  );
});

test('a child whose composite key holds a relation is found by that relation', async () => {
  @Entity()
  class Trip {
    @Id() id!: number;
    @Column({ default: '' }) name!: string;
    @orm.OneToMany(() => Stop, (stop) => stop.trip) stops;
  }
  @Entity()
  class Stop {
    @orm.PrimaryColumn() partOf!: number;
    @orm.PrimaryColumn() landIso!: string;
    @ManyToOne(() => Trip, (trip) => trip.stops) @orm.JoinColumn({ name: 'partOf' }) trip;
    @ManyToOne(() => Land) land;
    @Column() nights!: number;
  }
  const StopDto = ModelSerializer(Stop, { fields: ['land', 'nights'] });
  class Dto extends ModelSerializer(Trip, { fields: ['name'] }) {
    @NestedField(() => StopDto, { many: true }) stops;
  }
  await onDatabase('sqljs', [Land, Trip, Stop], async ({ manager, create, patch }) => {
    await manager.save(Land, [{ iso: 'no' }, { iso: 'se' }]);
    await create(Dto, { stops: [{ land: 'no', nights: 1 }] });
    await patch(Dto, await manager.findOneBy(Trip, { id: 1 }), {
      stops: [
        { land: 'no', nights: 4 },
        { land: 'se', nights: 2 },
      ],
    });
    expect(await manager.find(Stop)).toEqual([
      { partOf: 1, landIso: 'no', nights: 4 },
      { partOf: 1, landIso: 'se', nights: 2 },
    ]);
  });
});

test('hyperlinked adds the url, and takes and writes links for relations', () =>
  withLetters(async ({ dataSource }) => {
    const urls = {
      reverse: (view, key) => `/${view}/${key}`,
      resolve: (view, url) => url.startsWith(`/${view}/`) && url.split('/')[2],
    };
    const validator = new Validator({ store: typeormStore(dataSource), urls });
    const Dto = ModelSerializer(Letter, {
      fields: ['sender'],
      hyperlinked: true,
      overrides: { url: { viewName: 'mail' } },
    });
    expect(codes(await validator.validate(Dto, { sender: '/land-detail/no' }))).toEqual(['sender: incorrect_match']);
    const saved = await validator.save(await validator.validateOrThrow(Dto, { sender: '/person-detail/2' }));
    expect(validator.serialize(Dto, saved)).toEqual({ url: '/mail/1', sender: '/person-detail/2' });
    expect(
      validator.serialize(ModelSerializer(Person, { fields: '__all__', hyperlinked: true }), saved.sender),
    ).toEqual({ url: '/person-detail/2', name: 'Bo' });
  }));

test('an EntitySchema is a model like a class, also under the scopes setting', async () => {
  const id = { type: Number, primary: true, generated: true };
  const Shop = new EntitySchema({
    name: 'Shop',
    columns: { id, owner: { type: String }, name: { type: String, length: 5 } },
    relations: { goods: { type: 'one-to-many', target: 'Good', inverseSide: 'shop' } },
    uniques: [{ columns: ['owner', 'name'] }],
  });
  const Good = new EntitySchema({
    name: 'Good',
    columns: { id, sku: { type: String, unique: true }, added: { type: Date, createDate: true } },
    relations: { shop: { type: 'many-to-one', target: 'Shop', nullable: false } },
  });
  const GoodDto = ModelSerializer(Good, { exclude: ['added'], depth: 1 });
  const Sku = ModelSerializer(Good, { fields: ['id', 'sku'] });
  class ShopDto extends ModelSerializer(Shop, { fields: ['name'] }) {
    @NestedField(() => Sku, { many: true, required: false }) goods;
  }
  await onDatabase('sqljs', [Shop, Good], async ({ dataSource }) => {
    const validator = new Validator({
      store: typeormStore(dataSource),
      scopes: [[Shop, (info) => ({ owner: info.context.user })]],
    });
    const check = async (user, Dto, input, options = {}) =>
      codes(await validator.validate(Dto, input, { context: { user }, ...options }));
    const shop = await validator.save(
      await validator.validateOrThrow(ShopDto, { name: 'a', goods: [{ sku: 'x' }] }, { context: { user: 'ann' } }),
    );
    expect([
      await check('ann', ShopDto, { name: 'a' }),
      await check('bob', ShopDto, { name: 'a' }),
      await check('bob', ShopDto, { name: 'too long' }),
    ]).toEqual([['non_field_errors: unique'], [], ['name: max_length']]);
    expect(await check('ann', ShopDto, { name: 'a', goods: [{ id: 1, sku: 'x' }] }, { instance: shop })).toEqual([]);
    expect(await check('bob', GoodDto, { sku: 'x', shop: shop.id })).toEqual(['sku: unique', 'shop: does_not_exist']);
    await validator.loadRelations(GoodDto, shop.goods, { context: { user: 'ann' } });
    expect(validator.serialize(GoodDto, shop.goods[0])).toEqual({
      id: 1,
      sku: 'x',
      shop: { id: 1, owner: 'ann', name: 'a' },
    });
  });
});

test("TypeORM's own operators are refused in a condition", () =>
  withLetters(async ({ check }) => {
    for (const scope of [
      () => ({ name: orm.Not('x') }),
      () => ({ id: orm.In([1]) }),
      () => new orm.Brackets(() => undefined),
    ]) {
      await expect(
        check(ModelSerializer(Letter, { fields: ['sender'], overrides: { sender: { scope } } }), { sender: 1 }),
      ).rejects.toThrow(DefinitionError);
    }
  }));
