import { Transform } from 'class-transformer';
import {
  CharField,
  DictField,
  IntegerField,
  JSONField,
  ListField,
  MultipleChoiceField,
  NestedField,
  UnionField,
  validate,
  validateSync,
  ValidateWith,
  Validator,
} from 'fieldwise';
import { codes, dtoOf, range } from '../../support/helpers';

const nest = (depth, wrap, leaf = {}) => range(depth).reduce(wrap, leaf);

class Tree {
  @NestedField(() => Tree, { required: false }) child;
  @NestedField(() => Tree, { many: true, required: false }) children;
  @UnionField({ discriminator: () => 'tree', types: { tree: () => Tree } }, { required: false }) either;
  @JSONField({ required: false }) json;
  @Transform(({ value }) => JSON.stringify(value)) @CharField({ required: false }) transformed;
}

const cycle = {};
cycle.child = cycle;

test.each([
  ['objects', nest(100_000, (child) => ({ child }))],
  ['lists of objects', nest(100_000, (child) => ({ children: [child] }))],
  ['unions', nest(100_000, (either) => ({ either }))],
  ['JSON', { json: nest(100_000, (item) => [item]) }],
  ['a value for @Transform', { transformed: nest(100_000, (item) => [item]) }],
  ['a cycle', cycle],
  ['a cycle in JSON', { json: cycle }],
  ['a form key', new URLSearchParams(`child${'[child]'.repeat(100_000)}=1`)],
  ['an unknown form key', new URLSearchParams(`other${'[]'.repeat(100_000)}=1`)],
])('maxDepth stops %s', async (_, input) => {
  const result = await validate(Tree, input);
  expect(codes(result)).toEqual(['non_field_errors: max_depth']);
  expect(result.errors.non_field_errors[0]).toContain('maxDepth');
});

test('maxDepth allows just as many levels as it says', () => {
  const validAt = (levels) =>
    validateSync(
      Tree,
      nest(levels - 1, (child) => ({ child })),
    ).valid;
  expect([validAt(100), validAt(101)]).toEqual([true, false]);
});

test.each([
  ['a list', ListField(IntegerField()), range(11)],
  ['lists together', ListField(ListField(IntegerField())), [range(5), range(5)]],
  ['a dictionary', DictField(IntegerField()), { ...range(11) }],
  ['JSON', JSONField(), { a: range(10) }],
  ['choices', MultipleChoiceField([0]), range(11).fill(0)],
  ['objects', NestedField(() => Tree, { many: true }), range(11).map(() => ({}))],
])('maxItems stops %s, and the errors so far stay', (_, field, v) => {
  const result = new Validator({ limits: { maxItems: 10 } }).validateSync(dtoOf({ first: CharField(), v: field }), {
    v,
  });
  expect(codes(result)).toEqual(['first: required', 'non_field_errors: max_items']);
});

test('maxItems counts each value of a form, before it is read', () => {
  const Dto = dtoOf({ v: ListField(IntegerField()) });
  for (const form of [{ v: range(11) }, { other: { ...range(11) } }, new URLSearchParams('other=1&'.repeat(11))]) {
    const result = new Validator({ limits: { maxItems: 10 } }).validateSync(Dto, form, { form: true });
    expect(codes(result)).toEqual(['non_field_errors: max_items']);
  }
});

test('a list over its maxLength is refused before its items are read', () => {
  const items = new Proxy(range(3), { get: (list, key) => (key === 'length' ? list.length : assertUnread(key)) });
  const assertUnread = (key) => expect(key).toBeUndefined();
  expect(codes(validateSync(dtoOf({ v: ListField(IntegerField(), { maxLength: 2 }) }), { v: items }))).toEqual([
    'v: max_length',
  ]);
});

test('maxErrors stops rows, async ones too, and unknown keys', async () => {
  const rule = jest.fn(async () => false);
  const Row = dtoOf({ n: [IntegerField(), ValidateWith(rule)] });
  const results = [
    validateSync(
      Row,
      range(5000).map(() => ({})),
      { many: true },
    ),
    await validate(
      Row,
      range(5000).map((n) => ({ n })),
      { many: true },
    ),
    validateSync(Tree, { ...range(5000) }, { unknown: 'reject' }),
  ];
  for (const result of results)
    expect([result.issues.length, codes(result).at(-1)]).toEqual([1001, 'non_field_errors: max_errors']);
  expect(rule.mock.calls.length).toBeLessThan(1200);
});
