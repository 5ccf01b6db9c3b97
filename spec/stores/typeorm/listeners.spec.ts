import { CharField, DefinitionError, IntegerField, Meta, NestedField } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn as Id } from 'typeorm';
import { DATABASES } from '../../support/databases';
import { pause, refusalOf } from '../../support/helpers';
import { onDatabase } from './on-database';

class Cents {
  constructor(public amount: number) {}
}

@Entity()
class Crew {
  @Id() id!: number;
  @Column() name!: string;
  @OneToMany(() => Sailor, (sailor) => sailor.crew) sailors;
}
@Entity()
class Sailor {
  @Id() id!: number;
  @Column() name!: string;
  @Column({ default: '' }) digest!: string;
  @Column({ unique: true }) handle!: string;
  @Column('int', { transformer: { to: (pay) => pay.amount, from: (amount) => new Cents(amount) } }) pay = new Cents(10);
  @ManyToOne(() => Crew, (crew) => crew.sailors) crew;
  secret?: string;
  #updates = 0;

  get updates() {
    return this.#updates;
  }
  @orm.BeforeInsert() @orm.BeforeUpdate() derive() {
    if (this.secret) this.digest = `digest of ${this.secret}`;
    this.handle = this.name.toLowerCase();
  }
  @orm.BeforeUpdate() promote() {
    this.#updates++;
    if (this.name.startsWith('Captain')) this.pay.amount *= 2;
  }
}

class SailorDto extends ModelSerializer(Sailor, { fields: ['id', 'name', 'crew'] }) {
  @CharField({ writeOnly: true, required: false }) secret;
}
const withSailors = (type, work, options = {}) => onDatabase(type, [Crew, Sailor], work, options);

describe.each(DATABASES)('listeners on %s', (type) => {
  test('they see a field without a column, which does not stay on the entity', () =>
    withSailors(type, async ({ manager, create, patch }) => {
      const saved = await create(SailorDto, { name: 'Ann', secret: 'one' });
      expect([saved.digest, saved.secret]).toEqual(['digest of one', undefined]);
      await patch(SailorDto, saved, { secret: 'two' });
      expect([saved.secret, (await manager.findOneBy(Sailor, { id: saved.id })).digest]).toEqual([
        undefined,
        'digest of two',
      ]);
    }));

  test('they get the very instance, whose values change in place only if the save succeeds', () =>
    withSailors(type, async ({ manager, create, patch }) => {
      const [ann] = await create(SailorDto, [{ name: 'Ann' }, { name: 'Captain Bo' }], { many: true });
      expect(await refusalOf(patch(SailorDto, ann, { name: 'Captain BO' }))).toBe('non_field_errors: unique');
      expect(ann).toMatchObject({ name: 'Ann', handle: 'ann', pay: { amount: 10 } });
      await patch(SailorDto, ann, { name: 'Captain Ann' });
      expect([ann.updates, ann.pay.amount, (await manager.findOneBy(Sailor, { id: ann.id })).pay.amount]).toEqual([
        2, 20, 20,
      ]);
    }));

  test('a subscriber is told what differs from the stored row, and nothing if nothing does', () =>
    withSailors(type, async ({ dataSource, manager, create, patch }) => {
      const [first, second] = await manager.save(Crew, [{ name: 'a' }, { name: 'b' }]);
      const ann = await create(SailorDto, { name: 'Ann', crew: first.id });
      const seen = [];
      const namesOf = (all) => all.map(({ propertyName }) => propertyName);
      dataSource.subscribers.push({
        afterUpdate: ({ updatedColumns, updatedRelations, databaseEntity: { name, crew } }) =>
          void seen.push([namesOf(updatedColumns), namesOf(updatedRelations), name, crew]),
      });
      await patch(SailorDto, ann, { name: 'Ann', crew: first.id });
      await patch(SailorDto, ann, { name: 'ANN', crew: second.id });
      expect(seen).toEqual([[['name'], ['crew'], 'Ann', { id: first.id }]]);
      expect([ann.crew, first]).toEqual([
        { id: second.id, name: 'b' },
        { id: first.id, name: 'a' },
      ]);
    }));
});

test('a loaded list is replaced, and no cached answer hides a link', () =>
  withSailors(
    'sqljs',
    async ({ manager, create, patch, output }) => {
      const Dto = ModelSerializer(Crew, { fields: ['name', 'sailors'] });
      await create(SailorDto, [{ name: 'a' }, { name: 'b' }, { name: 'c' }], { many: true });
      const crew = await create(Dto, { name: 'c', sailors: [1, 2] });
      for (const sailors of [[2], [3]])
        expect(output(Dto, await patch(Dto, crew, { sailors })).sailors).toEqual(sailors);
      await manager.save(crew);
      expect(await manager.query('SELECT id FROM sailor WHERE crewId = 1')).toEqual([{ id: 3 }]);
    },
    { cache: { alwaysEnabled: true, duration: 60_000 } },
  ));

test('a new object in a JSON column is validated in full under partial', async () => {
  @Entity()
  class Cart {
    @Id() id!: number;
    @Column('simple-json', { nullable: true }) lines;
    @Column('simple-json', { nullable: true }) gift;
  }
  class Line {
    @CharField() sku;
    @IntegerField() count;
  }
  @Meta({ model: Cart })
  class Dto {
    @NestedField(() => Line, { many: true }) lines;
    @NestedField(() => Line, { required: false }) gift;
  }
  await onDatabase('sqljs', [Cart], async ({ create, patch }) => {
    const cart = await create(Dto, { lines: [] });
    expect(await refusalOf(patch(Dto, cart, { lines: [{ sku: 'a' }], gift: { count: 1 } }))).toBe(
      'lines.0.count: required,gift.sku: required',
    );
    await patch(Dto, cart, { gift: { sku: 'g', count: 1 } });
    expect((await patch(Dto, cart, { gift: { count: 2 } })).gift).toEqual({ sku: 'g', count: 2 });
  });
});

test('what only TypeORM can maintain is refused by name, and so is a column that nothing fills', async () => {
  @Entity()
  @orm.Tree('materialized-path')
  class Node {
    @Id() id!: number;
    @Column() name!: string;
    @orm.TreeParent() parent;
    @orm.TreeChildren() children;
  }
  @Entity()
  class Leaf {
    @Id() id!: number;
    @Column() colour!: string;
    @ManyToOne(() => Node) node;
    @orm.RelationId((leaf: Leaf) => leaf.node) nodeId!: number;
  }
  class WritesId extends ModelSerializer(Leaf, { fields: ['colour'] }) {
    @IntegerField() nodeId;
  }
  await onDatabase('sqljs', [Node, Leaf], async ({ manager, create, patch }) => {
    const Dto = ModelSerializer(Node, { fields: ['name', 'parent'] });
    const [root, other] = await manager.save(['a', 'b'].map((name) => manager.create(Node, { name })));
    await expect(create(Dto, { name: 'c' })).rejects.toThrow(/materialized-path tree/);
    await expect(patch(Dto, other, { parent: root.id })).rejects.toThrow(DefinitionError);
    expect((await patch(Dto, other, { name: 'renamed', parent: null })).name).toBe('renamed');
    await expect(create(WritesId, { colour: 'red', nodeId: root.id })).rejects.toThrow('@RelationId');
    await expect(create(ModelSerializer(Leaf, { fields: ['node'] }), {})).rejects.toThrow('"colour" may not be null');
    const Lax = ModelSerializer(Leaf, { fields: ['colour'], overrides: { colour: { required: false } } });
    expect(await refusalOf(create(Lax, {}))).toBe('colour: required');
  });
});

describe.each(DATABASES)('on the server %s', (type) => {
  if (type === 'sqljs') return;
  const slowDown = (dataSource) => dataSource.subscribers.push({ afterQuery: () => pause(40) });

  test('two saves that deadlock both succeed', () =>
    withSailors(type, async ({ dataSource, validator, create }) => {
      const [CrewDto, Plain] = [Crew, Sailor].map((model) => ModelSerializer(model, { fields: ['id', 'name'] }));
      class Downwards extends CrewDto {
        @NestedField(() => Plain, { many: true }) sailors;
      }
      class Upwards extends Plain {
        @NestedField(() => CrewDto) crew;
      }
      const crew = await create(Downwards, { name: 'c', sailors: [{ name: 's' }] });
      const both = [
        await validator.validateOrThrow(Downwards, { name: 'x', sailors: [{ id: 1, name: 'x' }] }, { instance: crew }),
        await validator.validateOrThrow(
          Upwards,
          { name: 'y', crew: { id: 1, name: 'y' } },
          { instance: await dataSource.manager.findOneBy(Sailor, { id: 1 }) },
        ),
      ];
      slowDown(dataSource);
      await Promise.all(both.map((data) => validator.save(data)));
      const [{ name }] = await dataSource.manager.find(Crew);
      expect(await dataSource.manager.find(Sailor)).toMatchObject([{ name }]);
    }));

  test('rows whose keys change in one save get their other values too', async () => {
    @Entity()
    class Port {
      @orm.PrimaryColumn() code!: string;
      @Column() name!: string;
    }
    @Meta({ model: Port })
    class Dto {
      @CharField() code;
      @CharField() name;
    }
    await onDatabase(type, [Port], async ({ manager, validator }) => {
      const ports = await manager.save(
        Port,
        ['a', 'b'].map((code) => ({ code, name: 'old' })),
      );
      const wanted = ['x', 'y'].map((code) => ({ code, name: `new ${code}` }));
      await validator.save(
        await Promise.all(wanted.map((row, n) => validator.validateOrThrow(Dto, row, { instance: ports[n] }))),
      );
      expect(await manager.find(Port, { order: { code: 'ASC' } })).toEqual(wanted);
    });
  });

  if (type !== 'postgres') return;

  test('a serialization failure is retried', () =>
    withSailors(
      type,
      async ({ dataSource, create, patch }) => {
        const ann = await create(SailorDto, { name: 'Ann' });
        slowDown(dataSource);
        await Promise.all([patch(SailorDto, ann, { name: 'Bo' }), patch(SailorDto, ann, { secret: 's' })]);
        expect(await dataSource.manager.find(Sailor)).toMatchObject([{ name: 'Bo', digest: 'digest of s' }]);
      },
      { extra: { options: '-c default_transaction_isolation=serializable' } },
    ));

  test('checks ask the primary, and lists a replica', () =>
    withSailors(type, (replica) =>
      withSailors(type, async (primary) => {
        const [master, slave] = [primary, replica].map(({ dataSource }) => ({ url: dataSource.options.url }));
        const both = await new orm.DataSource({
          type,
          entities: [Crew, Sailor],
          replication: { master, slaves: [slave] },
        }).initialize();
        const store = typeormStore(both);
        const { id } = await primary.manager.save(Crew, { name: 'new' });
        const answers = await Promise.all([
          primary.check(SailorDto, { name: 'a', crew: id }, { store }),
          store.count(Crew, {}),
        ]).finally(() => both.destroy());
        expect(answers).toEqual([[], 0]);
      }),
    ));
});
