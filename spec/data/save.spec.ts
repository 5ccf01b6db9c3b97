import { Controller } from '@nestjs/common';
import { NestedField, SlugRelatedField, ValidationError, Validator, VersionField } from 'fieldwise';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryGeneratedColumn as Id } from 'typeorm';
import { DATABASES, openDatabase } from '../support/databases';
import { range, refusalOf } from '../support/helpers';
import { serve } from '../support/nest';

@Entity()
class Farm {
  @Id() id!: number;
  @Column({ default: 0 }) births!: number;
  @orm.DeleteDateColumn() closedAt?: Date;
  @OneToMany(() => Goat, (goat) => goat.farm) goats;
  @OneToMany(() => Diary, (diary) => diary.farm) diaries;
}
@Entity()
@orm.Unique(['id', 'farmId'])
class Barn {
  @Id() id!: number;
  @Column() farmId!: number;
}
@Entity()
class Trait {
  @Id() id!: number;
  @Column({ length: 20, unique: true }) name!: string;
}
@Entity()
class Goat {
  @Id() id!: number;
  @Column({ length: 20, default: '' }) name!: string;
  @Column() farmId!: number;
  @orm.VersionColumn() version!: number;
  @orm.UpdateDateColumn() updatedAt!: Date;
  @ManyToOne(() => Farm, (farm) => farm.goats, { nullable: false }) @JoinColumn({ name: 'farmId' }) farm;
  @ManyToOne(() => Barn)
  @JoinColumn([
    { name: 'barnId', referencedColumnName: 'id' },
    { name: 'farmId', referencedColumnName: 'farmId' },
  ])
  barn;
  @ManyToOne(() => Goat) mother;
  @orm.ManyToMany(() => Trait) @orm.JoinTable() traits;
  badge?: string;
}
@Entity()
class Diary {
  @Id() id!: number;
  @Column({ length: 6 }) entry!: string;
  @Column({ length: 40, default: '' }) link!: string;
  @ManyToOne(() => Farm, (farm) => farm.diaries) farm;
  @orm.AfterLoad() sign() {
    this.link = `signed ${Math.random()}`;
  }
}

const goatDto = (...fields) => ModelSerializer(Goat, { fields });

describe.each(DATABASES)('save on %s', (type) => {
  let database, manager, store, validator, farms, barns;
  const write = async (Dto, input, options = {}, through = validator) =>
    through.save(await through.validateOrThrow(Dto, input, options));
  const fetch = ({ id }) => manager.findOne(Goat, { where: { id }, relations: { barn: true, traits: true } });
  const patch = async (Dto, { id }, input) =>
    write(Dto, input, { instance: await manager.findOneBy(Goat, { id }), partial: true });

  beforeAll(async () => {
    database = await openDatabase(type, [Farm, Barn, Trait, Goat, Diary]);
    manager = database.dataSource.manager;
    store = typeormStore(database.dataSource);
    validator = new Validator({ store });
  });
  afterAll(() => database.close());
  beforeEach(async () => {
    database.dataSource.subscribers.length = 0;
    farms = (await manager.save(Farm, [{}, {}])).map(({ id }) => id);
    barns = (
      await manager.save(
        Barn,
        farms.map((farmId) => ({ farmId })),
      )
    ).map(({ id }) => id);
  });

  test('relations that share a column must agree on it, with the stored row and with the scope too', async () => {
    const Dto = goatDto('farm', 'barn');
    const goat = await write(Dto, { farm: farms[0], barn: barns[0] });
    const scoped = new Validator({ store, scopes: [[Goat, () => ({ farmId: farms[0] })]] });
    expect([
      await refusalOf(write(Dto, { farm: farms[0], barn: barns[1] })),
      await refusalOf(patch(Dto, goat, { barn: barns[1] })),
      await refusalOf(patch(Dto, goat, { farm: farms[1] })),
      await refusalOf(write(goatDto('barn'), { barn: barns[1] }, {}, scoped)),
    ]).toEqual(['barn: invalid', 'barn: invalid', 'farm: invalid', 'barn: does_not_exist']);
    expect(await fetch(goat)).toMatchObject({ farmId: farms[0], barn: { id: barns[0] } });

    await patch(Dto, goat, { farm: farms[1], barn: barns[1] });
    await patch(Dto, goat, { barn: null });
    expect(await fetch(goat)).toMatchObject({ farmId: farms[1], barn: null });
  });

  test("the ORM's own version rises once for a change, also of a list, and not for a row that comes back as it is", async () => {
    class Dto extends goatDto('name', 'farm', 'mother') {
      @VersionField() version;
      @SlugRelatedField({ model: Trait, slugField: 'name', many: true, create: true }) traits;
    }
    const input = { name: 'a', farm: farms[0], mother: null, traits: ['shy'] };
    const goat = await write(Dto, input);
    const versions = [];
    for (const change of [{}, { name: 'b' }, { traits: ['bold'] }, {}]) {
      await patch(Dto, goat, { ...Object.assign(input, change), version: versions.at(-1) ?? goat.version });
      versions.push((await fetch(goat)).version);
    }
    expect(versions).toEqual([1, 2, 3, 3]);
  });

  test.each([
    [() => SlugRelatedField({ model: Trait, slugField: 'name', many: true, create: true }), (name) => name],
    [
      () => NestedField(() => ModelSerializer(Trait, { fields: ['name'] }), { many: true, matchBy: 'name' }),
      (name) => ({ name }),
    ],
  ])('racing saves with overlapping lists of new rows all succeed, and share them (%#)', async (field, inputOf) => {
    class Dto extends goatDto('farm') {
      @field() traits;
    }
    const lists = range(8).map((first) => [3, 0, 5, 0].map((step) => `${farms[0]} ${(first + step) % 8}`));
    const goats = await Promise.all(lists.map((names) => write(Dto, { farm: farms[0], traits: names.map(inputOf) })));
    const stored = await Promise.all(goats.map(fetch));
    for (const rows of [goats, stored])
      expect(rows.map(({ traits }) => traits.map(({ name }) => name).sort())).toEqual(
        lists.map((names) => [...new Set(names)].sort()),
      );
  });

  test('a row that was soft-deleted since validation is not linked', async () => {
    const data = await validator.validateOrThrow(goatDto('farm'), { farm: farms[0] });
    await manager.softDelete(Farm, farms[0]);
    expect(await refusalOf(validator.save(data))).toBe('farm: does_not_exist');
  });

  test('a rule that runs again sees the relations and additions that the instance had, as they are now', async () => {
    const Kid = goatDto('id', 'name');
    const seen = [];
    class Dto extends ModelSerializer(Farm, { fields: [] }) {
      @NestedField(() => Kid, { many: true }) goats;
      validate(_data, { instance }) {
        seen.push([instance.goats.length, instance.owner]);
        if (instance.goats.length > 2) throw new ValidationError('Full.');
      }
    }
    const add = () => write(goatDto('farm'), { farm: farms[0] });
    const first = await add();
    const instance = await manager.findOne(Farm, { where: { id: farms[0] }, relations: { goats: true } });
    const input = { goats: [{ name: 'dropped' }, { id: first.id, name: 'kept' }] };
    const validated = () =>
      validator.validateOrThrow(Dto, input, { instance: Object.assign(instance, { owner: 'ann' }) });
    const data = await validated();
    data.goats = data.goats.slice(1);
    await add();
    await validator.save(data);
    expect((await manager.findBy(Goat, { farmId: farms[0] })).map(({ name }) => name).sort()).toEqual(['', 'kept']);

    const late = await validated();
    await add();
    expect(await refusalOf(validator.save(late))).toBe('non_field_errors: invalid');
    expect(seen).toEqual([1, 2, 2, 3].map((count) => [count, 'ann']));
  });

  test('a value that differs on every load, or that a rule has changed in place, is no conflict', async () => {
    class Dto extends ModelSerializer(Diary, { fields: ['entry'] }) {
      validate(_data, { instance }) {
        instance.entry = instance.entry.toUpperCase();
      }
    }
    const instance = await manager.findOneBy(Diary, { id: (await manager.save(Diary, { entry: 'old' })).id });
    expect((await write(Dto, { entry: 'new' }, { instance })).entry).toBe('new');

    class Checked extends ModelSerializer(Farm, { fields: ['births'] }) {
      validate() {}
    }
    await manager.update(Diary, instance.id, { farm: { id: farms[0] } });
    const farm = await manager.findOne(Farm, { where: { id: farms[0] }, relations: { diaries: true } });
    expect((await write(Checked, { births: 1 }, { instance: farm })).births).toBe(1);
  });

  if (type === 'sqljs') return;

  test('saves that link one row all succeed, although a listener updates that row', async () => {
    database.dataSource.subscribers.push({
      listenTo: () => Goat,
      afterInsert: (event) => event.manager.increment(Farm, { id: event.entity.farmId }, 'births', 1),
    });
    const Dto = goatDto('farm');
    await Promise.all(range(6).map(() => write(Dto, { farm: farms[0] })));
    expect((await manager.findOneBy(Farm, { id: farms[0] })).births).toBe(6);
  });

  test("a listener's failure is the server's error, on another table or with a value of its own", async () => {
    const listeners = [
      { afterInsert: (event) => event.manager.insert(Diary, { entry: 'goat.created' }) },
      { beforeInsert: ({ entity }) => void (entity.name = 'x'.repeat(21)) },
    ];
    for (const listener of listeners) {
      database.dataSource.subscribers.splice(0, 1, { listenTo: () => Goat, ...listener });
      await expect(write(goatDto('name', 'farm'), { name: 'a', farm: farms[0] })).rejects.toThrow(orm.QueryFailedError);
    }
  });

  if (type === 'postgres')
    test('under row-level security a row that may only be read can be linked, and neither changed nor deleted', async () => {
      class Hooked extends goatDto('farm') {
        static async create(data, info) {
          return (await info.store.insert(Goat, [{ ...data }]))[0];
        }
      }
      @Controller('farms')
      class Farms extends ModelViewSet({ dto: ModelSerializer(Farm, { fields: ['births'] }) }) {}
      @Controller('goats')
      class Goats extends ModelViewSet({ dto: Hooked }) {}
      const api = await serve('express', {
        imports: [FieldwiseModule.forRoot({ store: () => current })],
        controllers: [Farms, Goats],
      });

      // The role and the policy go with the transaction.
      const runner = database.dataSource.createQueryRunner();
      await runner.startTransaction();
      const role = `${database.dataSource.driver.database}_reader`;
      await runner.query(`
        CREATE ROLE ${role};
        GRANT ALL ON ALL TABLES IN SCHEMA public TO ${role};
        GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO ${role};
        ALTER TABLE farm ENABLE ROW LEVEL SECURITY;
        CREATE POLICY reading ON farm FOR SELECT USING (true);
        SET LOCAL ROLE ${role}`);
      const current = typeormStore(runner.manager);
      const answers = [
        await api.call('POST /goats', { farm: farms[0] }),
        await api.call('POST /farms', {}),
        await api.call(`PATCH /farms/${farms[1]}`, { births: 1 }),
        await api.call(`DELETE /farms/${farms[1]}`),
      ];
      await runner.rollbackTransaction().then(() => runner.release());
      await api.close();
      expect(answers.map(({ status }) => status)).toEqual([201, 403, 403, 403]);
    });

  test('a lock that is not granted in time is a 503', async () => {
    const impatient = await new orm.DataSource({
      ...database.dataSource.options,
      synchronize: false,
      poolSize: 1,
    }).initialize();
    await impatient.query(type === 'postgres' ? 'SET lock_timeout = 1' : 'SET innodb_lock_wait_timeout = 0');
    @Controller('barns')
    class Barns extends ModelViewSet({
      dto: ModelSerializer(Barn, { fields: '__all__' }),
      store: typeormStore(impatient),
    }) {}
    const api = await serve('express', { imports: [FieldwiseModule.forRoot({})], controllers: [Barns] });
    const answers = await manager.transaction(async (other) => {
      await other.query('SELECT 1 FROM barn FOR UPDATE');
      return [await api.call(`PATCH /barns/${barns[0]}`, { farmId: 1 }), await api.call(`DELETE /barns/${barns[0]}`)];
    });
    await api.close().then(() => impatient.destroy());
    expect(answers.map(({ status }) => status)).toEqual([503, 503]);
  });
});
