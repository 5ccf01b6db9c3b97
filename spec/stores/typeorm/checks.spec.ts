import {
  CharField,
  DefinitionError,
  IntegerField,
  Meta,
  PrimaryKeyRelatedField,
  SlugRelatedField,
  Unique,
  ValidateWith,
  Validator,
} from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { DATABASES, openDatabase } from '../../support/databases';
import { codes, dtoOf, range } from '../../support/helpers';
import { Country, ENTITIES, Member, Page, Product, Role, Seat, Team } from './entities';

describe.each(DATABASES)('checks on %s', (type) => {
  let database, validator, team, otherTeam, ann;
  const add = (Entity, values) => database.dataSource.manager.save(Entity, values);
  const check = async (Dto, input, options = {}) => codes(await validator.validate(Dto, input, options));
  const MemberDto = ModelSerializer(Member, { fields: ['id', 'username', 'team'] });

  beforeAll(async () => {
    database = await openDatabase(type, ENTITIES);
    validator = new Validator({ store: typeormStore(database.dataSource) });
    team = await add(Team, { name: 'Red' });
    otherTeam = await add(Team, { name: 'Blue', tenant: 2 });
    ann = await add(Member, { username: 'Ann', team });
  });
  afterAll(() => database.close());

  test('no query is spent on mismatched passwords with defer, nor on a value that is too long', async () => {
    @Meta({ deferStoreChecks: true })
    @ValidateWith((data) => data.password === data.confirm)
    class Signup extends ModelSerializer(Member, { fields: ['username', 'password'] }) {
      @CharField() confirm;
    }
    const attempt = async (Dto, input) => {
      const { result, queries } = await database.queriesOf(() => check(Dto, input));
      return [result, queries.length];
    };
    expect(await attempt(Signup, { username: 'Ann', password: 'a', confirm: 'b' })).toEqual([
      ['non_field_errors: invalid'],
      0,
    ]);
    expect(await attempt(Signup, { username: 'Ann', password: 'a', confirm: 'a' })).toEqual([['username: unique'], 1]);
    expect(await attempt(MemberDto, { username: 'x'.repeat(31) })).toEqual([['username: max_length'], 0]);
  });

  test('a row does not collide with itself', async () => {
    const bob = await add(Member, { username: 'Bob' });
    expect(await check(MemberDto, { username: 'Ann' }, { instance: ann })).toEqual([]);
    expect(await check(MemberDto, { username: 'Ann' }, { instance: bob })).toEqual(['username: unique']);
    expect(
      await check(
        MemberDto,
        [
          { id: bob.id, username: 'Bob' },
          { id: ann.id, username: 'Ann' },
        ],
        { many: true, instance: [ann, bob] },
      ),
    ).toEqual([]);
  });

  test("what equals what is the database's decision, in a batch too", async () => {
    const rows = ['x', 'ann', 'Änn', 'Cy', 'cy', '😀'].map((username) => ({ username }));
    const equalOnMariaDb = ['1.username: unique', '2.username: unique', '4.username: unique'];
    expect(await check(MemberDto, rows, { many: true })).toEqual(type === 'mariadb' ? equalOnMariaDb : []);
  });

  test.each([false, true])('quotes, wildcards and SQL stay data (caseInsensitive: %p)', async (caseInsensitive) => {
    const Dto = dtoOf({ username: [CharField(), Unique({ model: Member, caseInsensitive })] });
    const stored = `o'\\"%_:fw0 $1 ?${caseInsensitive}`;
    await add(Member, { username: stored });
    const names = [
      '%',
      'A__',
      "' OR '1'='1",
      "'); DROP TABLE member; --",
      '\\',
      stored,
      ...(caseInsensitive ? ['aNN', 'new', 'NEW'] : []),
    ];
    const taken = caseInsensitive ? [5, 6, 8] : [5];
    expect(
      await check(
        Dto,
        names.map((username) => ({ username })),
        { many: true },
      ),
    ).toEqual(taken.map((index) => `${index}.username: unique`));
  });

  test('a soft-deleted row holds its value unless the index is partial, and cannot be referred to', async () => {
    const gone = await add(Team, { name: 'Gone', deletedAt: new Date() });
    await add(Page, [{ slug: 'gone', deletedAt: new Date() }, { slug: 'live' }]);
    expect(await check(ModelSerializer(Team, { fields: ['name'] }), { name: 'Gone' })).toEqual(['name: unique']);
    expect(await check(MemberDto, { username: 'x', team: gone.id })).toEqual(['team: does_not_exist']);
    // MariaDB has no partial indexes, so TypeORM makes a full one.
    const taken = [...(type === 'mariadb' ? ['0.slug: unique'] : []), '1.slug: unique'];
    expect(
      await check(ModelSerializer(Page, { fields: ['slug'] }), [{ slug: 'gone' }, { slug: 'live' }], { many: true }),
    ).toEqual(taken);
  });

  test('a scope narrows a query, and undefined never widens it', async () => {
    const scope = (info) => ({ tenant: info.context.tenant });
    const Dto = dtoOf({
      name: [CharField(), Unique({ model: Team, scope })],
      team: PrimaryKeyRelatedField({ model: Team, scope }),
    });
    const input = { name: 'Red', team: team.id };
    expect(await check(Dto, input, { context: { tenant: 1 } })).toEqual(['name: unique']);
    expect(await check(Dto, input, { context: { tenant: 2 } })).toEqual(['team: does_not_exist']);
    expect(await check(Dto, { ...input, team: Object.assign(new Team(), team) }, { context: { tenant: 2 } })).toEqual([
      'team: does_not_exist',
    ]);
    await expect(check(Dto, input)).rejects.toThrow(DefinitionError);

    const Teamless = dtoOf({ username: [CharField(), Unique({ model: Member, scope: () => ({ team: null }) })] });
    expect(await check(Teamless, [{ username: 'Ann' }, { username: 'Bob' }], { many: true })).toEqual([
      '1.username: unique',
    ]);
  });

  test.each([['team'], ['teamId']])('a composite key with %s is completed from the instance', async (field) => {
    const Dto = ModelSerializer(Seat, { fields: [field, 'seat'] });
    const first = field === 'team' ? 1 : 3;
    const [, { id }] = await add(Seat, [
      { team, seat: first },
      { team, seat: first + 1 },
    ]);
    const instance = await database.dataSource.manager.findOneBy(Seat, { id });
    const patch = (input) => check(Dto, input, { instance, partial: true });
    expect([
      await patch({ seat: first }),
      await patch({ seat: first + 1 }),
      await patch({ [field]: otherTeam.id, seat: first }),
    ]).toEqual([['non_field_errors: unique'], [], []]);
    expect(
      await check(
        Dto,
        [team.id, `${otherTeam.id}`, otherTeam.id, 99].map((key) => ({ [field]: key, seat: 9 })),
        { many: true },
      ),
    ).toEqual(['2.non_field_errors: unique', `3.${field}: does_not_exist`]);
  });

  test.each([
    ['abc', 'incorrect_type'],
    [`1abc`, 'incorrect_type'],
    [2 ** 40, 'does_not_exist'],
    ['9'.repeat(30), 'does_not_exist'],
    [1.5, 'incorrect_type'],
    [true, 'incorrect_type'],
    [{ id: 1 }, 'incorrect_type'],
    [[1], 'incorrect_type'],
    ['1\0', 'does_not_exist'],
    [0, 'does_not_exist'],
  ])('the key %j is a field error', async (key, code) => {
    const Dto = dtoOf({
      team: PrimaryKeyRelatedField({ model: Team }),
      role: PrimaryKeyRelatedField({ model: Role }),
      slug: SlugRelatedField({ model: Team, slugField: 'name' }),
    });
    expect(await check(Dto, { team: key, role: key, slug: key })).toEqual([
      `team: ${code}`,
      expect.stringMatching(/^role: /),
      expect.stringMatching(/^slug: /),
    ]);
  });

  test.each(['small', 'big', 'price', 'weight', 'isLive', 'state', 'day', 'seenAt'])(
    'no key makes the database throw on the column %s',
    async (slugField) => {
      const Dto = dtoOf({ key: SlugRelatedField({ model: Product, slugField }) });
      const keys = ['abc', 1e300, '1e-999', 40_000, '2024-02-30', '2024-02-29', '2024-02-29T10:00:00+23:00', 'new', 1];
      expect(
        await check(
          Dto,
          keys.map((key) => ({ key })),
          { many: true },
        ),
      ).toHaveLength(keys.length);
    },
  );

  test('related fields give the stored objects, single and many', async () => {
    const [admin] = await add(Role, [{ name: 'admin' }]);
    await add(Country, { code: 'NO', name: 'Norway' });
    const Dto = dtoOf({
      team: SlugRelatedField({ model: Team, slugField: 'name', represent: () => dtoOf({ id: IntegerField() }) }),
      roles: PrimaryKeyRelatedField({ model: Role, many: true }),
      country: PrimaryKeyRelatedField({ model: Country }),
    });
    const { data } = await validator.validate(Dto, { team: 'Red', roles: [admin.id.toUpperCase()], country: 'NO' });
    expect(data.team).toBeInstanceOf(Team);
    expect(validator.serialize(Dto, data)).toEqual({ team: { id: team.id }, roles: [admin.id], country: 'NO' });
    expect((await validator.validate(data)).data).toEqual(data);
    expect(await check(Dto, { roles: [admin.id, admin.id.replace(/^.{8}/, '00000000')] }, { partial: true })).toEqual([
      'roles: does_not_exist',
    ]);
  });

  test('10,000 rows cost ten queries a rule, and each error is at its own index', async () => {
    const teams = await validator.save(
      await validator.validateOrThrow(
        ModelSerializer(Team, { fields: ['name'] }),
        range(10_000).map((n) => ({ name: `t${n}` })),
        { many: true },
      ),
    );
    const rows = teams.map(({ id }, n) => ({ username: `u${n}`, team: id }));
    Object.assign(rows, {
      17: { username: 'Ann' },
      4321: { username: 'u1', team: 0 },
      9999: { username: 'z', team: 'x' },
    });
    const { result, queries } = await database.queriesOf(() => check(MemberDto, rows, { many: true }));
    expect(result).toEqual([
      '17.username: unique',
      '4321.username: unique',
      '4321.team: does_not_exist',
      '9999.team: incorrect_type',
    ]);
    expect(queries).toHaveLength(20);
  });

  test('a varchar without a length is as long as the database makes it', async () => {
    expect(await check(ModelSerializer(Country, { fields: ['name'] }), { name: 'x'.repeat(256) })).toEqual(
      type === 'mariadb' ? ['name: max_length'] : [],
    );
  });

  test('a database that is down rejects the call', async () => {
    const down = await openDatabase(type, ENTITIES);
    const store = typeormStore(down.dataSource);
    await down.close();
    await expect(validator.validate(MemberDto, { username: 'x' }, { store })).rejects.toBeDefined();
  });
});
