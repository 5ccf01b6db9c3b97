import { CharField, DefinitionError, is, PrimaryKeyRelatedField, Unique } from 'fieldwise';
import { dtoOf, range } from '../../support/helpers';

export function conditions(on) {
  let members, red, blue;
  /** The places of the members that a related field finds under a condition. */
  const matching = async (condition, rows = members, model = on.models.Member) => {
    const Dto = dtoOf({ row: PrimaryKeyRelatedField({ model, scope: () => condition }) });
    const refused = await on.check(
      Dto,
      rows.map(({ id }) => ({ row: id })),
      { many: true },
    );
    return range(rows.length).filter((index) => !refused.includes(`${index}.row: does_not_exist`));
  };

  beforeAll(async () => {
    [red, blue] = await on.add('Team', [
      { name: 'Red', tenant: 'r' },
      { name: 'Blue', tenant: 'b' },
    ]);
    members = await on.add('Member', [
      { name: 'Änn 100%', age: 30, team: red.id },
      { name: 'änn_b', age: 17, team: red.id },
      { name: 'Cy\\*[x]', age: null, team: blue.id },
      { name: 'Di', age: 18, team: null },
    ]);
    await on.add('Profile', { bio: 'hi', member: members[1].id });
  });

  test.each([
    ['no condition', () => ({}), [0, 1, 2, 3]],
    ['values', () => ({ age: 30, teamId: red.id }), [0]],
    ['null', () => ({ age: null }), [2]],
    ['a key', () => ({ team: blue.id }), [2]],
    ['a whole row', () => ({ team: red }), [0, 1]],
    ['no related row', () => ({ team: null }), [3]],
    ['a dotted name', () => ({ 'team.tenant': 'r' }), [0, 1]],
    ['a nested object', () => ({ team: { tenant: 'b' } }), [2]],
    ['a key beside a condition', () => ({ team: { id: red.id, tenant: 'b' } }), []],
    ['a relation against its column', () => ({ team: red.id, teamId: blue.id }), []],
    ['two relations', () => ({ 'team.members.age': 17 }), [0, 1]],
    ['one related row for both names', () => ({ 'team.members.age': 17, 'team.members.name': 'Änn 100%' }), []],
    ['the far side of a one-to-one', () => ({ 'profile.bio': 'hi' }), [1]],
    ['none on the far side', () => ({ profile: null }), [0, 2, 3]],
    ['in', () => ({ age: is.in([17, 18, 'abc', 2 ** 40]) }), [1, 3]],
    ['in, with null', () => ({ age: is.in([30, null]) }), [0, 2]],
    ['in nothing', () => ({ age: is.in([]) }), []],
    ['in, over rows and keys', () => ({ team: is.in([blue, red.id]) }), [0, 1, 2]],
    ['not, which matches NULL', () => ({ age: is.not(30) }), [1, 2, 3]],
    ['not null', () => ({ team: is.not(null) }), [0, 1, 2]],
    ['not a condition', () => is.not({ 'team.tenant': 'r' }), [2, 3]],
    ['a range', () => ({ age: is.all(is.gte(18), is.lt(30)) }), [3]],
    ['bounds that the column cannot hold', () => ({ age: is.all(is.gt(17.5), is.lte(1e30)) }), [0, 3]],
    ['contains, in its case', () => ({ name: is.contains('Änn') }), [0]],
    ['contains, in any case', () => ({ name: is.contains('ÄNN', { ignoreCase: true }) }), [0, 1]],
    ['no wildcards', () => ['%', '*[', '\\', '?'].map((text) => ({ name: is.contains(text) })), [0, 2]],
    ['an underscore', () => ({ name: is.contains('n_') }), [1]],
    ['startsWith', () => [{ name: is.startsWith('D') }, { name: is.startsWith('nn') }], [3]],
    ['text that no column holds', () => [{ name: is.contains('\0') }, { name: '\0' }], []],
    ['alternatives', () => [{ age: 17 }, { team: null }], [1, 3]],
    ['no alternative', () => [], []],
    ['1,500 alternatives', () => range(1500).map((n) => ({ age: n + 18 })), [0, 3]],
    ['all of two conditions', () => is.all({ age: is.gt(0) }, [{ teamId: red.id }, { teamId: blue.id }]), [0, 1]],
    ['two values for one column', () => is.all({ age: 17 }, { age: 18 }), []],
    ["the key's own column", () => ({ id: members[1].id }), [1]],
  ])('%s', async (_, condition, expected) => {
    expect(await matching(condition())).toEqual(expected);
  });

  test('a condition over a to-many relation gives a row once', async () => {
    expect(await matching({ 'members.age': is.gte(0) }, [red, blue], on.models.Team)).toEqual([0]);
    const part = { kind: 'comparison', property: 'age', operator: 'gte', value: 0 };
    const predicate = { kind: 'related', relation: 'members', part };
    const query = {
      model: on.models.Team,
      where: { tenant: 'r' },
      predicate,
      order: [{ property: 'id', descending: false }],
    };
    expect([(await on.store.list(query)).length, await on.store.count(query.model, query.where, predicate)]).toEqual([
      1, 1,
    ]);
  });

  if (on.hasManyToMany)
    test('a condition reaches through a many-to-many relation', async () => {
      const tags = await on.add('Tag', [{ name: 'x1' }, { name: 'x2' }]);
      await on.write(on.dto('Member', ['tags']), { tags: tags.map(({ id }) => id) }, { instance: members[2] });
      expect([await matching({ 'tags.name': is.startsWith('x') }), await matching({ tags: tags[0] })]).toEqual([
        [2],
        [2],
      ]);
    });

  test('dates and decimals are compared by value', async () => {
    const item = (day, price) => ({ big: 5, price, day, seen: `${day}T10:00:00Z`, live: price === '9.50' });
    const items = await on.add('Item', [item('2001-01-01', '9.50'), item('2001-01-02', '10.00')]);
    const conditions = [
      { price: is.gt('9.6') },
      { day: is.gte('2001-01-02') },
      { seen: is.gt(new Date('2001-01-01T10:00:00Z')) },
      { seen: '2001-01-02T10:00:00' },
      { live: false },
    ];
    for (const condition of conditions) expect(await matching(condition, items, on.models.Item)).toEqual([1]);
  });

  test("a uniqueness rule's scope may be a condition", async () => {
    const ruled = (tenant) =>
      dtoOf({ name: [CharField(), Unique({ model: on.models.Member, scope: () => ({ 'team.tenant': tenant }) })] });
    expect([await on.check(ruled('r'), { name: 'änn_b' }), await on.check(ruled('b'), { name: 'änn_b' })]).toEqual([
      ['name: unique'],
      [],
    ]);
  });

  test.each(
    [
      undefined,
      null,
      new Map([['age', 1]]),
      { age: undefined },
      { team: { id: undefined } },
      { team: {} },
      { team: [1] },
      { agee: 1 },
      { 'team.owner': 1 },
      { age: { $ne: null } },
      { age: { in: [17] } },
      { age: [17] },
      { age: is.in([undefined]) },
      { age: is.gt(null) },
      { name: is.contains(5) },
      { age: Promise.resolve(1) },
      [{ age: 1 }, undefined],
      is.gt(1),
      is.all(),
    ].map((condition) => [condition]),
  )('%j is refused', async (condition) => {
    await expect(matching(condition)).rejects.toThrow(DefinitionError);
  });
}
