import { AsyncLocalStorage } from 'node:async_hooks';
import { CharField, Meta, Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn as Id } from 'typeorm';
import { ALL_DRIVERS, DATABASES } from '../../support/databases';
import { refusalOf } from '../../support/helpers';
import { onDatabase } from './on-database';

const commas = { to: (items) => items?.join(','), from: (text) => (text ? text.split(',') : []) };

@Entity()
class Shelf {
  @Id() id!: number;
  @Column({ default: 'a' }) tenant!: string;
  @Column('simple-array', { nullable: true }) topics;
  @orm.VirtualColumn({ query: (alias) => `SELECT AVG(pages) FROM tome WHERE shelf_id = ${alias}.id` }) average!: number;
}
@Entity()
class Tome {
  @Id() id!: number;
  @Column({ default: 1 }) pages!: number;
  @Column({ default: 1 }) copies!: number;
  @Column({ default: 1 }) sheets!: number;
  @Column('varchar', { length: 8, nullable: true, transformer: commas }) tags!: string[];
  @ManyToOne(() => Shelf) @orm.JoinColumn({ name: 'shelf_id' }) shelf;

  @orm.BeforeUpdate() count() {
    this.sheets = this.pages * this.copies;
  }
}
@Entity()
class Reader {
  @Id() id!: number;
  @Column({ unique: true, length: 20 }) card!: string;
  #name;

  @Column('varchar')
  get name() {
    return this.#name;
  }
  set name(value) {
    this.#name = value;
  }
}
const ReaderDto = ModelSerializer(Reader, { fields: ['id', 'card', 'name'] });
const TomeDto = ModelSerializer(Tome, { fields: ['pages', 'copies', 'tags', 'shelf'] });

/** All tests of one driver share a database. */
function sharing(type, entities) {
  const on = {};
  let finish, closed;
  beforeAll(
    () =>
      new Promise((ready, fail) => {
        closed = onDatabase(
          type,
          entities,
          (parts) => new Promise((end) => ((finish = end), ready(Object.assign(on, parts)))),
        ).catch(fail);
      }),
  );
  afterAll(() => (finish(), closed));
  return on;
}

describe.each(ALL_DRIVERS)('on %s', (type) => {
  const on = sharing(type, [Shelf, Tome, Reader]);
  const byId = { property: 'id', descending: false };

  test('a column behind accessors over a private field is updated, but only if the save succeeds', async () => {
    const [ann] = await on.create(
      ReaderDto,
      ['1', '2'].map((card) => ({ card, name: 'Ann' })),
      { many: true },
    );
    await on.patch(ReaderDto, ann, { name: 'Anne' });
    const data = await on.validator.validateOrThrow(ReaderDto, { name: 'Lost', card: '3' }, { instance: ann });
    await on.create(ReaderDto, { card: '3', name: 'Bo' });
    expect(await refusalOf(on.validator.save(data))).toBe('card: unique');
    expect([ann.name, (await on.manager.findOneBy(Reader, { id: ann.id })).name]).toEqual(['Anne', 'Anne']);
  });

  test('text that a transformer splits is a list on the wire', async () => {
    const tome = await on.create(TomeDto, { tags: ['a', 'b'] });
    expect([
      on.output(TomeDto, { ...tome, shelf: null }).tags,
      await on.dataSource.query(`SELECT tags FROM tome WHERE id = ${tome.id}`),
    ]).toEqual([['a', 'b'], [{ tags: 'a,b' }]]);
    const rows = [[], ['a,b'], ['long', 'words'], [{}]].map((tags) => ({ tags }));
    expect(await on.check(TomeDto, rows, { many: true })).toEqual([
      '1.tags: invalid',
      '2.tags: max_length',
      '3.tags: invalid',
    ]);
  });

  test('a listener computes from the stored row, not from an instance that is out of date', async () => {
    const tome = await on.create(TomeDto, { pages: 10 });
    await on.manager.update(Tome, tome.id, { copies: 3 });
    await on.patch(TomeDto, tome, { pages: 20 });
    const expected = { pages: 20, copies: 3, sheets: 60 };
    expect([tome, await on.manager.findOneBy(Tome, { id: tome.id })]).toMatchObject([expected, expected]);
  });

  test('the key of a relation without a property is known without a query, and follows an update', async () => {
    const store = typeormStore(on.dataSource);
    const [first, second] = await on.manager.save(Shelf, [{}, {}]);
    const { id } = await on.manager.save(Tome, { shelf: first, tags: [] });
    const [
      {
        rows: [tome],
      },
    ] = await store.find({ model: Tome, keys: [{ id }], ignoreCase: [], purpose: 'reference' });
    expect([tome.shelf, store.referenceOf(Tome, tome, 'shelf')]).toEqual([undefined, { id: first.id }]);
    const [moved] = await store.update(Tome, [{ instance: tome, values: { shelf: second.id } }]);
    expect([moved, tome].map((row) => store.referenceOf(Tome, row, 'shelf'))).toEqual([{ id: second.id }, undefined]);
  });

  test('a list is paged by a virtual column, and searched by an item of a simple array', async () => {
    const store = typeormStore(on.dataSource);
    const shelves = await on.manager.save(
      Shelf,
      [['ab', 'c'], ['b'], [], ['a', 'b']].map((topics) => ({ tenant: 'v', topics })),
    );
    await on.manager.insert(
      Tome,
      [
        [0, 10],
        [0, 11],
        [1, 9],
        [3, 100],
      ].map(([at, pages]) => ({ shelf: shelves[at], pages })),
    );
    const query = { model: Shelf, where: { tenant: 'v' }, order: [{ property: 'average', descending: false }, byId] };
    const ids = [];
    for (
      let page = await store.list({ ...query, limit: 1 });
      page.length > 0;
      page = await store.list({ ...query, limit: 1, after: page[0].position })
    )
      ids.push(page[0].row.id);
    expect(ids).toEqual([1, 0, 3, 2].map((at) => shelves[at].id));
    const having = (value) =>
      store.count(
        Shelf,
        { tenant: 'v' },
        { kind: 'comparison', property: 'topics', operator: 'contains', asItem: true, value },
      );
    expect([await having('b'), await having('B'), await having('a,b'), await having('')]).toEqual([2, 0, 0, 0]);
  });

  test('a save joins the transaction that the manager of its data source is in', async () => {
    const { dataSource, manager } = on;
    const current = new AsyncLocalStorage();
    Object.defineProperty(dataSource, 'manager', { get: () => current.getStore() ?? manager, configurable: true });
    const work = async () => {
      await on.create(ReaderDto, { card: 'undone', name: 'Cy' });
      expect(await on.check(ReaderDto, { card: 'undone', name: 'Di' })).toEqual(['card: unique']);
      throw new Error('declined');
    };
    await expect(manager.transaction((inner) => current.run(inner, work))).rejects.toThrow('declined');
    expect(await manager.countBy(Reader, { card: 'undone' })).toBe(0);
  });
});

describe.each(DATABASES.filter((type) => type !== 'sqljs'))('on the server %s', (type) => {
  @Entity()
  class Badge {
    @Id() id!: number;
    @Column() name!: string;
  }
  @Entity()
  class Scout {
    @Id() id!: number;
    @Column() name!: string;
    @orm.ManyToMany(() => Badge) @orm.JoinTable() badges;
  }
  const on = sharing(type, [Badge, Scout]);

  test('a save is refused if the database has undone it behind a caught error', async () => {
    @Meta({ model: Badge })
    class Dto {
      @CharField() name;

      static async create({ name }, { store: { manager } }) {
        const badge = await manager.save(Badge, { name });
        // On MariaDB, only a deadlock would undo the whole transaction by itself.
        await manager.query(type === 'postgres' ? 'SELECT 1 / 0' : 'ROLLBACK').catch(() => undefined);
        return badge;
      }
    }
    await expect(on.create(Dto, { name: 'lost' })).rejects.toThrow('has undone the transaction');
  });

  test("a list is replaced in full in the application's transaction, which has read before another save", async () => {
    const Dto = ModelSerializer(Scout, { fields: ['badges'] });
    const [a, b, c] = (
      await on.manager.save(
        Badge,
        ['a', 'b', 'c'].map((name) => ({ name })),
      )
    ).map(({ id }) => id);
    const scout = await on.manager.save(Scout, { name: 's', badges: [{ id: c }] });
    await on.dataSource.transaction(async (manager) => {
      const inside = new Validator({ store: typeormStore(manager) });
      const data = await inside.validateOrThrow(Dto, { badges: [b, c] }, { instance: { ...scout } });
      await on.patch(Dto, { ...scout }, { badges: [a, b] });
      await inside.save(data);
    });
    const { badges } = await on.manager.findOne(Scout, { where: { id: scout.id }, relations: { badges: true } });
    expect(badges.map(({ id }) => id).sort()).toEqual([b, c]);
  });

  if (type !== 'postgres') return;

  test('only a position that the database cannot read counts as a bad one', async () => {
    @Entity()
    class Tally {
      @Id() id!: number;
      @Column('int', { array: true }) marks;
      @orm.VirtualColumn({ query: (alias) => `SELECT 1 / (${alias}.id - 2)` }) share!: number;
    }
    await onDatabase(type, [Tally], async ({ dataSource }) => {
      await dataSource.query(`INSERT INTO tally (marks) VALUES ('{1}'), ('{2}')`);
      const order = ['marks', 'id'].map((property) => ({ property, descending: false }));
      const after = (marks) => typeormStore(dataSource).list({ model: Tally, where: {}, order, after: [marks, '1'] });
      expect(await after('{x}')).toBeUndefined();
      await expect(after('{1}')).rejects.toThrow('division by zero');
    });
  });

  test('a row that a trigger changes afterwards is read back', async () => {
    const store = typeormStore(on.dataSource);
    const [badge] = await store.insert(Badge, [{ name: 'plain' }]);
    const rename = async (name) => (await store.update(Badge, [{ instance: badge, values: { name } }]))[0];
    expect([badge, await rename('simple')].map((row) => store.isAsStored(row))).toEqual([true, true]);
    await on.dataSource.query(`
      CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN UPDATE badge SET name = upper(name) WHERE id = NEW.id; RETURN NULL; END';
      CREATE TRIGGER shout AFTER INSERT OR UPDATE ON badge FOR EACH ROW WHEN (NEW.name = 'quiet') EXECUTE FUNCTION shout()`);
    expect(store.isAsStored((await store.insert(Badge, [{ name: 'quiet' }]))[0])).toBe(false);
    expect((await rename('quiet')).name).toBe('QUIET');
  });
});

test('a refusal by a declared check names its columns', async () => {
  @Entity()
  @orm.Check('starts < ends')
  class Shift {
    @Id() id!: number;
    @Column() starts!: number;
    @Column() ends!: number;
  }
  await onDatabase('sqljs', [Shift], async ({ dataSource }) => {
    const store = typeormStore(dataSource);
    const violation = await store.insert(Shift, [{ starts: 2, ends: 1 }]).catch((error) => store.violation(error));
    expect(violation).toEqual({ kind: 'check', model: Shift, properties: ['starts', 'ends'] });
  });
});

test('a key under @ForeignKey is held to the scope of its table', async () => {
  @Entity()
  class Yard {
    @Id() id!: number;
    @Column() tenant!: string;
  }
  @Entity()
  class Crate {
    @Id() id!: number;
    @Column() @orm.ForeignKey(() => Yard, { onDelete: 'CASCADE' }) yardId!: number;
  }
  await onDatabase('sqljs', [Yard, Crate], async ({ dataSource, manager }) => {
    await manager.insert(Yard, [{ tenant: 'a' }, { tenant: 'b' }]);
    const store = typeormStore(dataSource);
    const validator = new Validator({ store, scopes: [[Yard, () => ({ tenant: 'a' })]] });
    const Dto = ModelSerializer(Crate, { fields: ['yardId'] });
    const add = (yardId) => refusalOf(validator.validateOrThrow(Dto, { yardId }).then((data) => validator.save(data)));
    expect([await add(1), await add(2)]).toEqual(['saved', 'yardId: does_not_exist']);
    expect(store.describe(Yard).dependents).toMatchObject([{ model: Crate, onDelete: 'cascade' }]);
  });
});
