import { CharField, DefinitionError, IntegerField, NestedField, Validator } from 'fieldwise';
import { dtoOf, refusalOf } from '../../support/helpers';

export function scopes(on) {
  const context = { tenant: 'ann' };
  const own = (info) => ({ tenant: info.context.tenant });
  let validator, team, theirs, mine, hidden;
  const check = (Dto, input, options = {}) => on.check(Dto, input, { context, ...options }, validator);
  const write = (Dto, input, options = {}) => on.write(Dto, input, { context, ...options }, validator);
  const patch = async (name, Dto, row, input) =>
    write(Dto, input, { instance: await on.fetch(name, row), partial: true });
  const output = async (Dto, row) => {
    await validator.loadRelations(Dto, row, { context });
    return validator.serialize(Dto, row, { context });
  };
  const membersOf = ({ id }) => on.column(`SELECT id FROM member WHERE team_id = ${id} ORDER BY id`);

  beforeEach(async () => {
    const { Team, Member, Tag, Profile } = on.models;
    const throughMember = async (info) => ({ 'member.tenant': info.context.tenant });
    validator = new Validator({
      store: on.store,
      scopes: [
        [Team, own],
        [Member, own],
        [Tag, own],
        [Profile, throughMember],
      ],
    });
    [team, theirs] = await on.add(
      'Team',
      ['ann', 'bob'].map((tenant) => ({ name: on.fresh(), tenant })),
    );
    [mine, hidden] = await on.add(
      'Member',
      ['ann', 'bob'].map((tenant) => ({ name: on.fresh(), tenant, team: team.id })),
    );
  });

  test('a plain field over a foreign key column cannot lead out of scope', async () => {
    const Dto = on.dto('Member', ['name']);
    IntegerField({ allowNull: true })(Dto.prototype, 'teamId');
    const join = (teamId) => refusalOf(write(Dto, { name: on.fresh(), teamId }));
    expect([await join(theirs.id), await join(999_999), await join(team.id), await join(null)]).toEqual([
      'teamId: does_not_exist',
      'teamId: does_not_exist',
      'saved',
      'saved',
    ]);
  });

  test('a row out of scope does not exist in input, but its unique value is taken', async () => {
    expect(await check(on.dto('Member', ['name', 'team']), { name: hidden.name, team: theirs.id })).toEqual([
      'name: unique',
      'team: does_not_exist',
    ]);
    expect(
      await check(on.dto('Member', ['teamId']), [{ teamId: team.id }, { teamId: theirs.id }], { many: true }),
    ).toEqual(['1.teamId: does_not_exist']);
    await expect(check(on.dto('Member', ['team']), { team: team.id }, { context: {} })).rejects.toThrow(
      DefinitionError,
    );
  });

  test('it is left out of output, at any depth and also where it came loaded', async () => {
    const Deep = on.dto('Member', ['team'], { depth: 1 });
    const Listed = on.dto('Team', ['members']);
    const loaded = await on.fetch('Team', team);
    await on.validator.loadRelations(Listed, loaded);
    expect([on.validator.serialize(Listed, loaded), await output(Listed, loaded)]).toEqual([
      { members: [mine.id, hidden.id] },
      { members: [mine.id] },
    ]);

    const Page = dtoOf({ items: NestedField(() => Listed, { many: true }) });
    expect(await output(Page, { items: [await on.fetch('Team', team)] })).toEqual({ items: [{ members: [mine.id] }] });

    await on.query(`UPDATE member SET team_id = ${theirs.id} WHERE id = ${mine.id}`);
    class Dotted extends on.dto('Member', ['team']) {
      @CharField({ source: 'team.name' }) teamName;
    }
    expect(await output(Deep, await on.fetch('Member', mine))).toEqual({ team: null });
    expect(await output(Dotted, await on.fetch('Member', mine))).toEqual({ team: null, teamName: null });
  });

  test('equalities are set on every row that is written', async () => {
    const MemberDto = on.dto('Member', ['name', 'tenant']);
    class Dto extends on.dto('Team', ['name']) {
      @NestedField(() => MemberDto, { many: true }) members;
    }
    const saved = await write(Dto, { name: on.fresh(), members: [{ name: on.fresh(), tenant: 'bob' }] });
    expect([await on.fetch('Team', saved), await on.fetch('Member', saved.members[0])]).toMatchObject([
      context,
      context,
    ]);
  });

  test('all else is verified in the transaction', async () => {
    const Dto = on.dto('Profile', ['bio']);
    const save = async (member) =>
      validator.save(await validator.validateOrThrow(Dto, { bio: 'checked' }, { context }), { extra: { member } });
    expect([await refusalOf(save(hidden.id)), await refusalOf(save(mine.id))]).toEqual([
      'non_field_errors: out_of_scope',
      'saved',
    ]);
    expect(await on.column("SELECT member_id FROM profile WHERE bio = 'checked'")).toEqual([mine.id]);
  });

  test('a row out of scope cannot be updated, at the top, as a child or through a dotted source', async () => {
    const MemberDto = on.dto('Member', ['id', 'age']);
    class Dto extends on.dto('Team', ['name']) {
      @NestedField(() => MemberDto, { many: true }) members;
    }
    class Dotted extends MemberDto {
      @CharField({ source: 'team.name' }) teamName;
    }
    await on.query(`UPDATE member SET team_id = ${theirs.id} WHERE id = ${mine.id}`);
    expect([
      await refusalOf(patch('Member', MemberDto, hidden, { age: 1 })),
      await refusalOf(patch('Team', Dto, team, { members: [{ id: hidden.id, age: 1 }] })),
      await refusalOf(patch('Member', Dotted, mine, { teamName: 'taken over' })),
    ]).toEqual([
      'non_field_errors: does_not_exist',
      'members.0.id: does_not_exist',
      'non_field_errors: does_not_exist',
    ]);
    expect([await on.fetch('Member', hidden), await on.fetch('Team', theirs)]).toMatchObject([
      { age: null, tenant: 'bob' },
      { name: theirs.name },
    ]);
  });

  test('emptying a list unlinks or deletes only what the caller sees, and tells nothing of the rest', async () => {
    expect((await patch('Team', on.dto('Team', ['members']), team, { members: [] })).members).toEqual([]);
    expect(await membersOf(team)).toEqual([hidden.id]);

    const MemberDto = on.dto('Member', ['id', 'name']);
    class Dto extends on.dto('Team', ['name']) {
      @NestedField(() => MemberDto, { many: true, orphans: 'delete' }) members;
    }
    expect((await patch('Team', Dto, team, { members: [{ name: on.fresh() }] })).members).toHaveLength(1);
    expect((await patch('Team', Dto, team, { members: [] })).members).toEqual([]);
    expect(await membersOf(team)).toEqual([hidden.id]);
  });

  test('the null that stands for a hidden row can be sent back', async () => {
    await on.query(`UPDATE member SET team_id = ${theirs.id} WHERE id = ${mine.id}`);
    const Dto = on.dto('Member', ['age', 'team']);
    const saved = await patch('Member', Dto, mine, { age: 9, team: null });
    expect([validator.serialize(Dto, saved), await membersOf(theirs)]).toEqual([{ age: 9, team: null }, [mine.id]]);
  });

  test("a related field's own scope hides and keeps rows in the same way", async () => {
    const Dto = on.dto('Team', ['members'], { depth: 1, overrides: { members: { scope: own } } });
    const instance = await on.fetch('Team', team);
    await on.validator.loadRelations(Dto, instance, { context });
    expect(on.validator.serialize(Dto, instance).members).toMatchObject([{ id: mine.id }]);
    await on.write(Dto, { members: [] }, { instance, context });
    expect(await membersOf(team)).toEqual([hidden.id]);
  });

  if (on.hasManyToMany)
    test('links to hidden rows outlast a new list of keys, and one of nested objects', async () => {
      const tags = (
        await on.add(
          'Tag',
          ['ann', 'bob'].map((tenant) => ({ name: 't', tenant })),
        )
      ).map(({ id }) => id);
      const [Keys, TagDto] = [on.dto('Member', ['tags']), on.dto('Tag', ['id', 'name'])];
      class Nested extends on.dto('Member', ['age']) {
        @NestedField(() => TagDto, { many: true, orphans: 'delete' }) tags;
      }
      for (const Dto of [Keys, Nested]) {
        await on.write(Keys, { tags }, { instance: await on.fetch('Member', mine) });
        expect((await patch('Member', Dto, mine, { tags: [] })).tags).toEqual([]);
        const stored = await on.fetch('Member', mine);
        await on.validator.loadRelations(Keys, stored);
        expect(on.validator.serialize(Keys, stored)).toEqual({ tags: [tags[1]] });
      }
    });
}
