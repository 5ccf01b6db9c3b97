import { CountField, ExistsField, SerializerMethodField, Validator } from 'fieldwise';
import { range } from '../../support/helpers';

export function output(on) {
  const inTenant = ({ context }) => ({ tenant: context.tenant });
  let teams, members;
  const freshTeams = () => Promise.all(teams.map((team) => on.fetch('Team', team)));

  beforeAll(async () => {
    teams = await on.add(
      'Team',
      range(3).map(() => ({ name: on.fresh() })),
    );
    members = await on.add(
      'Member',
      range(5).map((age) => ({ name: on.fresh(), age, tenant: age % 2 ? 'b' : 'a', team: teams[age < 4 ? 0 : 1].id })),
    );
  });

  test('a count and a flag cost one statement each, and see only what the caller may', async () => {
    class Dto extends on.dto('Team', ['id']) {
      @CountField('members') size;
      @ExistsField('members', { where: ({ context }) => ({ age: context.age }) }) hasAge;
    }
    const validator = new Validator({ store: on.store, scopes: [[on.models.Member, inTenant]] });
    const rows = await freshTeams();
    const write = (context) => validator.serializeAsync(Dto, rows, { many: true, context, exclude: ['id'] });
    const { result, queries } = await on.queriesOf(() => write({ tenant: 'a', age: 4 }));
    expect([result.map(Object.values), queries.length]).toEqual([
      [
        [2, false],
        [1, true],
        [0, false],
      ],
      2,
    ]);
    expect((await write({ tenant: 'b', age: 4 })).map(Object.values)).toEqual([
      [2, false],
      [0, false],
      [0, false],
    ]);
  });

  test('a scope goes into the one statement that loads a relation, and the rows stay as they were', async () => {
    const validator = new Validator({ store: on.store, scopes: [[on.models.Member, inTenant]] });
    const rows = (await freshTeams()).map(Object.freeze);
    const { result, queries } = await on.queriesOf(() =>
      validator.serializeAsync(on.dto('Team', ['members']), rows, { many: true, context: { tenant: 'b' } }),
    );
    expect([result, queries.length]).toEqual([
      [{ members: [members[1].id, members[3].id] }, { members: [] }, { members: [] }],
      1,
    ]);
  });

  test('a relation is not loaded for its key, unless a scope may hide it or a method may read it', async () => {
    const row = await on.fetch('Member', members[4]);
    const Keyed = on.dto('Member', ['team']);
    const { result, queries } = await on.queriesOf(() => on.validator.serializeAsync(Keyed, row));
    expect([result, queries]).toEqual([{ team: teams[1].id }, []]);

    const scoped = new Validator({ store: on.store, scopes: [[on.models.Team, inTenant]] });
    expect(await scoped.serializeAsync(Keyed, row, { context: { tenant: 'b' } })).toEqual({ team: null });
    class Named extends Keyed {
      @SerializerMethodField() teamName;
      getTeamName(member) {
        return member.team.name;
      }
    }
    expect(await on.validator.serializeAsync(Named, row)).toEqual({ team: teams[1].id, teamName: teams[1].name });
  });

  test('the key of a relation is the new one after a save of its column', async () => {
    const instance = await on.fetch('Member', members[0]);
    const saved = await on.write(on.dto('Member', ['teamId']), { teamId: teams[2].id }, { instance });
    const written = await on.validator.serializeAsync(on.dto('Member', ['team']), [saved, instance], { many: true });
    expect(written).toEqual([{ team: teams[2].id }, { team: teams[2].id }]);
  });

  test('a foreign key column that is sent without its relation counts as the relation', async () => {
    const Dto = on.dto('Member', ['name', 'team', 'teamId']);
    const { id } = await on.write(Dto, { name: on.fresh(), teamId: teams[2].id });
    const teamAfter = async (input, through = Dto) => {
      await on.write(through, input, { instance: await on.fetch('Member', { id }), partial: true });
      return (await on.column(`SELECT team_id FROM member WHERE id = ${id}`))[0];
    };
    expect(await teamAfter({})).toBe(teams[2].id);
    expect(await teamAfter({ teamId: teams[1].id })).toBe(teams[1].id);
    expect(await teamAfter({ teamId: teams[1].id, team: teams[0].id })).toBe(teams[0].id);
    for (const readOnly of ['team', 'teamId']) {
      const Fixed = on.dto('Member', ['team', 'teamId'], { readOnlyFields: [readOnly] });
      expect(await teamAfter({ teamId: teams[1].id }, Fixed)).toBe(teams[0].id);
    }
    expect(await teamAfter({ teamId: null })).toBe(null);
  });
}
