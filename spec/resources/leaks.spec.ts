// For generated classes, relations and requests: a caller never sees or changes a row outside the scope, and no
// write-only value appears in any response, error, link or cursor.
import fc from 'fast-check';
import { is, NestedField } from 'fieldwise';
import { cursorPagination } from 'fieldwise/nest';
import { propertyRuns, range } from '../support/helpers';
import { clear, dump, start, STORES, viewSet } from './support';

const MODELS = {
  Author: { text: 'fullName', secret: 'password', relations: { books: ['Book', true] } },
  Tag: { text: 'label', relations: {} },
  Book: {
    text: 'title',
    secret: 'cost',
    relations: { author: ['Author', false], prequel: ['Book', false], sequels: ['Book', true], tags: ['Tag', true] },
  },
};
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
    relations: fc.record(
      Object.fromEntries(
        Object.entries(MODELS[model].relations).map(([name, [target]]) => {
          const nested =
            depth > 0 && fc.record({ plan: anyPlan(target, depth - 1), readOnly: fc.boolean(), deletes: fc.boolean() });
          return [name, fc.oneof(fc.constantFrom('absent', 'key', 'key'), ...(nested ? [nested] : []))];
        }),
      ),
    ),
  });

function classFor(db, { model, depth, hasTenant, relations }) {
  const { text, secret } = MODELS[model];
  const keyed = Object.keys(relations).filter((name) => relations[name] === 'key');
  const fields = ['id', text, ...(secret ? [secret] : []), ...(hasTenant ? ['tenant'] : []), ...keyed];
  class Dto extends db.ModelSerializer(db[model], { fields, depth }) {}
  for (const [name, { plan, readOnly, deletes }] of Object.entries(relations).filter(([, how]) => how.plan)) {
    const [inner, many] = [classFor(db, plan), MODELS[model].relations[name][1]];
    const writing = { required: false, ...(deletes && name.endsWith('s') && name !== 'tags' && { orphans: 'delete' }) };
    NestedField(() => inner, { many, allowNull: !many, ...(readOnly ? { readOnly } : writing) })(Dto.prototype, name);
  }
  return Dto;
}

const anyIndex = fc.nat(ROWS - 1);
/** A body for a class. A function in it stands for a key, which is known only once the rows are stored. */
function anyBody({ model, relations }) {
  const { text, secret } = MODELS[model];
  const keyOf = (target) => anyIndex.map((index) => (ids) => ids[target][index]);
  const parts = Object.entries(relations).map(([name, { plan }]) => {
    const [target, many] = MODELS[model].relations[name];
    const one = plan ? anyBody(plan) : keyOf(target);
    return [name, many ? fc.array(one, { maxLength: 2 }) : fc.option(one)];
  });
  const own = {
    id: keyOf(model),
    tenant: fc.constantFrom('ann', 'ann', 'bob'),
    [text]: fc.constant('sent'),
    ...(secret && { [secret]: fc.constantFrom(777_900, 777_901, '777902', ['777903']) }),
  };
  return fc.record({ ...own, ...Object.fromEntries(parts) }, { requiredKeys: [text, 'tenant'] });
}

const anyRequest = (plan) =>
  fc.record({
    kind: fc.constantFrom(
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
    body: anyBody(plan),
    query: fc.constantFrom('', 'ordering=-SECRET', 'ordering=SECRET', 'search=BOBS'),
  });

const anyCase = fc
  .constantFrom('Book', 'Book', 'Author')
  .chain((model) => anyPlan(model, 2))
  .chain((plan) =>
    fc.record({
      plan: fc.constant(plan),
      scope: fc.nat(SCOPES.length - 1),
      hasOwnScope: fc.boolean(),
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
      tags: tags.map((tag) => rows.Tag[tag]),
    };
    rows.Book.push(...(await db.store.insert(db.Book, [{ ...rowAt('Book', n), ...related }])));
  }
  return Object.fromEntries(Object.entries(rows).map(([model, stored]) => [model, stored.map(({ id }) => id)]));
}

/** Bob's rows, and the links of ann's books to his rows. */
async function snapshot(db, isBobs) {
  const books = await dump(db.store, db.Book, ['cost', 'author', 'prequel', 'tags']);
  const all = [...books, ...(await dump(db.store, db.Author, ['password'])), ...(await dump(db.store, db.Tag))];
  const hisTags = new Map(books.map(({ id, tags }) => [id, tags.filter((tag) => isBobs('Tag', tag))]));
  return { rows: all.filter(({ tenant }) => tenant !== 'ann'), hisTags };
}

/** The model and key of each row that an answer names, at any depth. */
function rowsIn(model, value) {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((item) => rowsIn(model, item));
  if (typeof value !== 'object') return [[model, value]];
  const inner = Object.entries(MODELS[model].relations).flatMap(([name, [target]]) => rowsIn(target, value[name]));
  return [[model, value.id], ...inner];
}

function addressed({ kind, index, body, query }, model, ids) {
  const id = ids[model][index];
  const sent = JSON.parse(JSON.stringify(body, (_, value) => (typeof value === 'function' ? value(ids) : value)));
  const [method, one] = kind.split(' ');
  if (kind === 'list') return [`GET /rows?${query.replace('SECRET', MODELS[model].secret)}`];
  if (kind === 'DELETE') return [`DELETE /rows?ids=${ids[model][0]},${id}`];
  if (kind === 'PATCH') return ['PATCH /rows', [{ ...sent, id }]];
  return [`${method} /rows${one ? `/${id}` : ''}`, method[0] === 'P' ? sent : undefined];
}

describe.each(STORES)('generated view sets on $name', ({ open }) => {
  let db;
  beforeAll(async () => (db = await open()));
  afterAll(() => db.close());

  test('show and change nothing outside the scope, and no write-only value', async () => {
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(anyCase, async ({ plan, scope, hasOwnScope, links, requests }) => {
        const { model } = plan;
        const ids = await fill(db, links);
        const isBobs = (name, id) => ids[name].indexOf(id) % 2 === 1;
        const paths = Object.entries(MODELS[model].relations).map(
          ([name, [target]]) => `${name}.${MODELS[target].text}`,
        );
        const options = {
          dto: classFor(db, plan),
          scope: hasOwnScope ? SCOPES[0] : undefined,
          bulk: ['update', 'destroy'],
          pagination: cursorPagination({ pageSize: 1 }),
          orderingFields: [MODELS[model].secret],
          searchFields: paths,
        };
        const scopes = Object.keys(MODELS).map((name) => [db[name], SCOPES[scope]]);
        const api = await start([viewSet('rows', options)], { store: db.store, scopes, strict: true });
        const before = await snapshot(db, isBobs);

        const check = async (request, sent = undefined) => {
          const { status, body = {} } = await api.call(request, sent);
          statuses.add(status);
          const cursors = [body.next, body.previous]
            .filter(Boolean)
            .map((link) => new URL(link).searchParams.get('cursor'));
          const texts = [
            JSON.stringify(body),
            ...cursors.map((cursor) => Buffer.from(cursor.slice(8), 'base64url').toString()),
          ];
          expect(texts.join()).not.toMatch(MARKS);
          if (status < 300) expect(rowsIn(model, body.results ?? body).filter((row) => isBobs(...row))).toEqual([]);
          if (request.includes('BOBS')) expect(body.results).toEqual([]);
          if (body.next) await check(body.next);
        };
        try {
          for (const request of requests) await check(...addressed(request, model, ids));
        } finally {
          await api.close();
        }
        const after = await snapshot(db, isBobs);
        expect(after.rows).toEqual(before.rows);
        for (const [id, tags] of after.hisTags) expect(tags).toEqual(before.hisTags.get(id) ?? []);
        expect(api.errors).toEqual([]);
      }),
      // Each attempt starts an application, so shrinking would take minutes.
      { ...propertyRuns(25), endOnFailure: true },
    );
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 400, 404]));
  });
});
