import { CharField, DefinitionError, NestedField } from 'fieldwise';
import { cursorPagination, limitOffsetPagination, ModelViewSet, pageNumberPagination } from 'fieldwise/nest';
import { STORES, usingApps, viewSet } from './support';

let db, dto;
const start = usingApps(() => ({ store: db.store }));
beforeAll(async () => {
  db = await STORES[0].open();
  dto = db.ModelSerializer(db.Book, { fields: ['id', 'title', 'code'], overrides: { code: { writeOnly: true } } });
});
afterAll(() => db.close());

test.each([
  [{ scopes: () => ({}) }, /no option "scopes". Did you mean "scope"/],
  [{ scope: { tenant: 'ann' } }, /scope must be a function/],
  [{ scope: null }, /scope must be a function/],
  [{ dto: { default: class {}, patch: class {} } }, /dto has no option "patch"/],
  [{ actions: ['delete'] }, /no action "delete"/],
  [{ pagination: cursorPagination }, /pagination must be false, or what/],
  [{ ordering: '-title' }, /ordering must be a list/],
  [{ filterFields: { title: ['iexact'] } }, /no look-up "iexact"/],
  [{ filterFields: { title: 'exact' } }, /filterFields.title must be a list/],
  [{ filter: { dto: class {} } }, /a function as its where/],
  [{ sparseFields: ['title'] }, /sparseFields must be true or false/],
  [{ bulk: ['delete'] }, /no bulk action "delete"/],
  [{ bulk: ['destroy'], actions: ['list'] }, /not among its actions/],
  [{ bulk: true, maxBulk: 0 }, /maxBulk must be/],
  [{ maxBulk: 5 }, /Add bulk/],
])('ModelViewSet refuses %p', (options, message) => {
  expect(() => ModelViewSet({ dto, ...options })).toThrow(message);
});

test.each([
  [pageNumberPagination, { page_size: 5 }],
  [pageNumberPagination, 20],
  [pageNumberPagination, { pageQueryParam: 'page_size' }],
  [limitOffsetPagination, { pageSizeQueryParam: 'size' }],
  [cursorPagination, { ordering: ['title'] }],
])('%p refuses %p', (style, options) => {
  expect(() => style(options)).toThrow(DefinitionError);
});

class Paged {
  @CharField() page;
}

test.each([
  [{ filterFields: ['titel'] }, /"titel", which is no column or relation. Did you mean "title"/],
  [{ searchFields: ['author.nmae'] }, /"author.nmae", which is no column/],
  [{ searchFields: ['author'] }, /"author", which is a relation/],
  [{ filterFields: ['code'] }, /"code" is write-only/],
  [{ filterFields: { cost: ['gt'] } }, /"cost" is write-only, hidden/],
  [{ searchFields: ['^author.password'] }, /"author.password" is write-only, hidden/],
  [{ filterFields: ['prequel.cost'], actions: ['retrieve'] }, /"prequel.cost" is write-only, hidden/],
  [{ filter: { dto: Paged, where: () => ({}) } }, /"page" has two meanings/],
])('start-up refuses %p', async (options, message) => {
  await expect(start([viewSet('books', { dto, ...options })])).rejects.toThrow(message);
});

test('a field is secret if a nested class, or that of another action, says so', async () => {
  const Writer = db.ModelSerializer(db.Author, { fields: ['fullName'], overrides: { fullName: { writeOnly: true } } });
  class Nesting extends db.ModelSerializer(db.Book, { fields: ['id'] }) {
    @NestedField(() => Writer) author;
  }
  const classes = { list: Nesting, default: dto };
  for (const path of ['author.fullName', 'code'])
    await expect(start([viewSet('books', { dto: classes, searchFields: [path] })])).rejects.toThrow(/is write-only/);
});
