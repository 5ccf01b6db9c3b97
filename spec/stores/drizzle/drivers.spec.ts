import { sql } from 'drizzle-orm';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';
import postgres from 'postgres';
import { DRIVERS, FURTHER_DRIVERS, kitOf, openDrizzle, toolsFor } from '../../support/drizzle';
import { pause, range, refusalOf } from '../../support/helpers';

describe.each([...DRIVERS, ...FURTHER_DRIVERS])('on %s', (driver) => {
  const kit = kitOf(driver);
  const orders = kit.table('orders', { id: kit.id(), item: kit.string().notNull().unique() });
  const Order = ModelSerializer(orders, { fields: '__all__' });
  const Unchecked = ModelSerializer(orders, { fields: '__all__', overrides: { item: { unique: false } } });
  const items = async () => (await database.query('SELECT item FROM orders ORDER BY item')).map(({ item }) => item);
  let database, on;
  beforeAll(async () => {
    database = await openDrizzle(driver);
    on = await database.create({ orders });
  });
  beforeEach(() => database.query('DELETE FROM orders'));
  afterAll(() => database.close());

  test('a save resolves only if its rows were committed', async () => {
    class Careless extends Order {
      static async create({ item }) {
        const insert = async () => on.store.db.insert(orders).values({ item });
        await insert();
        // On PostgreSQL this failure ends the whole transaction.
        await insert().catch(() => undefined);
        return { item };
      }
    }
    const isSaved = await on.write(Careless, { item: 'tea' }).then(
      () => true,
      () => false,
    );
    expect([isSaved, await items()]).toEqual(kit.pgTable ? [false, []] : [true, ['tea']]);
  });

  test('overlapping saves that wait are each stored whole or not at all', async () => {
    class Slow extends Order {
      static async create({ item }) {
        const order = await on.write(Order, { item });
        await pause(2);
        if (Number(item) % 2 === 1) throw new Error('undone');
        return order;
      }
    }
    await Promise.allSettled(range(8).map((item) => on.write(Slow, { item: String(item) })));
    expect(await items()).toEqual(['0', '2', '4', '6']);
  });

  if (driver === 'better-sqlite3') {
    test("a refused save undoes none of the application's own statements beside it", async () => {
      await on.write(Order, { item: 'taken' });
      const data = await on.validator.validateOrThrow(Unchecked, [{ item: 'free' }, { item: 'taken' }], { many: true });
      const beside = async () => {
        for (const item of range(300)) await database.db.insert(orders).values({ item: `own ${item}` });
      };
      const [refusal] = await Promise.all([refusalOf(on.validator.save(data)), beside()]);
      expect([refusal, (await items()).length]).toEqual(['1.item: unique', 301]);
    });

    test('a save joins a transaction that the application has begun', async () => {
      database.db.run(sql`BEGIN`);
      await on.write(Order, { item: 'a' });
      expect(await refusalOf(on.write(Unchecked, { item: 'a' }))).toBe('item: unique');
      expect(await items()).toEqual(['a']);
      database.db.run(sql`ROLLBACK`);
      expect(await items()).toEqual([]);
    });

    test("a save on Drizzle's own transaction, which has ended by then, is refused", async () => {
      const { write } = database.db.transaction((transaction) => toolsFor(drizzleStore(transaction, { orders })));
      await expect(write(Order, { item: 'a' })).rejects.toThrow('ends before a save can run');
    });
  }

  if (driver === 'postgres.js')
    test.each(['camel', 'pascal', 'kebab'])('results in %s case are understood', async (casing) => {
      const client = postgres(database.url, { transform: postgres[casing], max: 1 });
      try {
        const { write, check, store } = toolsFor(drizzleStore(database.connectTo(client), { orders }));
        await write(Order, { item: 'a' });
        expect([await check(Order, { item: 'a' }), await store.count(orders, {})]).toEqual([['item: unique'], 1]);
      } finally {
        await client.end();
      }
    });
});

test.each([
  ['0.44.7', false],
  ['1.0.0-beta.9', false],
  ['2.0.0', false],
  ['0.45.0', true],
  ['1.0.0-rc.1', true],
  ['1.2.0', true],
])('Drizzle %s is used or refused by name', (npmVersion, isSupported) => {
  const { table, id } = kitOf('postgres');
  const users = table('users', { id: id() });
  const cores = jest.requireActual('drizzle-orm/pg-core');
  jest.isolateModules(() => {
    jest.doMock('drizzle-orm/version', () => ({ npmVersion }));
    jest.doMock('drizzle-orm/pg-core', () => cores);
    const use = () => jest.requireActual('fieldwise/drizzle').drizzleStore({ select() {}, session: {} }, { users });
    if (isSupported) expect(use).not.toThrow();
    else expect(use).toThrow(`fieldwise/drizzle cannot work with drizzle-orm ${npmVersion}. Use drizzle-orm 0.45`);
  });
  jest.dontMock('drizzle-orm/version');
  jest.resetModules();
});
