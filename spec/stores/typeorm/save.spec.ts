import {
  CharField,
  DefinitionError,
  IntegerField,
  Meta,
  NestedField,
  Serializer,
  ValidationError,
  Validator,
} from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { DATABASES, openDatabase } from '../../support/databases';
import { codes, range, refusalOf } from '../../support/helpers';
import { Country, ENTITIES, Line, Member, Order, Product, Profile, Role, Seat, Team } from './entities';

const MemberDto = ModelSerializer(Member, {
  fields: ['id', 'username', 'password', 'nickname', 'createdAt', 'team', 'roles'],
});
const LineDto = ModelSerializer(Line, { fields: ['id', 'sku', 'position'] });

function orderDto(orphans) {
  class OrderDto extends ModelSerializer(Order, { fields: ['id', 'title', 'version'] }) {
    @NestedField(() => LineDto, { many: true, orphans }) lines;
  }
  return OrderDto;
}

// TypeORM's `mysql` driver serves MariaDB too, by other code paths.
describe.each([...DATABASES, ...(DATABASES.includes('mariadb') ? ['mysql'] : [])])('save on %s', (type) => {
  let database, manager, validator;
  const store = async (Dto, input, options = {}, extra = undefined) =>
    validator.save(await validator.validateOrThrow(Dto, input, options), { extra });
  const skusOf = async ({ id }) =>
    (await manager.find(Line, { where: { order: { id } }, order: { id: 'ASC' } })).map(({ sku }) => sku);

  beforeAll(async () => {
    database = await openDatabase(type, ENTITIES);
    manager = database.dataSource.manager;
    validator = new Validator({ store: typeormStore(database.dataSource) });
  });
  afterAll(() => database.close());

  test('values go to their source, with listeners, links and extra, and a field with no column is left out', async () => {
    class Signup extends ModelSerializer(Member, { fields: ['password', 'roles'] }) {
      @CharField({ source: 'username' }) login;
      @CharField({ source: 'profile.bio' }) bio;
      @CharField() confirm;
    }
    const [team, roles] = [
      await manager.save(Team, { name: 'Red' }),
      await manager.save(Role, [{ name: 'a' }, { name: 'b' }]),
    ];
    const saved = await store(
      Signup,
      { login: 'ann', password: 'pw', confirm: 'pw', bio: 'Hi', roles: [roles[0].id, roles[0].id] },
      {},
      { team: team.id },
    );
    expect(saved).toBeInstanceOf(Member);
    expect(saved).toMatchObject({
      id: expect.any(Number),
      createdAt: expect.any(Date),
      nickname: null,
      password: 'hash(pw)',
    });
    expect(saved).not.toHaveProperty('confirm');

    const fetch = () =>
      manager.findOne(Member, { where: { id: saved.id }, relations: { team: true, roles: true, profile: true } });
    expect(await fetch()).toMatchObject({
      username: 'ann',
      team: { name: 'Red' },
      roles: [{ name: 'a' }],
      profile: { bio: 'Hi' },
    });
    await store(
      Signup,
      { roles: [roles[1].id], bio: 'Bye' },
      { instance: await manager.findOneBy(Member, { id: saved.id }), partial: true },
      { team: null },
    );
    expect(await fetch()).toMatchObject({
      team: null,
      roles: [{ name: 'b' }],
      profile: { id: saved.profile.id, bio: 'Bye' },
    });
  });

  test('every kind of column survives the round trip', async () => {
    const Dto = ModelSerializer(Product, { exclude: ['id'] });
    const input = {
      text: '😀',
      small: -5,
      big: '9007199254740991',
      price: '1.50',
      weight: 0.5,
      isLive: false,
      state: 'used',
      day: '2024-02-29',
      seenAt: '2024-02-29T10:20:30.000Z',
      extra: { a: [1] },
      tags: ['x', 'y'],
      origin: 'NO',
      size: { width: 2, height: 1, tag: 't' },
    };
    const saved = await store(Dto, { ...input, size: { width: 2, tag: 't' } });
    const fetch = () => manager.findOneBy(Product, { id: saved.id });
    expect([validator.serialize(Dto, saved), validator.serialize(Dto, await fetch()), saved.secret]).toEqual([
      input,
      input,
      'initial',
    ]);

    await store(Dto, { size: { height: 7, tag: 't' }, origin: 'NO' }, { instance: await fetch(), partial: true });
    expect((await fetch()).size).toEqual({ width: 2, height: 7, tag: 't' });
    expect(await refusalOf(store(Dto, input))).toBe('size.tag: unique');

    const second = await store(Dto, { ...input, size: { width: 1 } });
    const changes = {
      ...input,
      text: 'both',
      isLive: true,
      state: 'new',
      extra: null,
      size: { width: 3, height: 3, tag: null },
    };
    await store(
      Dto,
      [saved, second].map(({ id }) => ({ ...changes, id })),
      { many: true, instance: [saved, second] },
    );
    expect(validator.serialize(Dto, await fetch())).toEqual(changes);
  });

  test('a partial update writes only the submitted columns, and updates the instance', async () => {
    const instance = await store(MemberDto, { username: 'stale' });
    await manager.update(Member, instance.id, { username: 'fresh' });
    const { result, queries } = await database.queriesOf(() =>
      store(MemberDto, { nickname: 'N' }, { instance, partial: true }),
    );
    expect(result).toBe(instance);
    expect(queries.filter((query) => query.startsWith('UPDATE'))).toEqual([
      expect.not.stringMatching(/username|password/),
    ]);
    expect([instance.nickname, await manager.findOneBy(Member, { id: instance.id })]).toMatchObject([
      'N',
      { username: 'fresh', nickname: 'N' },
    ]);
  });

  test('an id in a create never overwrites a row', async () => {
    class WithId extends MemberDto {
      @IntegerField() id;
    }
    const { id } = await store(MemberDto, { username: 'first' });
    for (const Dto of [MemberDto, WithId]) expect((await store(Dto, { id, username: Dto.name })).id).not.toBe(id);
    expect((await manager.findOneBy(Member, { id })).username).toBe('first');

    const Unchecked = ModelSerializer(Country, { fields: '__all__', overrides: { code: { unique: false } } });
    await store(Unchecked, { code: 'NO', name: 'Norway' });
    expect(await refusalOf(store(Unchecked, { code: 'NO', name: 'Nowhere' }))).toBe('code: unique');
  });

  test('of 50 concurrent saves of one value, one wins and 49 get the error of the check', async () => {
    const team = await manager.save(Team, { name: 'Racers' });
    for (const [Dto, input, error] of [
      [MemberDto, { username: 'racer' }, 'username: unique'],
      [ModelSerializer(Seat, { fields: ['team', 'seat'] }), { team: team.id, seat: 1 }, 'non_field_errors: unique'],
    ]) {
      const validated = await Promise.all(range(50).map(() => validator.validateOrThrow(Dto, input)));
      const outcomes = await Promise.allSettled(validated.map((data) => validator.save(data)));
      const { issues } = await validator.validate(Dto, input);
      expect(codes({ issues })).toEqual([error]);
      expect(
        outcomes.filter(({ reason }) => reason instanceof ValidationError).map(({ reason }) => reason.issues),
      ).toEqual(range(49).map(() => issues));
    }
    expect([
      await manager.countBy(Member, { username: 'racer' }),
      await manager.countBy(Seat, { teamId: team.id }),
    ]).toEqual([1, 1]);
  });

  test('an index that no rule mirrors is blamed on its row', async () => {
    const team = await manager.save(Team, { name: 'Unruled' });
    const Dto = ModelSerializer(Seat, { fields: ['seat'] });
    expect(await refusalOf(store(Dto, [{ seat: 1 }, { seat: 2 }, { seat: 1 }], { many: true }, { team }))).toBe(
      '2.non_field_errors: unique',
    );
  });

  test('10,000 rows are saved in batches, each with its own key', async () => {
    const role = await manager.save(Role, { name: 'bulk' });
    const data = await validator.validateOrThrow(
      MemberDto,
      range(10_000).map((n) => ({ username: `bulk${n}`, roles: [role.id] })),
      { many: true },
    );
    const { result, queries } = await database.queriesOf(() => validator.save(data));
    expect(queries.length).toBeLessThanOrEqual(16);
    expect(await manager.findOne(Member, { where: { id: result[7777].id }, relations: { roles: true } })).toMatchObject(
      { username: 'bulk7777', roles: [role] },
    );

    const changes = await validator.validateOrThrow(
      MemberDto,
      result.slice(0, 1000).map(({ id }) => ({ id, nickname: `n${id}` })),
      { many: true, partial: true, instance: result },
    );
    expect((await database.queriesOf(() => validator.save(changes))).queries.length).toBeLessThanOrEqual(7);
    expect((await manager.findOneBy(Member, { id: result[777].id })).nickname).toBe(`n${result[777].id}`);
  });

  test('a save that fails at its last row or child changes nothing, not even the instance', async () => {
    const rows = await validator.validateOrThrow(
      MemberDto,
      range(1500).map((n) => ({ username: `late${n}` })),
      { many: true },
    );
    await manager.save(Member, { username: 'late1499' });
    expect(await refusalOf(validator.save(rows))).toBe('1499.username: unique');
    expect(await manager.countBy(Member, { username: 'late0' })).toBe(0);

    const instance = await store(orderDto(), { title: 'before', lines: [] });
    const data = await validator.validateOrThrow(
      orderDto(),
      {
        title: 'after',
        lines: [
          { sku: 'f1', position: 1 },
          { sku: 'f2', position: 2 },
        ],
      },
      { instance },
    );
    await store(orderDto(), { title: 'rival', lines: [{ sku: 'f2', position: 1 }] });
    expect(await refusalOf(validator.save(data))).toBe('lines.1.sku: unique');
    expect([
      instance.title,
      (await manager.findOneBy(Order, { id: instance.id })).title,
      await skusOf(instance),
    ]).toEqual(['before', 'before', []]);
  });

  describe('nested writes', () => {
    const create = async (...skus) => {
      const { id, lines } = await store(orderDto(), {
        title: 't',
        lines: skus.map((sku, position) => ({ sku, position })),
      });
      return { instance: await manager.findOneBy(Order, { id }), ids: lines.map((line) => line.id) };
    };

    test('a child with a key is updated, one without is new, and one that is not listed stays', async () => {
      const { instance, ids } = await create('a1', 'a2', 'a3');
      const lines = [
        { id: ids[0], sku: 'a1' },
        { id: `${ids[1]}`, sku: 'a2x' },
        { sku: 'a4', position: 9 },
      ];
      const saved = await store(orderDto(), { title: 'u', lines }, { instance, partial: true });
      expect(await skusOf(instance)).toEqual(['a1', 'a2x', 'a3', 'a4']);
      expect(JSON.parse(JSON.stringify(saved))).toMatchObject({ version: 2, lines: { length: 4 } });
    });

    test("orphans: 'delete' removes the others, and frees their values", async () => {
      const { instance, ids } = await create('b1', 'b2', 'b3');
      await store(
        orderDto('delete'),
        { lines: [{ id: ids[0] }, { sku: 'b3', position: 1 }] },
        { instance, partial: true },
      );
      expect(await skusOf(instance)).toEqual(['b1', 'b3']);
      await store(orderDto('delete'), { title: 'lines not mentioned' }, { instance, partial: true });
      expect(await skusOf(instance)).toEqual(['b1', 'b3']);
    });

    test("another parent's child is missing, and a new child is validated in full", async () => {
      const [{ instance }, other] = [await create('c1'), await create('d1')];
      const lines = [
        { id: other.ids[0], sku: 'mine' },
        { sku: 'c2' },
        { sku: 'c1', position: 5 },
        { sku: 'c3', position: 0 },
        { id: {} },
      ];
      expect(codes(await validator.validate(orderDto(), { lines }, { instance, partial: true }))).toEqual([
        'lines.0.id: does_not_exist',
        'lines.1.position: required',
        'lines.2.sku: unique',
        'lines.3.non_field_errors: unique',
        'lines.4.id: does_not_exist',
      ]);
    });

    test('siblings collide under a new parent, and children of two new parents do not', async () => {
      const orderWith = (...skus) => ({ title: 't', lines: skus.map((sku) => ({ sku, position: 1 })) });
      expect(
        codes(await validator.validate(orderDto(), [orderWith('e1'), orderWith('e2', 'e3')], { many: true })),
      ).toEqual(['1.lines.1.non_field_errors: unique']);
    });

    test('to-one and many-to-many children are saved with their parent', async () => {
      class Full extends ModelSerializer(Member, { fields: ['username'] }) {
        @NestedField(() => ModelSerializer(Team, { fields: ['id', 'name'] })) team;
        @NestedField(() => ModelSerializer(Profile, { fields: ['bio'] })) profile;
        @NestedField(() => ModelSerializer(Role, { fields: ['id', 'name'] }), { many: true }) roles;
      }
      const { id, team, profile } = await store(Full, {
        username: 'full',
        team: { name: 'Own' },
        profile: { bio: 'a' },
        roles: [{ name: 'r1' }],
      });
      const instance = await manager.findOneBy(Member, { id });
      await store(
        Full,
        { team: { id: team.id, name: 'Renamed' }, profile: { bio: 'b' }, roles: [{ name: 'r2' }] },
        { instance, partial: true },
      );

      const fresh = await manager.findOneBy(Member, { id });
      await validator.loadRelations(Full, fresh);
      expect(fresh).toMatchObject({ team: { id: team.id, name: 'Renamed' }, profile: { id: profile.id, bio: 'b' } });
      expect(fresh.roles.map(({ name }) => name).sort()).toEqual(['r1', 'r2']);
    });

    test('keys on the far side of a relation set its foreign keys', async () => {
      const Dto = ModelSerializer(Team, { fields: ['name', 'members'] });
      const members = await store(
        MemberDto,
        ['m1', 'm2', 'm3'].map((username) => ({ username })),
        { many: true },
      );
      const instance = await store(Dto, { name: 'Far', members: [members[0].id, members[1].id] });
      await store(Dto, { members: [members[1].id, members[2].id] }, { instance, partial: true });
      expect(
        (await manager.findBy(Member, { team: { id: instance.id } })).map(({ username }) => username).sort(),
      ).toEqual(['m2', 'm3']);
    });
  });

  test('static create runs in the transaction, which a save inside it joins', async () => {
    class Invite {
      @CharField() name;
      static async create({ name, note }, info) {
        await info.store.manager.insert(Team, { name });
        const member = await store(MemberDto, { username: name });
        if (note) throw new Error(note);
        return member;
      }
    }
    await expect(store(Invite, { name: 'joined' }, {}, { note: 'undo' })).rejects.toThrow('undo');
    expect([
      await manager.countBy(Team, { name: 'joined' }),
      await manager.countBy(Member, { username: 'joined' }),
    ]).toEqual([0, 0]);
    expect(await store(Invite, { name: 'joined' })).toBeInstanceOf(Member);
  });

  test("a store on an entity manager works inside the caller's transaction", async () => {
    const undone = database.dataSource.transaction(async (own) => {
      await store(MemberDto, { username: 'inner' }, { store: typeormStore(own) });
      throw new Error(`saw ${await own.countBy(Member, { username: 'inner' })}`);
    });
    await expect(undone).rejects.toThrow('saw 1');
    expect(await manager.countBy(Member, { username: 'inner' })).toBe(0);
  });

  test('save refuses what it cannot store, and says what is missing', async () => {
    class Plain {
      @CharField() name;
    }
    @Meta({})
    class CreateOnly extends Plain {
      static create(data) {
        return data;
      }
    }
    const data = await validator.validateOrThrow(MemberDto, { username: 'copied' });
    await expect(validator.save({ ...data })).rejects.toThrow('successful validation');
    await expect(validator.save(data, { extra: { nicknme: 'x' } })).rejects.toThrow('Did you mean "nickname"?');
    await expect(store(Plain, { name: 'a' })).rejects.toThrow('static create');
    await expect(store(CreateOnly, { name: 'a' }, { instance: {} })).rejects.toThrow('static update');
  });

  test('Serializer goes through the life cycle, and says what to call first', async () => {
    const serializer = new Serializer(MemberDto, { data: { username: 'cycle' }, validator });
    for (const early of [() => serializer.errors, () => serializer.validatedData, () => serializer.data])
      expect(early).toThrow('isValid()');
    await expect(serializer.save()).rejects.toThrow(DefinitionError);
    expect(await serializer.isValid()).toBe(true);
    await serializer.save({ nickname: 'C' });
    expect(serializer.data).toEqual({
      id: expect.any(Number),
      username: 'cycle',
      nickname: 'C',
      createdAt: expect.any(String),
      team: null,
      roles: [],
    });

    const second = new Serializer(MemberDto, { data: serializer.initialData, validator });
    await expect(second.isValid({ raiseException: true })).rejects.toThrow(ValidationError);
    expect(Object.keys(second.errors)).toEqual(['username']);
    await expect(second.save()).rejects.toThrow('needs valid input');
  });
});
