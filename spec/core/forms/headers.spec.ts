import * as f from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

describe('a key behind a byte-order mark', () => {
  const Home = dtoOf({ city: f.CharField() });
  const Form = dtoOf({
    agreed: f.BooleanField(),
    home: f.NestedField(() => Home, { required: false }),
    tags: f.ListField(f.CharField(), { required: false }),
  });
  const read = (input, options = {}, Dto = Form) => f.validateSync(Dto, input, { unknown: 'reject', ...options });

  test.each([
    ['%EF%BB%BFagreed=yes', { agreed: true }],
    ['%EF%BB%BFhome.city=Bern', { agreed: false, home: { city: 'Bern' } }],
    ['%EF%BB%BFtags=a&tags=b', { agreed: false, tags: ['a', 'b'] }],
  ])('is that key in %s', (body, data) => {
    expect(read(new URLSearchParams(body)).data).toEqual(data);
  });

  test('is that key in a parsed form, and in the tag of a union', () => {
    expect(read({ '\ufeffagreed': 'yes' }, { form: true }).data).toEqual({ agreed: true });
    expect(read({ '\ufeffhome': { city: 'Bern' } }, { form: true }).data.home).toEqual({ city: 'Bern' });
    const Any = f.UnionType({ discriminator: 'type', types: { home: () => Home } });
    expect(read({ '\ufefftype': 'home', city: 'Bern' }, { form: true }, Any).data).toEqual({ city: 'Bern' });
  });

  test('is another key in JSON', () => {
    expect(codes(read({ '\ufeffagreed': true }))).toEqual(['agreed: required', '\ufeffagreed: unknown']);
  });
});

describe('a sheet in which no header names a field', () => {
  const Row = dtoOf({ id: f.IntegerField({ readOnly: true }), name: f.CharField(), age: f.IntegerField() });
  const read = (rows, Dto = Row, options = {}) => f.validateSync(Dto, rows, { many: true, form: true, ...options });
  const UNDER_A_TITLE = [
    { Members: 'name', '': 'age' },
    { Members: 'Jo', '': '3' },
  ];

  test.each([[UNDER_A_TITLE], [[{ 'sep=;': 'name;age' }, { 'sep=;': 'Jo;3' }]], [[{ 'name;age': 'Jo;3' }]]])(
    'has one error: %j',
    (rows) => {
      expect(read(rows).errors).toEqual({ non_field_errors: [expect.stringContaining('such as name, age:')] });
    },
  );

  test('is no list of empty objects where every field is optional', () => {
    expect(codes(read(UNDER_A_TITLE, Row, { partial: true }))).toEqual(['non_field_errors: invalid']);
  });

  test('has one error for a union too', () => {
    const Any = f.UnionType({ discriminator: 'type', types: { row: () => Row } });
    expect(codes(read(UNDER_A_TITLE, Any))).toEqual(['non_field_errors: invalid']);
  });

  test('is not one with a single known header, even over empty cells', () => {
    expect(codes(read([{ Other: 'x', NAME: '' }]))).toEqual(['0.name: blank', '0.age: required']);
  });

  test('is left to a prepare that knows other headers', () => {
    class German extends Row {
      static prepare = ({ Vorname, Alter }) => ({ name: Vorname, age: Alter });
    }
    expect(read([{ Vorname: 'Jo', Alter: '3' }], German).data).toEqual([{ name: 'Jo', age: 3 }]);
  });
});
