import {
  CharField,
  explain,
  IntegerField,
  IntersectionType,
  OmitType,
  PartialType,
  PickType,
  UniqueTogether,
  validate,
  validateSync,
  ValidateWith,
  ValidationError,
} from 'fieldwise';
import { codes } from '../../support/helpers';

@UniqueTogether(['title', 'pages'], { lookup: (values) => values.filter(([title]) => title === 'TAKEN') })
@ValidateWith((book) => book.pages !== 13, { code: 'unlucky', requires: ['pages'] })
@ValidateWith((book) => book.title !== 'BAD', { code: 'bad' })
class Book {
  @CharField() title;
  @IntegerField() pages;
  @CharField() status = 'draft';
  validateTitle(title) {
    return title.toUpperCase();
  }
  validatePages() {}
  validate(data) {
    if (data.title === 'HOOK') throw new ValidationError('No.', { code: 'hook' });
  }
}

test('PartialType has no defaults, still refuses null, and keeps rules and hooks', () => {
  class Patch extends PartialType(Book) {}
  expect(Object.entries(validateSync(Patch, { title: 'a' }).data)).toEqual([['title', 'A']]);
  expect(codes(validateSync(Patch, { pages: null, title: 'a' }))).toEqual(['pages: null']);
  expect(codes(validateSync(Patch, { title: 'bad', pages: 13 }))).toEqual([
    'non_field_errors: unlucky',
    'non_field_errors: bad',
  ]);
  expect(codes(validateSync(Book, {}))).toEqual(['title: required', 'pages: required']);
});

test.each([PickType(Book, ['title', 'status']), OmitType(Book, ['pages'])])(
  '%p loses only the rules that name a removed field',
  (Dto) => {
    expect(validateSync(Dto, { title: 'taken', pages: 13 }).data).toEqual({ title: 'TAKEN', status: 'draft' });
    expect(['bad', 'hook'].flatMap((title) => codes(validateSync(Dto, { title })))).toEqual([
      'non_field_errors: bad',
      'non_field_errors: hook',
    ]);
  },
);

test('objectRules: false drops phases 3 and 4', () => {
  const Dto = PickType(Book, ['title'], { objectRules: false });
  expect(['bad', 'hook'].map((title) => validateSync(Dto, { title }).data.title)).toEqual(['BAD', 'HOOK']);
});

test('IntersectionType runs the hooks of both, and a shared rule once', async () => {
  class Priced {
    @IntegerField() price;
    async validate(data) {
      if (data.price === 0) throw new ValidationError('No.', { code: 'free' });
    }
  }
  const Both = IntersectionType(Priced, Book);
  const attempt = async (title, price) => codes(await validate(Both, { title, pages: 1, price }));
  expect([await attempt('a', 1), await attempt('hook', 1), await attempt('a', 0)]).toEqual([
    [],
    ['non_field_errors: hook'],
    ['non_field_errors: free'],
  ]);

  const Rejoined = IntersectionType(PickType(Book, ['title']), PartialType(PickType(Book, ['pages'])));
  expect(codes(validateSync(Rejoined, { title: 'bad' }))).toEqual(['non_field_errors: bad']);
});

test('a name that is no field is refused', () => {
  expect(() => explain(OmitType(Book, ['titel']))).toThrow('Did you mean "title"?');
});
