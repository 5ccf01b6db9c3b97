import {
  BooleanField,
  CharField,
  DictField,
  FileField,
  IntegerField,
  ListField,
  NestedField,
  UnionField,
  validateSync,
} from 'fieldwise';
import { codes } from '../../support/helpers';

class Place {
  @CharField() city;
  @ListField(IntegerField(), { required: false }) zips;
}
class Pin {
  @BooleanField() isPublic;
  @ListField(CharField()) tags;
}
class Form {
  @ListField(IntegerField(), { required: false }) t;
  @NestedField(() => Place, { required: false }) home;
  @NestedField(() => Place, { many: true, required: false }) past;
  @DictField(IntegerField(), { required: false }) scores;
  @UnionField({ discriminator: 'kind', types: { pin: () => Pin } }, { required: false }) item;
  @CharField({ name: 'page[size]', required: false }) pageSize;
  @FileField({ required: false }) file;
}

test.each([
  ['t[]=1&t[]=2', { t: [1, 2] }],
  ['t[10]=3&t[999999999]=4&t[2]=1', { t: [1, 3, 4] }],
  ['home[city]=Oslo&home[zips]=1', { home: { city: 'Oslo', zips: [1] } }],
  ['past[0][city]=A&past[1].city=B&past[1][zips][]=2', { past: [{ city: 'A' }, { city: 'B', zips: [2] }] }],
  ['past[][city]=A&past[][zips]=1&past[][city]=B', { past: [{ city: 'A', zips: [1] }, { city: 'B' }] }],
  ['home={"city":"Oslo"}&past=[{"city":"A"}]', { home: { city: 'Oslo' }, past: [{ city: 'A' }] }],
  ['scores[a]=1&scores.b.c=2', { scores: { a: 1, 'b.c': 2 } }],
  ['item[kind]=pin&item[tags]=a', { item: { isPublic: false, tags: ['a'] } }],
  ['page[size]=5', { pageSize: '5' }],
])('%s', (query, expected) => {
  const pairs = [...new URLSearchParams(query)];
  expect(validateSync(Form, new URLSearchParams(pairs), { unknown: 'reject' }).data).toEqual(expected);
  const formData = new FormData();
  for (const [key, value] of pairs) formData.append(key, value);
  expect(validateSync(Form, formData).data).toEqual(expected);
});

test('a plain object is a form only under form: true', () => {
  const sparse = Object.assign([], { 999_999_999: '7' });
  const parsedByAServer = {
    t: '1',
    home: { city: ['A', 'B'], zips: sparse },
    'past[0][city]': 'C',
    scores: { a: '1' },
  };
  expect(validateSync(Form, parsedByAServer, { form: true }).data).toEqual({
    t: [1],
    home: { city: 'B', zips: [7] },
    past: [{ city: 'C' }],
    scores: { a: 1 },
  });
  expect(codes(validateSync(Form, { t: '1' }))).toEqual(['t: not_a_list']);
});

test('a key of the wrong shape is an error of its field', () => {
  const result = validateSync(Form, new URLSearchParams('t[a]=1&home=Oslo&other=1'), { unknown: 'reject' });
  expect(codes(result)).toEqual(['t: not_a_list', 'home.non_field_errors: invalid', 'other: unknown']);
});

test('a file input that was left empty is absent', () => {
  const formData = new FormData();
  formData.append('file', new File([], ''));
  expect(validateSync(Form, formData).data).toEqual({});
});

test('a form may be a list of rows', () => {
  expect(validateSync(Place, new URLSearchParams('[0]city=A&[1][city]=B'), { many: true }).data).toEqual([
    { city: 'A' },
    { city: 'B' },
  ]);
});
