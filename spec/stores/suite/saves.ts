import { NestedField, ValidationError } from 'fieldwise';
import { codes, range, refusalOf } from '../../support/helpers';

export function saves(on) {
  const patch = async (name, Dto, row, input) =>
    on.write(Dto, input, { instance: await on.fetch(name, row), partial: true });
  const namesIn = ({ id }) => on.column(`SELECT name FROM member WHERE team_id = ${id} ORDER BY id`);

  test('every kind of column survives an insert and an update, and the result equals a fresh load', async () => {
    const Dto = on.dto('Item', ['big', 'price', 'day', 'seen', 'live', 'extra']);
    const first = {
      big: '9007199254740991',
      price: '1234567890.10',
      day: '2024-02-29',
      seen: '2024-02-29T23:20:30.123Z',
      live: true,
      extra: { a: [1, { set: 2 }] },
    };
    const second = {
      big: '-1',
      price: '0.01',
      day: '1999-12-31',
      seen: '1999-12-31T00:00:00.000Z',
      live: false,
      extra: null,
    };
    const views = async (row) => [row, await on.fetch('Item', row)].map((one) => on.validator.serialize(Dto, one));

    const rows = await on.write(Dto, [first, first], { many: true });
    expect(await views(rows[0])).toEqual([first, first]);
    const changes = [
      { ...second, id: rows[0].id },
      { id: rows[1].id, live: false },
    ];
    await on.write(Dto, changes, { many: true, partial: true, instance: rows });
    expect([await views(rows[0]), await views(rows[1])]).toEqual([
      [second, second],
      range(2).map(() => ({ ...first, live: false })),
    ]);
    expect(await on.column(`SELECT id FROM item WHERE extra IS NULL AND id = ${rows[0].id}`)).toEqual([rows[0].id]);
  });

  test('each of many new rows gets its own key and its defaults', async () => {
    const rows = await on.add(
      'Member',
      range(2500).map((age) => ({ name: on.fresh(), age })),
    );
    expect(rows[2222]).toMatchObject({ age: 2222, tenant: 'a', teamId: null });
    expect(await on.fetch('Member', rows[2222])).toMatchObject({ name: rows[2222].name, age: 2222 });
  });

  test('an update writes only what was submitted, and brings a stale instance up to date', async () => {
    const instance = await on.add('Member', { name: on.fresh(), age: 1 });
    await on.query(`UPDATE member SET tenant = 'z' WHERE id = ${instance.id}`);
    expect(await on.write(on.dto('Member', ['age', 'tenant']), { age: 2 }, { instance, partial: true })).toBe(instance);
    expect([instance, await on.fetch('Member', instance)]).toMatchObject(range(2).map(() => ({ age: 2, tenant: 'z' })));
  });

  test('a relation and its foreign key column stay in step', async () => {
    const [red, blue] = await on.add('Team', [{ name: on.fresh() }, { name: on.fresh() }]);
    const instance = await on.add('Member', { name: on.fresh(), team: red.id });
    const Dto = on.dto('Member', ['team', 'teamId']);
    await on.write(on.dto('Member', ['teamId']), { teamId: blue.id }, { instance });
    expect(on.validator.serialize(Dto, instance)).toEqual({ team: blue.id, teamId: blue.id });
    await on.write(Dto, { team: null }, { instance });
    expect([on.validator.serialize(Dto, instance), await namesIn(blue)]).toEqual([{ team: null, teamId: null }, []]);
  });

  test.each([{}, { name: { unique: false } }])(
    'of 50 racing saves one wins, and 49 are told the field (%j)',
    async (overrides) => {
      const [Dto, name] = [on.dto('Member', ['name'], { overrides }), on.fresh()];
      const validated = await Promise.all(range(50).map(() => on.validator.validateOrThrow(Dto, { name })));
      const outcomes = await Promise.all(validated.map((data) => refusalOf(on.validator.save(data))));
      expect(outcomes.sort()).toEqual([...range(49).map(() => 'name: unique'), 'saved']);
      expect(await on.column(`SELECT name FROM member WHERE name = '${name}'`)).toEqual([name]);
    },
  );

  test('a refusal by any constraint is a ValidationError, and undoes the whole save', async () => {
    const name = on.fresh();
    const error = await on
      .add('Member', [
        { name, age: 1 },
        { name: on.fresh(), age: -1 },
      ])
      .catch((caught) => caught);
    expect(error).toBeInstanceOf(ValidationError);
    expect([codes(error), error.cause]).toEqual([['non_field_errors: invalid'], expect.anything()]);
    expect(await on.column(`SELECT name FROM member WHERE name = '${name}'`)).toEqual([]);

    const Lax = on.dto('Tag', ['name'], { overrides: { name: { allowNull: true } } });
    expect(await refusalOf(on.write(Lax, { name: null }))).toBe('name: null');

    const team = await on.add('Team', { name: on.fresh() });
    const data = await on.validator.validateOrThrow(on.dto('Member', ['name', 'team']), { name, team: team.id });
    await on.store.remove(on.models.Team, [team]);
    expect(await refusalOf(on.validator.save(data))).toBe('team: does_not_exist');
  });

  test('a row that is gone is missing, and one that others refer to cannot be removed', async () => {
    const team = await on.add('Team', { name: on.fresh() });
    const instance = await on.add('Member', { name: on.fresh(), team: team.id });
    expect(await on.store.remove(on.models.Team, [team]).catch((error) => on.store.violation(error)?.kind)).toBe(
      'reference',
    );
    await on.store.remove(on.models.Member, [instance]);
    expect(await refusalOf(on.write(on.dto('Member', ['age']), { age: 1 }, { instance }))).toBe(
      'non_field_errors: does_not_exist',
    );
  });

  test('nested children are added, updated and deleted with their parent', async () => {
    const [MemberDto, ProfileDto] = [on.dto('Member', ['id', 'name']), on.dto('Profile', ['bio'])];
    class WithProfile extends MemberDto {
      @NestedField(() => ProfileDto, { required: false, allowNull: true }) profile;
    }
    class Dto extends on.dto('Team', ['name']) {
      @NestedField(() => WithProfile, { many: true, orphans: 'delete' }) members;
    }
    const [a, b, c, d] = range(4).map(on.fresh);
    const team = await on.write(Dto, {
      name: on.fresh(),
      members: [{ name: a, profile: { bio: 'old' } }, { name: b }],
    });
    const [{ id }] = team.members;
    const saved = await patch('Team', Dto, team, { members: [{ id, name: c, profile: { bio: 'new' } }, { name: d }] });
    expect(await namesIn(team)).toEqual([c, d]);
    expect(await on.column(`SELECT bio FROM profile WHERE member_id = ${id}`)).toEqual(['new']);
    expect(on.validator.serialize(Dto, saved).members).toMatchObject([
      { id, name: c, profile: { bio: 'new' } },
      { name: d, profile: null },
    ]);
  });

  test('a child whose key includes its parent is found by the rest of the key', async () => {
    const SeatDto = on.dto('Seat', ['place', 'label']);
    class Dto extends on.dto('Team', ['name']) {
      @NestedField(() => SeatDto, { many: true }) seats;
    }
    const team = await on.write(Dto, { name: on.fresh(), seats: [{ place: 1, label: 'a' }] });
    await patch('Team', Dto, team, {
      seats: [
        { place: 1, label: 'b' },
        { place: 2, label: 'c' },
      ],
    });
    expect(await on.column(`SELECT label FROM seat WHERE team_id = ${team.id} ORDER BY place`)).toEqual(['b', 'c']);
  });

  test('a list of keys sets the foreign keys on the far side', async () => {
    const Dto = on.dto('Team', ['name', 'members']);
    const members = await on.add(
      'Member',
      range(3).map(() => ({ name: on.fresh() })),
    );
    const keys = members.map(({ id }) => id);
    const team = await on.write(Dto, { name: on.fresh(), members: keys.slice(0, 2) });
    const saved = await patch('Team', Dto, team, { members: keys.slice(1) });
    expect(await namesIn(team)).toEqual(members.slice(1).map(({ name }) => name));
    expect(saved.members).toMatchObject(keys.slice(1).map((id) => ({ id, teamId: team.id })));
  });

  if (on.hasManyToMany)
    test('a many-to-many list replaces the links', async () => {
      const Dto = on.dto('Member', ['name', 'tags']);
      const keys = (
        await on.add(
          'Tag',
          range(3).map(() => ({ name: 't' })),
        )
      ).map(({ id }) => id);
      const member = await on.write(Dto, { name: on.fresh(), tags: keys.slice(0, 2) });
      const saved = await patch('Member', Dto, member, { tags: keys.slice(1) });
      const stored = await on.fetch('Member', member);
      await on.validator.loadRelations(Dto, stored);
      expect([saved, stored].map((one) => on.validator.serialize(Dto, one).tags)).toEqual([
        keys.slice(1),
        keys.slice(1),
      ]);
    });

  test('a save inside a transaction joins it', async () => {
    const [Dto, name] = [on.dto('Team', ['name']), on.fresh()];
    const undone = async (store) => {
      await on.write(Dto, { name }, store ? { store } : {});
      throw new Error(`saw ${await on.check(Dto, { name }, store ? { store } : {})}`);
    };
    await expect(on.inTransaction(undone)).rejects.toThrow('saw name: unique');
    await expect(on.store.transaction(() => undone(undefined))).rejects.toThrow('saw name: unique');
    expect(await on.check(Dto, { name })).toEqual([]);
  });

  test('a list pages by position, with NULL as the highest value', async () => {
    const tenant = on.fresh();
    const rows = await on.add(
      'Member',
      [3, null, 1, 3, null, 2].map((age) => ({ name: on.fresh(), tenant, age })),
    );
    const query = { model: on.models.Member, where: { tenant }, limit: 2 };
    for (const [descending, expected] of [
      [false, [2, 5, 0, 3, 1, 4]],
      [true, [1, 4, 0, 3, 5, 2]],
    ]) {
      const order = [
        { property: 'age', descending },
        { property: 'id', descending: false },
      ];
      const seen = [];
      for (let page = 0; page < 4; page++)
        seen.push(...(await on.store.list({ ...query, order, after: seen.at(-1)?.position })));
      expect(seen.map(({ row }) => row.id)).toEqual(expected.map((index) => rows[index].id));
      expect((await on.store.list({ ...query, order, offset: 3 })).map(({ row }) => row.id)).toEqual(
        expected.slice(3, 5).map((index) => rows[index].id),
      );
      expect(await on.store.list({ ...query, order, after: ['abc', {}] })).toBeUndefined();
    }
    expect(await on.store.count(on.models.Member, { tenant })).toBe(6);
  });
}
