import { DefinitionError, is, Validator } from 'fieldwise';
import { range } from '../../support/helpers';

const equals = (property, value) => ({ kind: 'comparison', property, operator: 'equals', value });
const byId = { property: 'id', descending: false };

export function queries(on) {
  /** Three teams, of which one is another tenant's, and five members, of which one has no team. */
  const addTeams = async () => {
    const tenant = on.fresh();
    const teams = await on.add(
      'Team',
      ['b', 'a', 'c'].map((letter) => ({ name: letter + on.fresh(), tenant: letter === 'c' ? 'other' : tenant })),
    );
    const members = await on.add(
      'Member',
      [0, 1, 0, 2, null].map((at, age) => ({ name: on.fresh(), tenant, age, team: teams[at]?.id ?? null })),
    );
    return { tenant, teams, members, own: equals('tenant', tenant) };
  };

  /** Reads a list in pages of two, each from the position that the last one gave as JSON. */
  const pagedIds = async (query) => {
    const ids = [];
    for (let after, page; !page || page.length > 0; after = JSON.parse(JSON.stringify(page.at(-1)?.position ?? []))) {
      page = await on.store.list({ where: {}, ...query, after, limit: 2 });
      ids.push(...page.map(({ row }) => row.id));
    }
    return ids;
  };

  test('a store tells which models it has', () => {
    expect([on.store.knowsModel(on.models.Team), on.store.knowsModel(class Stranger {})]).toEqual([true, false]);
    expect(on.store.describe(on.models.Member).typesOf('team')).toMatchObject([{ name: 'team_id', isNullable: true }]);
  });

  test('related rows are loaded and counted within a predicate, in one query each', async () => {
    const { teams, members, own } = await addTeams();
    const predicate = { kind: 'comparison', property: 'age', operator: 'gte', value: 2 };
    const query = { model: on.models.Team, objects: teams, relation: 'members' };
    const { result, queries: sent } = await on.queriesOf(async () => [
      (await on.store.loadRelated({ ...query, predicate })).map((rows) => rows.map(({ age }) => age)),
      await on.store.countRelated(query),
      await on.store.countRelated({ ...query, predicate }),
      await on.store.countRelated({ ...query, objects: [teams[0]], existsOnly: true }),
      (await on.store.loadRelated({ model: on.models.Member, objects: members, relation: 'team', predicate: own })).map(
        (row) => row?.id,
      ),
    ]);
    const [first, second] = teams.map(({ id }) => id);
    expect(result).toEqual([[[2], [], [3]], [2, 1, 1], [1, 0, 1], [1], [first, second, first, undefined, undefined]]);
    expect(sent).toHaveLength(5);
  });

  test.each([
    [false, false, [1, 0, 2, 3, 4]],
    [false, true, [3, 4, 1, 0, 2]],
    [true, false, [3, 4, 0, 2, 1]],
    [true, true, [0, 2, 1, 3, 4]],
  ])(
    'a row that a path may not reach sorts as NULL (descending %s, lowest %s)',
    async (descending, nullsLowest, places) => {
      const { members, own } = await addTeams();
      const order = [
        { property: 'name', through: [{ relation: 'team', predicate: own }], descending, nullsLowest },
        byId,
      ];
      expect(await pagedIds({ model: on.models.Member, predicate: own, order })).toEqual(
        places.map((at) => members[at].id),
      );
    },
  );

  test('a list is sorted by a count, and refuses a position that is no number', async () => {
    const { teams } = await addTeams();
    const ids = teams.map(({ id }) => id);
    const query = {
      model: on.models.Team,
      predicate: { kind: 'comparison', property: 'id', operator: 'in', value: ids },
      order: [{ property: 'members', count: {}, descending: false }, byId],
    };
    expect(await pagedIds(query)).toEqual([ids[1], ids[2], ids[0]]);
    expect(await on.store.list({ ...query, where: {}, after: ['1\0', '1'] })).toBeUndefined();
  });

  test('a joined relation is the row that a load gives, and is not put on the row', async () => {
    const { members, own } = await addTeams();
    const { Member } = on.models;
    const join = [{ relation: 'team', predicate: own }];
    const teams = await on.store.loadRelated({ model: Member, objects: members, ...join[0] });
    const listed = await on.store.list({ model: Member, where: {}, predicate: own, order: [byId], join });
    expect(listed.map(({ row, joined }) => [row.team, joined.team])).toEqual(teams.map((team) => [undefined, team]));
    const keys = members.map(({ id }) => ({ id }));
    const matches = await on.store.find({ model: Member, keys, ignoreCase: [], purpose: 'reference', join });
    expect(matches.map(({ joined }) => joined[0].team)).toEqual(teams);
  });

  test.each(['update', 'link', 'delete'])('a lock to %s gives the rows as they are now', async (purpose) => {
    const { members, own } = await addTeams();
    await on.query(`UPDATE member SET age = 40 WHERE id = ${members[0].id}`);
    await on.query(`UPDATE member SET tenant = 'gone' WHERE id = ${members[1].id}`);
    const objects = [members[2], members[1], { id: 0 }, members[0]];
    const rows = await on.store.transaction((store) =>
      store.lockRows({ model: on.models.Member, objects, predicate: own, purpose }),
    );
    expect([rows.map((row) => row?.age), members[0].age]).toEqual([[2, undefined, undefined, 40], 0]);
  });

  test('no list in a scope is too long for a statement', async () => {
    const name = `ü'\\":fw0 $1 ?${on.fresh()}`;
    const team = await on.add('Team', { name });
    const check = (condition) =>
      on.check(
        on.dto('Member', ['team']),
        { team: team.id },
        {},
        new Validator({ store: on.store, scopes: [[on.models.Team, () => condition]] }),
      );
    const ids = range(70_000).map((n) => team.id + 70_000 - n);
    const names = ids.map((id) => `é${id}`);
    expect(await check({ id: is.in([...ids, team.id]), name: is.in([...names, name]) })).toEqual([]);
    expect(await check({ name: is.in(names) })).toEqual(['team: does_not_exist']);
    expect(await check([...names.slice(0, 2500), name].map((one) => ({ name: one })))).toEqual([]);
  });

  test('a refusal names the row and the column whose value caused it', async () => {
    const rows = [{ name: on.fresh() }, { name: on.fresh(), tenant: 'x'.repeat(31) }];
    const outcome = await on.store.insert(on.models.Team, rows).catch((error) => on.store.violation(error));
    // SQLite enforces no length.
    if (Array.isArray(outcome)) return expect(outcome[1].tenant).toHaveLength(31);
    expect(outcome).toEqual({ kind: 'value', model: on.models.Team, properties: ['tenant'], values: rows[1] });
  });

  test('a lock to link that is not shared gives the rows too', async () => {
    const team = await on.add('Team', { name: on.fresh() });
    const query = { model: on.models.Team, objects: [team], purpose: 'link', alone: true };
    expect(await on.store.transaction((store) => store.lockRows(query))).toMatchObject([{ name: team.name }]);
  });

  test('a transaction resolves only if it was committed, although an error in it was caught', async () => {
    const name = on.fresh();
    const outcome = await on.store
      .transaction(async (store) => {
        await store.insert(on.models.Team, [{ name }]);
        await store.insert(on.models.Team, [{ name }]).catch(() => undefined);
      })
      .then(
        () => 'resolved',
        (error) => error.message,
      );
    const stored = await on.column(`SELECT name FROM team WHERE name = '${name}'`);
    expect(outcome).toMatch(stored.length > 0 ? 'resolved' : 'has undone the transaction');
  });

  test('what cannot be sorted or searched is refused', async () => {
    const query = { model: on.models.Team, where: {} };
    const order = [{ property: 'age', through: [{ relation: 'members' }], descending: false }];
    await expect(on.store.list({ ...query, order })).rejects.toThrow(DefinitionError);
    const predicate = { kind: 'comparison', property: 'name', operator: 'contains', asItem: true, value: 'a' };
    await expect(on.store.list({ ...query, order: [byId], predicate })).rejects.toThrow('no array column');
  });
}
