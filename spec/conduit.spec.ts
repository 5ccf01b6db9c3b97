import { readdirSync, readFileSync } from 'node:fs';
import { Articles, Comments } from '../examples/conduit/controllers';
import { database } from '../examples/conduit/entities';
import { start } from '../examples/conduit/main';
import { range } from './support/helpers';

let app, origin, ann, bob;
const MOMENT = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/);

async function call(user, method, path, body = undefined) {
  const headers = { 'content-type': 'application/json', ...(user && { authorization: `Token ${user.token}` }) };
  const response = await fetch(`${origin}/api${path}`, { method, headers, body: JSON.stringify(body) });
  const text = await response.text();
  return { status: response.status, ...(text && JSON.parse(text)) };
}
const credentials = (username) => ({ email: `${username}@example.org`, password: 'long enough' });
const register = async (username) =>
  (await call(null, 'POST', '/users', { user: { username, ...credentials(username) } })).user;
const publish = async (user, title, tagList = undefined) =>
  (await call(user, 'POST', '/articles', { article: { title, description: 'About', body: 'Text', tagList } })).article;
const titlesAt = async (user, path) => {
  const { articles, articlesCount } = await call(user, 'GET', path);
  return [articles.map(({ title }) => title), articlesCount];
};
const profile = (username, following = false) => ({ username, bio: null, image: null, following });

beforeAll(async () => {
  app = await start(0);
  origin = await app.getUrl();
  [ann, bob] = [await register('ann'), await register('bob')];
});
afterAll(async () => {
  await app.close();
  await database.destroy();
});

test('a user registers, signs in and changes their account, and no answer has the password', async () => {
  const user = { username: 'cy', email: 'cy@example.org', bio: null, image: null, token: expect.any(String) };
  const cy = await register('cy');
  expect(cy).toEqual(user);
  expect(await call(null, 'POST', '/users/login', { user: credentials('cy') })).toEqual({ status: 200, user });
  expect(await call(cy, 'GET', '/user')).toEqual({ status: 200, user });

  const change = { bio: 'Sailor', password: 'a newer one' };
  expect(await call(cy, 'PUT', '/user', { user: { ...change, email: user.email } })).toEqual({
    status: 200,
    user: { ...user, bio: 'Sailor' },
  });
  expect((await call(null, 'POST', '/users/login', { user: credentials('cy') })).status).toBe(401);
  expect((await call(null, 'POST', '/users/login', { user: { ...credentials('cy'), ...change } })).status).toBe(200);
});

test('bad input is a 422 with the errors by field', async () => {
  const { status, errors } = await call(null, 'POST', '/users', {
    user: { username: 'ann', email: 'ANN@example.org', password: 'x' },
  });
  expect([status, Object.keys(errors)]).toEqual([422, ['username', 'email', 'password']]);
  const refused = await call(ann, 'POST', '/articles', { article: { title: '', tagList: ['x'.repeat(41)] } });
  expect([refused.status, Object.keys(refused.errors)]).toEqual([422, ['title', 'description', 'body', 'tagList']]);
  expect((await call(ann, 'PUT', '/user', { user: { username: 'bob' } })).status).toBe(422);
});

test.each([
  ...['GET /user', 'PUT /user', 'POST /profiles/ann/follow', 'DELETE /profiles/ann/follow', 'GET /articles/feed'],
  ...[
    'POST /articles',
    'PUT /articles/x',
    'DELETE /articles/x',
    'POST /articles/x/favorite',
    'DELETE /articles/x/favorite',
  ],
  ...['POST /articles/x/comments', 'DELETE /articles/x/comments/1'],
])('%s needs a valid token', async (route) => {
  const [header, , signature] = ann.token.split('.');
  const forged = { token: [header, bob.token.split('.')[1], signature].join('.') };
  for (const user of [null, forged]) expect((await call(user, ...route.split(' '))).status).toBe(401);
});

test('an article is created with its tags, read by anyone, and changed or deleted by its author alone', async () => {
  const article = await publish(ann, 'On Tides!', ['water', 'moon']);
  expect(article).toEqual({
    slug: expect.stringMatching(/^on-tides-\w+$/),
    title: 'On Tides!',
    description: 'About',
    body: 'Text',
    tagList: ['moon', 'water'],
    createdAt: MOMENT,
    updatedAt: MOMENT,
    favorited: false,
    favoritesCount: 0,
    author: profile('ann'),
  });
  const path = `/articles/${article.slug}`;
  expect(await call(null, 'GET', path)).toEqual({ status: 200, article });
  expect((await call(bob, 'PUT', path, { article: { body: 'Mine' } })).status).toBe(403);
  expect((await call(bob, 'DELETE', path)).status).toBe(403);
  expect((await call(ann, 'PUT', path, { article: { body: 'More' } })).article).toEqual({
    ...article,
    body: 'More',
    updatedAt: MOMENT,
  });

  const renamed = (await call(ann, 'PUT', path, { article: { title: 'Waves', tagList: ['water', 'wind'] } })).article;
  expect([renamed.slug, renamed.tagList]).toEqual([expect.stringMatching(/^waves-/), ['water', 'wind']]);
  expect(await call(null, 'GET', '/tags')).toEqual({ status: 200, tags: ['moon', 'water', 'wind'] });
  expect((await call(ann, 'DELETE', `/articles/${renamed.slug}`)).status).toBe(204);
  expect((await call(null, 'GET', `/articles/${renamed.slug}`)).status).toBe(404);
});

test('follows and favorites show for each caller, and drive the feed and the filters', async () => {
  const [first] = [
    await publish(ann, 'First', ['sea']),
    await publish(ann, 'Second'),
    await publish(bob, 'Third', ['sea']),
  ];
  for (const _twice of range(2)) {
    expect(await call(bob, 'POST', '/profiles/ann/follow')).toEqual({ status: 200, profile: profile('ann', true) });
    const { article } = await call(bob, 'POST', `/articles/${first.slug}/favorite`);
    expect(article).toMatchObject({ favorited: true, favoritesCount: 1, author: { following: true } });
  }
  expect((await call(null, 'GET', `/articles/${first.slug}`)).article).toEqual({ ...first, favoritesCount: 1 });
  expect((await call(ann, 'GET', '/profiles/bob')).profile).toEqual(profile('bob'));
  expect((await call(null, 'GET', '/profiles/nobody')).status).toBe(404);

  expect(await titlesAt(null, '/articles?limit=1&offset=1')).toEqual([['Second'], 3]);
  expect(await titlesAt(null, '/articles?tag=sea')).toEqual([['Third', 'First'], 2]);
  expect(await titlesAt(null, '/articles?tag=sea&author=bob')).toEqual([['Third'], 1]);
  expect(await titlesAt(null, '/articles?favorited=bob')).toEqual([['First'], 1]);
  expect([await titlesAt(bob, '/articles/feed'), await titlesAt(ann, '/articles/feed')]).toEqual([
    [['Second', 'First'], 2],
    [[], 0],
  ]);

  expect((await call(bob, 'DELETE', '/profiles/ann/follow')).profile).toEqual(profile('ann'));
  expect((await call(bob, 'DELETE', `/articles/${first.slug}/favorite`)).article).toEqual(first);
});

test('comments stand under their article, and are deleted by their author or with the article', async () => {
  const [path, other] = [await publish(ann, 'Talk'), await publish(ann, 'Quiet')].map(
    ({ slug }) => `/articles/${slug}`,
  );
  const add = () => call(bob, 'POST', `${path}/comments`, { comment: { body: 'Yes' } });
  const { comment } = await add();
  expect(comment).toEqual({
    id: expect.any(Number),
    body: 'Yes',
    createdAt: MOMENT,
    updatedAt: MOMENT,
    author: profile('bob'),
  });
  expect([
    (await call(null, 'GET', `${path}/comments`)).comments,
    (await call(null, 'GET', `${other}/comments`)).comments,
  ]).toEqual([[comment], []]);

  const removal = async (user, at) => (await call(user, 'DELETE', `${at}/comments/${comment.id}`)).status;
  expect([await removal(ann, path), await removal(bob, other), await removal(bob, path)]).toEqual([403, 404, 204]);
  await add();
  expect((await call(ann, 'DELETE', path)).status).toBe(204);
  expect((await call(null, 'GET', `${path}/comments`)).status).toBe(404);
});

test('a list of 20 articles reads as many rows with 2,000 fans each as with 2', async () => {
  for (const index of range(20)) await publish(ann, `Crowd ${index}`, ['crowd']);
  await database.query(
    `INSERT INTO user (username, email, password) WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
     SELECT 'fan' || i, 'fan' || i, '' FROM n`,
  );
  const rowsReadWith = async (fans) => {
    await database.query(
      `INSERT OR IGNORE INTO article_fans_user (articleId, userId) SELECT article.id, fan.id
       FROM article, (SELECT id FROM user WHERE username LIKE 'fan%' ORDER BY id LIMIT ${fans}) fan WHERE title LIKE 'Crowd%'`,
    );
    const statement = database.driver.databaseConnection.prepare('SELECT 1');
    statement.free();
    const steps = jest.spyOn(Object.getPrototypeOf(statement), 'step');
    const { articles } = await call(bob, 'GET', '/articles?tag=crowd');
    const rows = steps.mock.results.filter(({ value }) => value).length;
    steps.mockRestore();
    expect(articles.map(({ favoritesCount }) => favoritesCount)).toEqual(range(20).map(() => fans));
    return rows;
  };
  const few = await rowsReadWith(2);
  expect([few > 20, await rowsReadWith(2000)]).toEqual([true, few]);
});

test('the application has at most 300 lines, and overrides no action', () => {
  const folder = `${__dirname}/../examples/conduit`;
  const source = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, 'utf8'));
  expect(source.join('').split('\n').length - 1).toBeLessThanOrEqual(300);
  const own = [Articles, Comments].flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  expect(own.filter((name) => ['list', 'create', 'retrieve', 'update', 'destroy'].includes(name))).toEqual([]);
});
