// For generated classes, relations and requests: a caller never sees or changes a row outside the scope, and no
// write-only value appears in any response, error, link or cursor. No count, flag or order tells of such a row.
import fc from 'fast-check';
import { CountField, ExistsField, is, NestedField, SlugRelatedField } from 'fieldwise';
import { cursorPagination } from 'fieldwise/nest';
import { propertyRuns, range } from '../support/helpers';
import { ALL_STORES, clear, dump, start, viewSet } from './support';

const modelsOf = (hasTags) => ({
  Author: { text: 'fullName', secret: 'password', unique: 'handle', relations: { books: ['Book', true] } },
  Tag: { text: 'label', unique: 'slug', relations: {} },
  Book: {
    text: 'title',
    secret: 'cost',
    relations: {
      ...{ author: ['Author', false], prequel: ['Book', false], sequels: ['Book', true] },
      ...(hasTags && { tags: ['Tag', true] }),
    },
  },
});
/** Those of the store under test. */
let MODELS;
/** Four rows of each model: ann's have an even index. Bob's texts and all write-only values have a mark. */
const ROWS = 4;
const MARKS = /BOBS|777\d{3}/;
const SCOPES = [
  (info) => ({ tenant: info.context.tenant }),
  async (info) => ({ tenant: is.in([info.context.tenant]) }),
  (info) => [{ tenant: info.context.tenant }, { tenant: 'nobody' }],
];

/** How a class treats each relation of its model. */
const anyPlan = (model, depth) =>
  fc.record({
    model: fc.constant(model),
    depth: fc.nat(1),
    hasTenant: fc.boolean(),
    hasCounts: fc.boolean(),
    relations: fc.record(
      Object.fromEntries(
        Object.entries(MODELS[model].relations).map(([name, [target]]) => {
          const nested =
            depth > 0 &&
            fc.record({
              plan: anyPlan(target, depth - 1),
              readOnly: fc.boolean(),
              deletes: fc.boolean(),
              matches: fc.boolean(),
            });
          return [
            name,
            fc.oneof(fc.constantFrom('absent', 'key', name === 'tags' ? 'slug' : 'key'), ...(nested ? [nested] : [])),
          ];
        }),
      ),
    ),
  });

const listsOf = (model) => Object.keys(MODELS[model].relations).filter((name) => MODELS[model].relations[name][1]);

function classFor(db, { model, depth, hasTenant, hasCounts, relations }) {
  const { text, secret, unique } = MODELS[model];
  const keyed = Object.keys(relations).filter((name) => relations[name] === 'key');
  const fields = ['id', text, secret, unique, hasTenant && 'tenant', ...keyed].filter(Boolean);
  // `depth` writes out every column that the ORM does not hide.
  class Dto extends db.ModelSerializer(db[model], { fields, depth: db.hidesColumns ? depth : 0 }) {}
  for (const [name, { plan, readOnly, deletes, matches }] of Object.entries(relations).filter(([, how]) => how.plan)) {
    const [inner, many] = [classFor(db, plan), MODELS[model].relations[name][1]];
    const writing = {
      required: false,
      ...(deletes && name.endsWith('s') && name !== 'tags' && { orphans: 'delete' }),
      ...(matches && MODELS[plan.model].unique && { matchBy: MODELS[plan.model].unique }),
    };
    NestedField(() => inner, { many, allowNull: !many, ...(readOnly ? { readOnly } : writing) })(Dto.prototype, name);
  }
  if (relations.tags === 'slug')
    SlugRelatedField({ model: db.Tag, slugField: 'slug', many: true, create: true, required: false })(
      Dto.prototype,
      'tags',
    );
  for (const name of hasCounts ? listsOf(model) : []) {
    CountField(name)(Dto.prototype, `${name}Count`);
    ExistsField(name)(Dto.prototype, `${name}Exist`);
  }
  return Dto;
}

const anyIndex = fc.nat(ROWS - 1);
/** The unique value of a stored row, or one that no row has yet. */
const anyUnique = fc.nat(ROWS + 1).map((index) => `u${index}`);
/** A body for a class. A function in it stands for a key, which is known only once the rows are stored. */
function anyBody({ model, relations }) {
  const { text, secret, unique } = MODELS[model];
  const keyOf = (target) => anyIndex.map((index) => (ids) => ids[target][index]);
  const parts = Object.entries(relations).map(([name, { plan }]) => {
    const [target, many] = MODELS[model].relations[name];
    const one = plan ? anyBody(plan) : relations[name] === 'slug' ? anyUnique : keyOf(target);
    return [name, many ? fc.array(one, { maxLength: 2 }) : fc.option(one)];
  });
  const own = {
    id: keyOf(model),
    tenant: fc.constantFrom('ann', 'ann', 'bob'),
    [text]: fc.constant('sent'),
    ...(unique && { [unique]: anyUnique }),
    ...(secret && { [secret]: fc.constantFrom(777_900, 777_901, '777902', ['777903']) }),
  };
  return fc.record({ ...own, ...Object.fromEntries(parts) }, { requiredKeys: [text, 'tenant'] });
}

const anyRequest = (plan) =>
  fc.record({
    kind: fc.constantFrom(
      'list',
      'list',
      'GET one',
      'POST',
      'PUT one',
      'PATCH one',
      'PATCH one',
      'PATCH',
      'DELETE one',
      'DELETE',
    ),
    index: fc.oneof(fc.constantFrom(0, 2), anyIndex),
    parent: fc.oneof(fc.constantFrom(0, 2), anyIndex),
    body: anyBody(plan),
    query: fc.constantFrom(
      '',
      'ordering=-SECRET',
      'ordering=SECRET',
      'search=BOBS',
      'ordering=RELATED',
      'ordering=-RELATED',
      'ordering=-COUNT',
    ),
  });

const anyCase = () =>
  fc
    .constantFrom('Book', 'Book', 'Author')
    .chain((model) => anyPlan(model, 2))
    .chain((plan) =>
      fc.record({
        plan: fc.constant(plan),
        scope: fc.nat(SCOPES.length - 1),
        hasOwnScope: fc.boolean(),
        isNested: fc.constantFrom(false, false, plan.model === 'Book'),
        links: fc.array(
          fc.record({ author: fc.option(anyIndex), prequel: fc.option(anyIndex), tags: fc.subarray(range(ROWS)) }),
          {
            minLength: ROWS,
            maxLength: ROWS,
          },
        ),
        requests: fc.array(anyRequest(plan), { minLength: 8, maxLength: 8 }),
      }),
    );

/** Links run between the tenants in both directions. */
async function fill(db, links) {
  await clear(db);
  const rowAt = (model, n) => ({
    tenant: n % 2 ? 'bob' : 'ann',
    [MODELS[model].text]: n % 2 ? 'BOBS' : 'hers',
    ...(MODELS[model].unique && { [MODELS[model].unique]: `u${n}` }),
    ...(MODELS[model].secret && { [MODELS[model].secret]: model === 'Book' ? 777_000 + n : `77700${n}` }),
  });
  const rows = { Book: [] };
  for (const model of ['Author', 'Tag'])
    rows[model] = await db.store.insert(
      db[model],
      range(ROWS).map((n) => rowAt(model, n)),
    );
  for (const [n, { author, prequel, tags }] of links.entries()) {
    const related = {
      author: rows.Author[author] ?? null,
      prequel: rows.Book[prequel] ?? null,
      ...(MODELS.Book.relations.tags && { tags: tags.map((tag) => rows.Tag[tag]) }),
    };
    rows.Book.push(...(await db.store.insert(db.Book, [{ ...rowAt('Book', n), ...related }])));
  }
  return Object.fromEntries(Object.entries(rows).map(([model, stored]) => [model, stored.map(({ id }) => id)]));
}

/** Every row of each model by its key, with its secret and with its relations as keys. */
async function snapshot(db) {
  const stored = {};
  for (const [model, { secret = [], relations }] of Object.entries(MODELS)) {
    const rows = await dump(db.store, db[model], [secret, Object.keys(relations)].flat());
    stored[model] = new Map(rows.map((row) => [row.id, row]));
  }
  return stored;
}

const isAnns = (row) => row?.tenant === 'ann';
const relatedRows = (stored, model, row, name) =>
  [row[name] ?? []].flat().map((id) => stored[MODELS[model].relations[name][0]].get(id));

/** Bob's rows. His lists are left out, since they are made of the foreign keys of other rows. */
const bobsRows = (stored) =>
  Object.values(stored).flatMap((rows) =>
    [...rows.values()].filter((row) => !isAnns(row)).map((row) => ({ ...row, books: [], sequels: [] })),
  );

/** The links from any book to Bob's rows. */
const linksToBob = (stored, names) =>
  [...stored.Book.values()].flatMap((book) =>
    names.flatMap((name) =>
      relatedRows(stored, 'Book', book, name)
        .filter((row) => !isAnns(row))
        .map(({ id }) => `${book.id} ${name} ${id}`),
    ),
  );

/** Each row that an answer names, at any depth, must be ann's, and its counts and flags must be of her rows. */
function expectOnlyAnns(stored, model, value) {
  if (value === null || value === undefined) return;
  if (Array.isArray(value)) return value.forEach((item) => expectOnlyAnns(stored, model, item));
  const row =
    typeof value === 'string'
      ? [...stored.Tag.values()].find(({ slug }) => slug === value)
      : stored[model].get(value.id ?? value);
  expect(row.tenant).toBe('ann');
  if (typeof value !== 'object') return;
  for (const name of listsOf(model).filter((list) => `${list}Count` in value)) {
    const count = relatedRows(stored, model, row, name).filter(isAnns).length;
    expect([value[`${name}Count`], value[`${name}Exist`]]).toEqual([count, count > 0]);
  }
  for (const [name, [target]] of Object.entries(MODELS[model].relations)) expectOnlyAnns(stored, target, value[name]);
}

/** The order must be the one that holds without Bob's rows. */
function expectBlindOrder(stored, model, ids, ordering) {
  const [name, sign] = [ordering.replace('-', ''), ordering.startsWith('-') ? -1 : 1];
  const rankOf = (id) => {
    const related = relatedRows(stored, model, stored[model].get(id), name.replace(/Count$|__.*/, '')).filter(isAnns);
    return name.endsWith('Count') ? related.length : related.length === 0 ? 2 : Number(related[0].fullName === 'sent');
  };
  expect(ids).toEqual(ids.toSorted((left, right) => (rankOf(left) - rankOf(right)) * sign || left - right));
}

function addressed({ kind, index, body, query }, model, ids, base) {
  const id = ids[model][index];
  const sent = JSON.parse(JSON.stringify(body, (_, value) => (typeof value === 'function' ? value(ids) : value)));
  const [method, one] = kind.split(' ');
  const count = `${listsOf(model).at(-1)}Count`;
  const names = { SECRET: MODELS[model].secret, COUNT: count, RELATED: model === 'Book' ? 'author__fullName' : count };
  if (kind === 'list') return [`GET ${base}?${query.replace(/SECRET|COUNT|RELATED/, (name) => names[name])}`];
  if (kind === 'DELETE') return [`DELETE ${base}?ids=${ids[model][0]},${id}`];
  if (kind === 'PATCH') return [`PATCH ${base}`, [{ ...sent, id }]];
  return [`${method} ${base}${one ? `/${id}` : ''}`, method[0] === 'P' ? sent : undefined];
}

describe.each(ALL_STORES)('generated view sets on $name', ({ open, hasManyToMany, hidesColumns }) => {
  let db;
  beforeAll(async () => {
    MODELS = modelsOf(hasManyToMany);
    db = { ...(await open()), hidesColumns };
  });
  afterAll(() => db.close());

  test('show and change nothing outside the scope, and no write-only value', async () => {
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(anyCase(), async ({ plan, scope, hasOwnScope, isNested, links, requests }) => {
        const { model } = plan;
        const ids = await fill(db, links);
        const paths = Object.entries(MODELS[model].relations).map(
          ([name, [target]]) => `${name}.${MODELS[target].text}`,
        );
        const options = {
          dto: classFor(db, { ...plan, hasCounts: true }),
          scope: hasOwnScope ? SCOPES[0] : undefined,
          parent: isNested ? { param: 'author', relation: 'author' } : undefined,
          bulk: ['update', 'destroy'],
          pagination: cursorPagination({ pageSize: 1 }),
          orderingFields: [
            MODELS[model].secret,
            `${listsOf(model).at(-1)}Count`,
            ...(model === 'Book' ? ['author.fullName'] : []),
          ],
          searchFields: paths,
        };
        const scopes = Object.keys(MODELS).map((name) => [db[name], SCOPES[scope]]);
        const api = await start([viewSet(isNested ? ':author/rows' : 'rows', options)], {
          store: db.store,
          scopes,
          strict: true,
        });
        const before = await snapshot(db);
        let stored = before;

        /** Gives the status, and the keys on all the pages of a list. */
        const check = async (request, sent = undefined) => {
          const { status, body = {} } = await api.call(request, sent);
          statuses.add(status);
          if (status < 300 && /^(?:P|DELETE)/.test(request)) stored = await snapshot(db);
          const cursors = [body.next, body.previous]
            .filter(Boolean)
            .map((link) => new URL(link).searchParams.get('cursor'));
          const texts = [
            JSON.stringify(body),
            ...cursors.map((cursor) => Buffer.from(cursor.slice(8), 'base64url').toString()),
          ];
          expect(texts.join()).not.toMatch(MARKS);
          if (status < 204) expectOnlyAnns(stored, model, body.results ?? body);
          if (status === 200 && request.includes('BOBS')) expect(body.results).toEqual([]);
          const rest = body.next ? (await check(body.next)).listed : [];
          return { status, listed: [...(body.results ?? []).map(({ id }) => id), ...rest] };
        };
        try {
          for (const request of requests) {
            const parent = ids.Author[request.parent];
            const [address, sent] = addressed(request, model, ids, isNested ? `/${parent}/rows` : '/rows');
            const { status, listed } = await check(address, sent);
            if (isNested && request.parent % 2 === 1) expect(status).toBe(404);
            if (isNested) expect(listed.filter((id) => stored.Book.get(id).author !== parent)).toEqual([]);
            const ordering = /ordering=(.*(?:Count|Name))$/.exec(address)?.[1];
            if (ordering) expectBlindOrder(stored, model, listed, ordering);
          }
        } finally {
          await api.close();
        }
        const after = await snapshot(db);
        expect(bobsRows(after)).toEqual(bobsRows(before));
        const held = Object.keys(MODELS.Book.relations).filter((name) => name !== 'sequels');
        expect(linksToBob(before, held)).toEqual(expect.arrayContaining(linksToBob(after, held)));
        if (hasManyToMany) {
          const kept = linksToBob(before, ['tags']).filter((link) => after.Book.has(parseInt(link)));
          expect(linksToBob(after, ['tags'])).toEqual(kept);
        }
        expect(api.errors).toEqual([]);
      }),
      // Each attempt starts an application, so shrinking would take minutes.
      { ...propertyRuns(25), endOnFailure: true },
    );
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 400, 404]));
  });
});
