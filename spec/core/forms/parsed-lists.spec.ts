import { CharField, DictField, ListField, PrimaryKeyRelatedField, validate } from 'fieldwise';

class Ballot {
  @DictField(CharField(), { required: false }) answers;
  @DictField(ListField(CharField()), { required: false }) choices;
  @PrimaryKeyRelatedField({ model: 'label', many: true, required: false }) labels;
}

const store = { describe: () => ({ primaryKey: ['id'], columns: ['id'], relations: {} }), find: async () => [] };
const read = (form) => validate(Ballot, form, { form: true, partial: true, store: store as never });
const withHoles = (items) => Object.assign([], items);

test("a list with holes, as multer makes of `a[3]=x`, has a dictionary's keys", async () => {
  const { data } = await read({ answers: withHoles({ 3: 'yes' }), choices: withHoles({ 2: ['a', 'b'] }) });
  expect({ ...data }).toEqual({ answers: { 3: 'yes' }, choices: { 2: ['a', 'b'] } });
});

test('a list without holes may have been renumbered, and is no dictionary', async () => {
  expect(Object.keys((await read({ answers: ['yes'], choices: [['a']] })).errors)).toEqual(['answers', 'choices']);
});

test("`[]` empties a relation's list in a partial update", async () => {
  expect((await read(new URLSearchParams('labels=[]'))).data.labels).toEqual([]);
});
