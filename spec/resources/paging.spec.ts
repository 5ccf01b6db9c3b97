import fc from 'fast-check';
import { cursorPagination, limitOffsetPagination, pageNumberPagination } from 'fieldwise/nest';
import { propertyRuns, range } from '../support/helpers';
import { follow, ownRows, start, STORES, valuesIn, viewSet } from './support';

const PAGINATORS = { pages: pageNumberPagination, offsets: limitOffsetPagination, cursors: cursorPagination };
const TEXTS = ['oak', 'Oak tree', 'soak', '50%', 'a_b', 'axb', 'c\\d', "it's"];
const PIECES = ['oak', 'Oak', 'OAK', 'a', '%', '_', '\\', 'a_', 'tree', "t's", '0'];

const isOwn = (row) => row?.tenant === 'ann';
/** What the caller sees of a book under each path. An empty relation counts as one missing value. */
const VALUES = {
  pageCount: (book) => [book.pageCount],
  price: (book) => [Number(book.price)],
  published: (book) => [book.published],
  title: (book) => [book.title],
  author: (book) => [isOwn(book.author) ? book.author.id : null],
  tags: (book) => orMissing(book.tags.filter(isOwn).map(({ id }) => id)),
  'author.fullName': (book) => [isOwn(book.author) ? book.author.fullName : null],
  'tags.label': (book) => orMissing(book.tags.filter(isOwn).map(({ label }) => label)),
};
const orMissing = (values) => (values.length > 0 ? values : [null]);
const TESTS = {
  exact: (value, given) => value === given,
  in: (value, given) => given.includes(value),
  gt: (value, given) => value > given,
  gte: (value, given) => value >= given,
  lt: (value, given) => value < given,
  lte: (value, given) => value <= given,
  contains: (value, given) => value.includes(given),
  icontains: (value, given) => value.toLowerCase().includes(given.toLowerCase()),
  startswith: (value, given) => value.startsWith(given),
};
const meets = (book, { path, lookup, given }) =>
  VALUES[path](book).some((value) =>
    lookup === 'isnull' ? (value === null) === given : value !== null && TESTS[lookup](value, given),
  );
const hasWord = (book, given) =>
  meets(book, { path: 'title', lookup: 'icontains', given }) ||
  meets(book, { path: 'tags.label', lookup: 'icontains', given }) ||
  VALUES['author.fullName'](book)[0]?.toLowerCase().startsWith(given.toLowerCase());

const RANGES = ['exact', 'in', 'gt', 'gte', 'lt', 'lte', 'isnull'];
const PARTS = ['contains', 'icontains', 'startswith', 'isnull'];
const KEYS = ['exact', 'in', 'isnull'];
const day = fc.integer({ min: 1, max: 4 }).map((n) => `2024-03-0${n}`);
const [key, piece] = [fc.integer({ min: 1, max: 6 }), fc.constantFrom(...PIECES)];
const FILTERS = {
  pageCount: [RANGES, fc.nat(4)],
  price: [RANGES, fc.constantFrom(0, 1.5, 9.99, 10)],
  published: [RANGES, day],
  title: [PARTS, piece],
  author: [KEYS, key],
  tags: [KEYS, key],
  'author.fullName': [PARTS, piece],
  'tags.label': [PARTS, piece],
};
const anyFilter = fc.oneof(
  ...Object.entries(FILTERS).flatMap(([path, [lookups, value]]) =>
    lookups.map((lookup) => {
      const given = { in: fc.array(value, { minLength: 1, maxLength: 3 }), isnull: fc.boolean() }[lookup] ?? value;
      const name = path.replace('.', '__') + (lookup === 'exact' ? '' : `__${lookup}`);
      return given.map((one) => ({ path, lookup, name, given: one }));
    }),
  ),
);

// Text sorts by each database's own collation, so it is not among them. `cost` is hidden.
const ORDERED = ['pageCount', 'price', 'published', 'cost'];
function inOrder(terms) {
  const rank = (book, name) => (book[name] === null ? 1e9 : Number(String(book[name]).replaceAll('-', '')));
  return (left, right) =>
    terms.map(([name, sign]) => (rank(left, name) - rank(right, name)) * (sign ? -1 : 1)).find(Boolean) ??
    left.id - right.id;
}

describe.each(STORES)('paging on $name', ({ open }) => {
  let db, api, books;

  beforeAll(async () => {
    db = await open();
    const { store, Author, Tag, Book } = db;
    const named = (property) => range(6).map((n) => ({ tenant: n % 3 === 2 ? 'bob' : 'ann', [property]: TEXTS[n] }));
    const [authors, tags] = [await store.insert(Author, named('fullName')), await store.insert(Tag, named('label'))];
    const anyBook = fc.record({
      tenant: fc.constantFrom('ann', 'ann', 'ann', 'bob'),
      title: fc.constantFrom(...TEXTS),
      pageCount: fc.option(fc.nat(4)),
      price: fc.constantFrom('0.00', '1.50', '9.99', '10.00'),
      published: fc.option(day),
      cost: fc.nat(3),
      author: fc.constantFrom(null, ...authors),
      tags: fc.subarray(tags),
    });
    const rows = fc.sample(anyBook, { numRuns: 40, seed: propertyRuns(1).seed }).map((row) => ({ ...row }));
    books = (await store.insert(Book, rows)).map(({ id }, index) => ({ ...rows[index], id }));

    const options = {
      dto: db.ModelSerializer(Book, { fields: ['id', 'author', 'tags'] }),
      filterFields: Object.fromEntries(Object.entries(FILTERS).map(([path, [lookups]]) => [path, lookups])),
      searchFields: ['title', 'tags.label', '^author.fullName'],
      orderingFields: ORDERED,
    };
    api = await start(
      Object.entries(PAGINATORS).map(([path, style]) =>
        viewSet(path, { ...options, pagination: style({ pageSize: 6 }) }),
      ),
      { store, scopes: [Book, Author, Tag].map((model) => [model, ownRows]) },
    );
  });
  afterAll(async () => {
    await api.close();
    await db.close();
  });

  test.each(Object.keys(PAGINATORS))(
    '/%s to its end gives the rows that the same predicate gives in memory',
    async (path) => {
      let longest = 0;
      await fc.assert(
        fc.asyncProperty(
          fc.uniqueArray(anyFilter, { maxLength: 2, selector: ({ name }) => name }),
          fc.oneof(fc.constant([]), fc.array(piece, { maxLength: 2 })),
          fc.uniqueArray(fc.tuple(fc.constantFrom(...ORDERED), fc.constantFrom('', '-')), {
            maxLength: 2,
            selector: ([name]) => name,
          }),
          async (filters, words, terms) => {
            const query = new URLSearchParams([
              ...filters.map(({ name, given }) => [name, String(given)]),
              ['search', words.join(' ')],
              ['ordering', terms.map(([name, sign]) => sign + name).join()],
            ]);
            const expected = books
              .filter((book) => isOwn(book) && filters.every((filter) => meets(book, filter)))
              .filter((book) => words.every((word) => hasWord(book, word)))
              .sort(inOrder(terms))
              .map(({ id }) => id);

            const pages = await follow(api.call, `/${path}?${query}`);
            expect(valuesIn(pages, 'id')).toEqual(expected);
            expect(pages[0].count).toBe(path === 'cursors' ? undefined : expected.length);
            const back = await follow(api.call, pages.at(-1).previous, 'previous');
            expect(valuesIn([...back.reverse(), pages.at(-1)], 'id')).toEqual(expected);
            longest = Math.max(longest, pages.length);
          },
        ),
        propertyRuns(40),
      );
      expect(longest).toBeGreaterThan(2);
    },
  );
});
