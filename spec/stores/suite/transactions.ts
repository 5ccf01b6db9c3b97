import {
  CharField,
  HiddenField,
  ListField,
  NestedField,
  SlugRelatedField,
  ValidationError,
  Validator,
} from 'fieldwise';
import { range, refusalOf } from '../../support/helpers';
import { serverOf } from './concurrency';

export function transactions(on) {
  const server = serverOf(on);
  const saveWith = async (Dto, input, extra) =>
    on.validator.save(await on.validator.validateOrThrow(Dto, input), { extra });
  const faultOf = (saving) =>
    saving.then(
      () => 'saved',
      (error) => (error instanceof ValidationError ? 'client' : 'server'),
    );
  const inTenant = (tenant) => new Validator({ store: on.store, scopes: [[on.models.Team, () => ({ tenant })]] });

  test("a store function is asked again by save, which so joins the application's transaction", async () => {
    let current = on.store;
    const validator = new Validator({ store: () => current });
    const name = on.fresh();
    const data = await validator.validateOrThrow(on.dto('Team', ['name']), { name });
    const declined = on.inTransaction(async (store) => {
      current = store;
      await validator.save(data);
      throw new Error('declined');
    });
    await expect(declined).rejects.toThrow('declined');
    expect(await on.column(`SELECT id FROM team WHERE name = '${name}'`)).toEqual([]);
  });

  test("inside the application's transaction, a rule runs again on a row that has changed", async () => {
    class Adding extends on.dto('Member', ['age']) {
      validateAge(step, { instance }) {
        return instance.age + step;
      }
    }
    const instance = await on.add('Member', { name: on.fresh(), age: 1 });
    const change = () => on.query(`UPDATE member SET age = 5 WHERE id = ${instance.id}`);
    if (!server) await change();
    await on.inTransaction(async (store) => {
      await store.count(on.models.Member, {});
      if (server) await change();
      await on.write(Adding, { age: 1 }, { instance, store });
    });
    expect((await on.fetch('Member', instance)).age).toBe(6);
  });

  test("a refusal that no submitted value caused is the server's error", async () => {
    const taken = await on.add('Member', { name: on.fresh() });
    const [Named, Aged] = [on.dto('Member', ['name']), on.dto('Member', ['age'])];
    class Hidden extends Aged {
      @HiddenField({ default: taken.name }) name;
    }
    expect([
      await faultOf(saveWith(Named, { name: on.fresh() }, { teamId: 999_999 })),
      await faultOf(saveWith(Named, { name: on.fresh() }, { tenant: null })),
      await faultOf(
        saveWith(on.dto('Member', ['name', 'tenant']), { name: on.fresh(), tenant: 'x' }, { tenant: null }),
      ),
      await faultOf(saveWith(Aged, { age: 1 }, { name: taken.name })),
      await faultOf(saveWith(Hidden, { age: 1 }, {})),
      await faultOf(saveWith(Aged, {}, { name: on.fresh(), age: -1 })),
    ]).toEqual(range(6).map(() => 'server'));
  });

  if (server)
    test('a value that is too long is the fault of whoever gave it', async () => {
      class Dto extends on.dto('Member', ['age']) {
        @CharField() name;
      }
      const long = 'x'.repeat(31);
      expect(await refusalOf(saveWith(Dto, { name: long }, { tenant: 'a' }))).toBe('non_field_errors: overflow');
      expect(await faultOf(saveWith(Dto, { name: on.fresh() }, { tenant: long }))).toBe('server');
    });

  if (server)
    test("so is a table that has run out of keys, and a trigger's statement on another table", async () => {
      const create = () => faultOf(on.add('Profile', { bio: 'a biography' }));
      const isPostgres = server === 'postgres';
      const nextKeyAfter = (key) =>
        on.query(
          isPostgres
            ? `SELECT setval(pg_get_serial_sequence('profile', 'id'), ${key})`
            : `ALTER TABLE profile AUTO_INCREMENT = ${key + 1}`,
        );
      await nextKeyAfter(2 ** 31 - 1);
      const withoutKeys = await create();
      await nextKeyAfter(1_000_000);

      const note = 'INSERT INTO notice VALUES (NEW.bio);';
      const trigger = 'CREATE TRIGGER noting AFTER INSERT ON profile FOR EACH ROW';
      await on.query('CREATE TABLE notice (bio VARCHAR(3))');
      if (isPostgres)
        await on.query(`CREATE FUNCTION noting() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN ${note} RETURN NULL; END'`);
      await on.query(isPostgres ? `${trigger} EXECUTE FUNCTION noting()` : `${trigger} ${note}`);
      const withTrigger = await create();
      await on.query(`DROP TRIGGER noting ${isPostgres ? 'ON profile' : ''}`);
      expect([withoutKeys, withTrigger, await create()]).toEqual(['server', 'server', 'saved']);
    });

  // The other databases do not always name a check's columns.
  if (server === 'postgres')
    test("a check that only a value from extra breaks is the server's error", async () => {
      expect(await faultOf(saveWith(on.dto('Member', ['name']), { name: on.fresh() }, { age: -1 }))).toBe('server');
    });

  test('keys that a plain field gives to a relation must be those of rows in scope', async () => {
    class Listing extends on.dto('Team', ['name']) {
      @ListField(CharField(), { source: 'members', writeOnly: true }) keys;
    }
    class Joining extends on.dto('Member', ['name']) {
      @CharField({ source: 'team', writeOnly: true }) key;
    }
    const [team, member] = [await on.add('Team', { name: on.fresh() }), await on.add('Member', { name: on.fresh() })];
    expect([
      await refusalOf(on.write(Listing, { name: on.fresh(), keys: ['first'] })),
      await refusalOf(on.write(Listing, { name: on.fresh(), keys: [`${member.id}`] })),
      await refusalOf(on.write(Joining, { name: on.fresh(), key: `${team.id}` }, {}, inTenant('bob'))),
      await refusalOf(on.write(Joining, { name: on.fresh(), key: `${team.id}` }, {}, inTenant('a'))),
    ]).toEqual(['keys: does_not_exist', 'saved', 'key: does_not_exist', 'saved']);
  });

  test('a value that is sent back as it was shown stays as it is stored', async () => {
    const { id } = await on.add('Tag', { name: 't' });
    await on.query(`UPDATE tag SET name = ' padded ' WHERE id = ${id}`);
    const Dto = on.dto('Tag', ['name', 'tenant']);
    const put = async (change) => {
      const instance = await on.fetch('Tag', { id });
      const input = { ...on.validator.serialize(Dto, instance), ...change };
      const { queries } = await on.queriesOf(() => on.write(Dto, input, { instance }));
      return [(await on.fetch('Tag', { id })).name, queries.some((text) => /^\s*update/i.test(text))];
    };
    expect(await put({})).toEqual([' padded ', false]);
    expect([(await put({ tenant: 'b' }))[0], (await put({ name: 'padded' }))[0]]).toEqual([' padded ', 'padded']);
  });

  describe.each([
    [
      'create: true',
      () => SlugRelatedField({ model: on.models.Team, slugField: 'name', create: true }),
      (name) => name,
    ],
    ['matchBy', () => NestedField(() => on.dto('Team', ['name']), { matchBy: 'name' }), (name) => ({ name })],
  ])('%s', (_, field, inputOf) => {
    const dto = () => {
      class Dto extends on.dto('Member', ['name', 'age']) {
        @field() team;
      }
      return Dto;
    };
    const teamsNamed = (name) => on.column(`SELECT id FROM team WHERE name = '${name}'`);

    test('racing saves, and the rows of one list, share the new row', async () => {
      const [Dto, name] = [dto(), on.fresh()];
      const pair = () => range(2).map(() => ({ name: on.fresh(), team: inputOf(name) }));
      const validated = await Promise.all(
        range(6).map(() => on.validator.validateOrThrow(Dto, pair(), { many: true })),
      );
      const saved = (await Promise.all(validated.map((data) => on.validator.save(data)))).flat();
      expect([...new Set(saved.map(({ teamId }) => teamId))]).toEqual(await teamsNamed(name));
    });

    test('a save that fails leaves no new row', async () => {
      const name = on.fresh();
      const saving = on.write(dto(), { name: on.fresh(), age: -1, team: inputOf(name) });
      expect([await faultOf(saving), await teamsNamed(name)]).toEqual(['client', []]);
    });

    test("the row is made within the scope, and another tenant's is not linked", async () => {
      const input = () => ({ name: on.fresh(), team: inputOf(name) });
      const name = on.fresh();
      const late = await inTenant('bob').validateOrThrow(dto(), input());
      const { teamId } = await on.write(dto(), input(), {}, inTenant('ann'));
      expect(await on.fetch('Team', { id: teamId })).toMatchObject({ name, tenant: 'ann' });
      expect(await refusalOf(inTenant('bob').save(late))).toMatch(/^team(: does_not_exist|\.name: unique)$/);
      expect(await on.column(`SELECT id FROM member WHERE team_id = ${teamId}`)).toHaveLength(1);
    });
  });
}
