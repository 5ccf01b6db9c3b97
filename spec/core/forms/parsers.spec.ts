import { Transform } from 'class-transformer';
import * as f from 'fieldwise';
import qs from 'qs';
import { codes, dtoOf, range } from '../../support/helpers';

const optional = { required: false };
const Place = dtoOf({ city: f.CharField() });
const on = (run) => Transform(({ value }) => run(value), { toClassOnly: true });
const Query = dtoOf({
  one: f.IntegerField(optional),
  many: f.ListField(f.IntegerField(), optional),
  csv: f.ListField(f.IntegerField(), { separator: ',', ...optional }),
  size: f.IntegerField({ name: 'page[size]', ...optional }),
  ids: f.ListField(f.IntegerField(), { name: 'filter.ids', ...optional }),
  boxes: f.ListField(f.CharField(), { name: 'boxes[]', ...optional }),
  json: f.JSONField(optional),
  hosts: f.DictField(f.ListField(f.IntegerField()), optional),
  pair: f.TupleField([f.IntegerField(), f.BooleanField()], optional),
  any: f.AnyOfField(
    [f.IntegerField(), f.CharField(), f.ListField(f.IntegerField()), f.NestedField(() => Place)],
    optional,
  ),
  strict: f.IntegerField({ convert: false, ...optional }),
  mark: f.ChoiceField([',', ' '], optional),
  split: [f.ListField(f.CharField(), optional), on((value) => (typeof value === 'string' ? value.split(',') : value))],
  lower: [f.MultipleChoiceField(['a'], optional), on((value) => value.toLowerCase())],
  place: [f.NestedField(() => Place, optional), on(JSON.parse)],
});

function flat(query) {
  const pairs = new URLSearchParams(query);
  return Object.fromEntries(
    [...pairs.keys()].map((key) => [key, pairs.getAll(key).length > 1 ? pairs.getAll(key) : pairs.get(key)]),
  );
}
const repeated = (key) =>
  range(30)
    .map((n) => `${key}=${n}`)
    .join('&');

describe.each([
  ['URLSearchParams', (query) => new URLSearchParams(query)],
  ['qs', qs.parse],
  ['flat keys', flat],
])('read by %s', (_, parse) => {
  const read = (query) => f.validateSync(Query, parse(query), { form: true, unknown: 'reject' });

  test.each([
    [repeated('many'), { many: range(30) }],
    [repeated('one'), { one: 29 }],
    ['many[40]=2&many[3]=1', { many: [1, 2] }],
    ['one[]=1', { one: 1 }],
    ['one=+&mark=+', { mark: ' ' }],
    ['page[size]=5', { size: 5 }],
    ['filter.ids[]=1&filter.ids[]=2', { ids: [1, 2] }],
    ['boxes[]=a', { boxes: ['a'] }],
    ['json[tags][]=a', { json: { tags: ['a'] } }],
    ['json[]=1&json[]=2', { json: ['1', '2'] }],
    ['hosts[a.example][]=1', { hosts: { 'a.example': [1] } }],
    ['csv=1,+2&csv=3', { csv: [1, 2, 3] }],
    ['csv=', {}],
    ['pair=1&pair=on', { pair: [1, true] }],
    ['pair=[1,false]', { pair: [1, false] }],
    ['any=7', { any: 7 }],
    ['any=seven', { any: 'seven' }],
    ['any=7&any=8', { any: [7, 8] }],
    ['any[city]=Bern', { any: { city: 'Bern' } }],
    ['strict=7', { strict: 7 }],
    ['split=a,b', { split: ['a', 'b'] }],
    ['split=a,b&split=c', { split: ['a,b', 'c'] }],
    ['split[]=a,b', { split: ['a,b'] }],
    ['lower=A', { lower: ['a'] }],
    ['place={"city":"Bern"}', { place: { city: 'Bern' } }],
  ])('%#: %s', (query, data) => {
    const result = read(query);
    expect(result.data ?? result.errors).toEqual(data);
  });

  test('a key beside a bracketed wire name is still unknown', () => {
    expect(codes(read('page[size]=5&page[other]=1'))).toEqual(['page: unknown']);
  });
});

test('a dictionary whose keys a parser has thrown away is refused', () => {
  const Dto = dtoOf({ places: f.DictField(f.NestedField(() => Place)) });
  expect(codes(f.validateSync(Dto, qs.parse('places[7][city]=Bern'), { form: true }))).toEqual(['places: not_a_dict']);
});
