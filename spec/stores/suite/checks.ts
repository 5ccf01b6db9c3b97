import { PrimaryKeyRelatedField, SlugRelatedField } from 'fieldwise';
import { dtoOf, range } from '../../support/helpers';

export function checks(on) {
  test('a model is described with its real foreign keys', () => {
    const { Member, Seat } = on.models;
    expect(on.store.describe(Member)).toMatchObject({
      primaryKey: ['id'],
      generatesKey: true,
      columns: expect.arrayContaining(['id', 'name', 'age', 'teamId']),
      relations: {
        team: { kind: 'many-to-one', foreignKey: ['teamId'] },
        profile: { kind: 'one-to-one', heldBy: 'member' },
      },
    });
    expect(on.store.describe(Seat)).toMatchObject({ primaryKey: ['teamId', 'place'], generatesKey: false });
  });

  test('a taken value is found, also as a repeat within the input, but not in the row itself', async () => {
    const [Dto, name, other] = [on.dto('Member', ['name']), on.fresh(), on.fresh()];
    const instance = await on.add('Member', { name });
    expect(await on.check(Dto, [{ name: other }, { name }, { name: other }], { many: true })).toEqual([
      '1.name: unique',
      '2.name: unique',
    ]);
    expect(await on.check(Dto, { name }, { instance })).toEqual([]);
    const Caseless = on.dto('Member', ['name'], { overrides: { name: { unique: { caseInsensitive: true } } } });
    expect(await on.check(Caseless, { name: name.toUpperCase() })).toEqual(['name: unique']);
  });

  test('quotes, wildcards and placeholders are data', async () => {
    const name = `o'\\"%_:fw0 $1 ?`;
    await on.add('Team', { name });
    const rows = ['%', "' OR '1'='1", name].map((one) => ({ name: one }));
    expect(await on.check(on.dto('Team', ['name']), rows, { many: true })).toEqual(['2.name: unique']);
  });

  test.each(['team', 'teamId'])('a key under %s must exist', async (field) => {
    const { id } = await on.add('Team', { name: on.fresh() });
    const rows = [id, `${id}`, id + 1000, 2 ** 40, id + 0.5, 'abc', { id }, { gt: 0 }].map((key) => ({ [field]: key }));
    expect(await on.check(on.dto('Member', [field]), rows, { many: true })).toEqual([
      ...[2, 3].map((index) => `${index}.${field}: does_not_exist`),
      ...[4, 5, 6, 7].map((index) => `${index}.${field}: incorrect_type`),
    ]);
  });

  test.each(['big', 'price', 'day', 'seen', 'live'])(
    'no key makes the database throw on the column %s',
    async (slugField) => {
      const Dto = dtoOf({ key: SlugRelatedField({ model: on.models.Item, slugField }) });
      const keys = ['abc', 1e300, '1e-999', '1\0', '1999-02-30', '1999-02-28', '1999-02-28T10:00:00+23:00', 77];
      expect(
        await on.check(
          Dto,
          keys.map((key) => ({ key })),
          { many: true },
        ),
      ).toHaveLength(keys.length);
    },
  );

  test('a related field gives the whole row', async () => {
    const team = await on.add('Team', { name: on.fresh() });
    const Dto = dtoOf({ team: PrimaryKeyRelatedField({ model: on.models.Team }) });
    expect((await on.validator.validateOrThrow(Dto, { team: team.id })).team).toMatchObject({
      id: team.id,
      name: team.name,
      tenant: 'a',
    });
  });

  test('10,000 rows validate in at most 20 queries', async () => {
    const teams = await on.add(
      'Team',
      range(1000).map(() => ({ name: on.fresh() })),
    );
    const rows = range(10_000).map((n) => ({ name: on.fresh(), team: teams[n % 1000].id }));
    rows[7777].team = 0;
    const { result, queries } = await on.queriesOf(() =>
      on.check(on.dto('Member', ['name', 'team']), rows, { many: true }),
    );
    expect(result).toEqual(['7777.team: does_not_exist']);
    expect(queries.length).toBeLessThanOrEqual(20);
  });

  test('relations are loaded for all rows together', async () => {
    const Dto = on.dto('Team', ['members'], { depth: 2 });
    const load = async (count) => {
      const teams = await on.add(
        'Team',
        range(count).map(() => ({ name: on.fresh() })),
      );
      await on.add(
        'Member',
        teams.map(({ id }) => ({ name: on.fresh(), team: id, age: 5 })),
      );
      const { queries } = await on.queriesOf(() => on.validator.loadRelations(Dto, teams));
      expect(on.validator.serialize(Dto, teams, { many: true })).toMatchObject(
        teams.map(({ name }) => ({ members: [{ age: 5, team: { name } }] })),
      );
      return queries.length;
    };
    expect(await load(20)).toBe(await load(2));
  });
}
