import { drizzle as overProxy } from 'drizzle-orm/pg-proxy';
import { drizzle as overSqlJs } from 'drizzle-orm/sql-js';
import { inspect } from 'node:util';
import { Controller } from '@nestjs/common';
import * as orm from 'drizzle-orm';
import { DefinitionError, explain } from 'fieldwise';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';
import {
  cursorPagination,
  FieldwiseModule,
  limitOffsetPagination,
  ModelViewSet,
  pageNumberPagination,
} from 'fieldwise/nest';
import mysql from 'mysql2/promise';
import pg from 'pg';
import initSqlJs from 'sql.js';
import { DRIVERS, IS_VERSION_1, kitOf, openDrizzle, relations, toolsFor } from '../../support/drizzle';
import { pause, range, refusalOf } from '../../support/helpers';
import { serve } from '../../support/nest';

function schemaFor(driver) {
  const { table, id, string, integer } = kitOf(driver);
  const users = table('users', { id: id(), name: string().notNull().unique(), secret: string() });
  const notes = table('notes', {
    id: id(),
    owner: string(),
    userId: integer().references(() => users.id, { onDelete: 'cascade' }),
  });
  return { users, notes };
}

describe.each(DRIVERS)('on %s', (driver) => {
  const schema = schemaFor(driver);
  const { users, notes } = schema;
  const Dto = ModelSerializer(users, { fields: ['name', 'secret'] });
  const names = async () => (await database.query('SELECT name FROM users ORDER BY name')).map(({ name }) => name);
  let database, on;
  beforeAll(async () => {
    database = await openDrizzle(driver);
    on = await database.create(schema);
  });
  beforeEach(() => database.query('DELETE FROM users'));
  afterAll(() => database.close());

  test("a hook writes through the store's db, inside the save", async () => {
    class Hooked extends Dto {
      static async create({ name }, { store }) {
        await on.store.db.insert(users).values({ name: `${name}1` });
        await store.db.insert(users).values({ name: `${name}2` });
        return on.write(Dto, { name: 'fixed' });
      }
    }
    await on.write(Hooked, { name: 'a' });
    expect(await refusalOf(on.write(Hooked, { name: 'b' }))).toBe('name: unique');
    expect(await names()).toEqual(['a1', 'a2', 'fixed']);
  });

  test("a refused save leaves the user's transaction usable, and saves in it may overlap", async () => {
    await database.db.transaction(async (transaction) => {
      const { validator } = toolsFor(drizzleStore(transaction, schema));
      const all = await Promise.all(['a', 'a', 'b'].map((name) => validator.validateOrThrow(Dto, { name })));
      const outcomes = await Promise.all(all.map((data) => refusalOf(validator.save(data))));
      expect(outcomes).toEqual(['saved', 'name: unique', 'saved']);
    });
    expect(await names()).toEqual(['a', 'b']);
  });

  test('on one connection, a check never sees a save that is then undone', async () => {
    const client = { postgres: () => new pg.Client(database.url), mariadb: () => mysql.createConnection(database.url) };
    const lone = await client[driver]?.();
    if (driver === 'postgres') await lone.connect();
    const { store, write, check } = lone ? toolsFor(drizzleStore(database.connectTo(lone), schema)) : on;
    const undone = store.transaction(async () => {
      await write(Dto, { name: 'a' });
      await pause(30);
      throw new Error('undone');
    });
    const checks = Promise.all(range(4).map((n) => pause(n * 10).then(() => check(Dto, { name: 'a' }))));
    await expect(undone).rejects.toThrow('undone');
    expect((await checks).flat()).toEqual([]);
    await lone?.end();
  });

  test("an error has the driver's as its cause, and not Drizzle's with all the values", async () => {
    const Lax = ModelSerializer(users, { fields: ['name', 'secret'], overrides: { name: { unique: false } } });
    await on.write(Lax, { name: 'a' });
    const { cause } = await on.write(Lax, { name: 'a', secret: 'hunter2' }).catch((error) => error);
    expect(cause.message).toMatch(/unique|duplicate/i);
    expect(inspect(cause.stack)).not.toContain('hunter2');
  });

  test('view sets page in each style, and no delete cascades to a hidden row', async () => {
    const styles = { numbered: pageNumberPagination, limited: limitOffsetPagination, cursored: cursorPagination };
    const controllers = Object.entries(styles).map(([path, style]) => {
      @Controller(path)
      class Users extends ModelViewSet({
        dto: Dto,
        basename: path,
        pagination: style({ pageSize: 2 }),
        ordering: ['-name'],
      }) {}
      return Users;
    });
    const fieldwise = FieldwiseModule.forRoot({ store: on.store, scopes: [[notes, () => ({ owner: 'me' })]] });
    const { call, close } = await serve('express', { imports: [fieldwise], controllers });
    try {
      const [a, b] = await on.write(
        Dto,
        [...'abcde'].map((name) => ({ name })),
      );
      for (const path of Object.keys(styles)) {
        let seen = '';
        for (let next = `/${path}`; next;) {
          const { body } = await call(next);
          seen += body.results.map(({ name }) => name).join('');
          next = body.next;
        }
        expect(seen).toBe('edcba');
      }
      await database.db.insert(notes).values([
        { owner: 'me', userId: a.id },
        { owner: 'other', userId: b.id },
      ]);
      expect((await call(`DELETE /numbered/${a.id}`)).status).toBe(204);
      expect((await call(`DELETE /numbered/${b.id}`)).status).toBe(409);
    } finally {
      await close();
    }
  });

  if (driver === 'mariadb')
    test('on MySQL, which has no RETURNING, new rows are read back by their keys', async () => {
      const connection = await mysql.createConnection(database.url);
      await connection.query('SET auto_increment_increment = 3');
      const query = connection.query.bind(connection);
      connection.query = (options, values) =>
        query({ ...options, sql: options.sql.replace('VERSION()', "'8.4.0'") }, values);
      const { table, string } = kitOf(driver);
      const made = table('made', {
        key: string()
          .primaryKey()
          .$defaultFn(() => `k${Math.random()}`),
        name: string(),
      });
      const unknowable = table('unknowable', {
        key: string(40)
          .primaryKey()
          .default(orm.sql`(uuid())`),
        name: string(),
      });
      await database.create({ made, unknowable });
      const { write } = toolsFor(drizzleStore(database.connectTo(connection), { users, made, unknowable }));
      const save = (model) =>
        write(
          ModelSerializer(model, { fields: ['name'] }),
          [...'abc'].map((name) => ({ name })),
        );
      for (const model of [users, made]) {
        const { result, queries } = await database.queriesOf(() => save(model));
        expect(result).toEqual(await database.db.select().from(model).orderBy(model.name));
        expect(queries.join()).not.toContain('RETURNING');
      }
      await expect(save(unknowable)).rejects.toThrow('MySQL cannot tell the key');
      await connection.end();
    });

  if (driver === 'libsql' && !IS_VERSION_1) {
    test('checks go past a replica', async () => {
      const replica = await openDrizzle(driver);
      await replica.create(schema);
      const { write, check } = toolsFor(drizzleStore(kitOf(driver).withReplicas(database.db, [replica.db]), schema));
      await write(Dto, { name: 'a' });
      const Note = ModelSerializer(notes, { fields: ['userId'] });
      const [{ id }] = await database.query('SELECT id FROM users');
      expect([await check(Dto, { name: 'a' }), await check(Note, { userId: id })]).toEqual([['name: unique'], []]);
      await replica.close();
    });
  }

  if (!IS_VERSION_1)
    test("checks go past Drizzle's cache, and saves clear it", async () => {
      const cache = { strategy: () => 'all', get: jest.fn(), put: jest.fn(), onMutate: jest.fn() };
      const { write } = toolsFor(drizzleStore(database.connectTo(database.client, { cache }), schema));
      const { id } = await write(Dto, { name: 'a' });
      await write(ModelSerializer(notes, { fields: ['userId'] }), { userId: id });
      expect(cache.get).not.toHaveBeenCalled();
      expect(cache.onMutate.mock.calls).toEqual([[{ tables: ['users'] }], [{ tables: ['notes'] }]]);
    });

  test('the schema is by default the one that drizzle() was given', () => {
    const options = IS_VERSION_1 ? { relations: orm.defineRelations(schema) } : { schema, mode: 'default' };
    expect(drizzleStore(database.connectTo(database.client, options)).describe(users).primaryKey).toEqual(['id']);
    expect(() => drizzleStore(database.db)).toThrow('second argument');
  });
});

test('a driver that cannot roll back validates, and refuses to save', async () => {
  const schema = schemaFor('libsql');
  const client = new (await initSqlJs()).Database();
  client.run(
    "CREATE TABLE users (id integer PRIMARY KEY, name text, secret text); INSERT INTO users (name) VALUES ('a')",
  );
  const { check, write } = toolsFor(drizzleStore(overSqlJs(client), schema));
  const Dto = ModelSerializer(schema.users, { fields: ['name'] });
  expect(await check(Dto, { name: 'a' })).toEqual(['name: unique']);
  await expect(write(Dto, { name: 'b' })).rejects.toThrow('cannot roll back');
  expect(client.exec('SELECT name FROM users')[0].values).toEqual([['a']]);

  const { users } = schemaFor('postgres');
  const remote = toolsFor(
    drizzleStore(
      overProxy(async () => ({ rows: [] })),
      { users },
    ),
  );
  await expect(remote.write(ModelSerializer(users, { fields: ['name'] }), { name: 'b' })).rejects.toThrow(
    'cannot roll back',
  );
});

test('mistakes are refused by name', () => {
  const { users, notes } = schemaFor('postgres');
  const db = overProxy(async () => ({ rows: [] }));
  expect(() => ModelSerializer(undefined, { fields: [] })).toThrow('needs a Drizzle table');
  expect(() => ModelSerializer(users, { fields: [], shema: {} })).toThrow(DefinitionError);
  expect(() => explain(ModelSerializer(users, { fields: ['nane'] }))).toThrow('"name"');
  expect(() => explain(ModelSerializer(notes, { fields: '__all__', depth: 1 }))).toThrow('Add the option schema');
  expect(() => explain(ModelSerializer(notes, { fields: [], schema: { users } }))).toThrow(
    'notes is not in the Drizzle schema',
  );
  expect(() => drizzleStore({}, { users })).toThrow('what drizzle() returns');
  expect(() => drizzleStore(db, { users }).describe(notes)).toThrow('notes is not in the Drizzle schema');

  const ofNotes = relations(notes, ({ one }) => ({
    user: one(users, { fields: [notes.userId], references: [users.id] }),
  }));
  expect(explain(ModelSerializer(notes, { fields: ['user'], schema: { ofNotes } }))).toContain('many-to-one');
});
