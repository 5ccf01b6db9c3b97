import { CharField, DefinitionError, is, Meta, PrimaryKeyRelatedField, Validator } from 'fieldwise';
import { codes, refusalOf } from '../support/helpers';

/** A store that knows only plain values, as one for 0.1.0 does. */
function plainStore() {
  const tables = {
    team: [
      { id: 1, tenant: 'ann' },
      { id: 2, tenant: 'bob' },
    ],
    note: [],
  };
  const asked = [];
  const store = {
    describe: (model) => ({
      primaryKey: ['id'],
      generatesKey: true,
      columns: ['id', 'tenant', 'text'],
      relations: model === 'note' ? { team: { kind: 'many-to-one', model: 'team' } } : {},
    }),
    find(query) {
      asked.push(query);
      return query.keys.map((key) => ({
        rows: tables[query.model].filter((row) => Object.keys(key).every((name) => row[name] === key[name])),
      }));
    },
    insert: async (model, rows) =>
      rows.map((row) => (tables[model][tables[model].length] = { ...row, id: tables[model].length + 1 })),
    update: async (model, changes) =>
      changes.map(({ instance, values }) => ({ ...Object.assign(tables[model][instance.id - 1], values) })),
  };
  return { store, tables, asked };
}

function noteDto(scope) {
  @Meta({ model: 'note' })
  class NoteDto {
    @CharField() text;
    @CharField({ required: false }) confirm;
    @PrimaryKeyRelatedField({ model: 'team', scope }) team;
  }
  return NoteDto;
}

test('a store that knows no predicates gets plain values only, also from the scopes setting', async () => {
  const { store, tables, asked } = plainStore();
  const own = (info) => ({ tenant: info.context.tenant });
  const validator = new Validator({
    store,
    scopes: [
      ['team', own],
      ['note', own],
    ],
  });
  const [Dto, context] = [noteDto(), { tenant: 'ann' }];
  expect(codes(validator.validateSync(Dto, { text: 'a', team: 2 }, { context }))).toEqual(['team: does_not_exist']);
  expect(asked).toStrictEqual([
    { model: 'team', keys: [{ tenant: 'ann', id: 2 }], ignoreCase: [], purpose: 'reference' },
  ]);

  const instance = await validator.save(
    validator.validateSync(Dto, { text: 'a', confirm: 'a', team: 1 }, { context }).data,
  );
  expect(tables.note).toStrictEqual([{ id: 1, text: 'a', team: tables.team[0], tenant: 'ann' }]);
  const { data } = validator.validateSync(Dto, { text: 'b' }, { context: { tenant: 'bob' }, instance, partial: true });
  expect([await refusalOf(validator.save(data)), tables.note[0].text]).toEqual([
    'non_field_errors: does_not_exist',
    'a',
  ]);
});

test.each([[{ id: is.gt(0) }], [[{ tenant: 'ann' }]], [[]], [{ tennant: 'ann' }]])(
  'it is never asked under the condition %j',
  (condition) => {
    const { store, asked } = plainStore();
    expect(() =>
      new Validator({ store }).validateSync(
        noteDto(() => condition),
        { text: 'a', team: 2 },
      ),
    ).toThrow(DefinitionError);
    expect(asked).toEqual([]);
  },
);

test.each([[{}], [[['team']]], [[[undefined, () => ({})]]], [[['team', {}]]]])(
  'the setting scopes: %j is refused',
  (scopes) => {
    expect(() => new Validator({ scopes })).toThrow('scopes must be a list of pairs');
  },
);
