import * as f from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

const Address = dtoOf({ city: f.CharField() });
const Row = dtoOf({
  id: f.IntegerField({ readOnly: true }),
  name: f.CharField(),
  age: f.IntegerField({ required: false }),
  left: f.DateField({ allowNull: true, required: false }),
  tags: f.ListField(f.CharField(), { required: false }),
  home: f.NestedField(() => Address, { required: false }),
});
const read = (rows, options = {}, Dto = Row) =>
  f.validateSync(Dto, rows, { many: true, form: true, unknown: 'reject', ...options });

test.each([
  [{ '\ufeffAGE': '3', ' Name\u00a0': 'Jo' }, { age: 3 }],
  [{ name: 'Jo', ' Home.City ': 'Bern' }, { home: { city: 'Bern' } }],
  [{ name: 'Jo', age: ' ', left: '', tags: '', 'home.city': '', '': '', remark: '' }, { left: null }],
  [{ name: 'Jo', age: null, left: null, tags: null }, { left: null }],
  [{ name: '', NAME: 'Jo', age: 3, Age: 3 }, { age: 3 }],
])('the row %j', (row, data) => {
  const result = read([row]);
  expect(result.data ?? result.errors).toEqual([{ name: 'Jo', ...data }]);
});

test('an empty row is skipped, and the others keep their numbers', () => {
  const blank = { name: ' ', age: null };
  expect(read([blank, { name: 'Jo' }, {}]).data).toEqual([{ name: 'Jo' }]);
  expect(codes(read([blank, { name: 'Jo' }, blank, { name: '', age: '3' }, null]))).toEqual([
    '3.name: blank',
    '4: null',
  ]);
  expect(codes(read([blank], { allowEmpty: false }))).toEqual(['non_field_errors: empty']);
});

test('two columns for one field are refused, and not chosen between', () => {
  expect(read([{ Name: 'Jo', 'name ': 'Al' }]).errors).toEqual({
    non_field_errors: [expect.stringContaining('one column for name')],
  });
});

test('a padded choice is read, and text from a file in another encoding is refused', () => {
  expect(read([{ size: ' S' }], {}, dtoOf({ size: f.ChoiceField(['S']) })).data).toEqual([{ size: 'S' }]);
  expect(read([{}, { name: Buffer.from('Zoë', 'latin1').toString() }]).errors).toEqual({
    1: { non_field_errors: [expect.stringContaining('UTF-8')] },
  });
});

test('fields that differ only in case take only their own headers', () => {
  const Dto = dtoOf({ mb: f.IntegerField({ required: false }), MB: f.IntegerField({ required: false }) });
  expect(read([{ mb: '1', ' MB': '2' }], {}, Dto).data).toEqual([{ mb: 1, MB: 2 }]);
  expect(codes(read([{ Mb: '1' }], {}, Dto))).toEqual(['0.Mb: unknown']);
});

test('the header of a read-only key still finds the stored row', () => {
  const options = { instance: [{ id: 4, name: 'Jo' }], partial: true };
  expect(read([{ ID: '4', age: '3' }], options).data).toEqual([{ age: 3 }]);
  expect(codes(read([{ ID: '5', age: '3' }], options))).toEqual(['0.id: does_not_exist']);
});

test("a sheet may hold rows of several classes, with each other's columns empty", () => {
  const Any = f.UnionType({ discriminator: 'type', types: { row: () => Row, address: () => Address } });
  const rows = [
    { '\ufeffType': 'row', Name: 'Jo', City: '' },
    { '\ufeffType': 'address', Name: '', City: 'Bern' },
  ];
  expect(read(rows, {}, Any).data).toEqual([{ name: 'Jo' }, { city: 'Bern' }]);
});

test('JSON, and a single form, keep their keys exact', () => {
  expect(codes(read([{ Name: 'Jo' }], { form: false }))).toEqual(['0.name: required', '0.Name: unknown']);
  expect(codes(f.validateSync(Row, new URLSearchParams('Name=Jo')))).toEqual(['name: required']);
});
