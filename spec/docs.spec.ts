import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { format } from 'node:util';
import { configure } from 'fieldwise';
import { outputOf, ROOT, typeErrors } from './support/compiler';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code).join('');
const WITH_CODE = PAGES.filter((page) => blocksOf(page, 'ts'));

afterEach(() => configure({}));

// The `ts` blocks of a page are one program, and its `text` blocks are what that prints.
test.each(WITH_CODE)('the code of %s prints what the page says', async (page) => {
  expect(`${await outputOf(blocksOf(page, 'ts'), format)}\n`).toBe(blocksOf(page, 'text'));
});

test('the code of every page compiles', () => {
  expect(typeErrors(Object.fromEntries(WITH_CODE.map((page) => [`${page}.mts`, blocksOf(page, 'ts')])))).toEqual([]);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the examples run, and a sign-up costs the queries that the README says', () => {
  const run = (file) =>
    execFileSync(process.execPath, [require.resolve('ts-node/dist/bin'), '--transpile-only', file], {
      cwd: ROOT,
      encoding: 'utf8',
    });
  const signUps = run('examples/sign-up.ts');
  expect([...signUps.matchAll(/queries: (\d+)/g)].map(([, count]) => Number(count))).toEqual([1, 1, 0, 1]);
  expect(signUps).toContain('errors:  {"username":');
  expect(run('examples/shapes.ts')).toContain('[{"id":1,"full_name":"Ann Example"}]');
});

test('the README lists every page, and the index of recipes every recipe', () => {
  const indexOf = (page) => (/^docs\/recipes\/(?!README)/.test(page) ? 'docs/recipes/README.md' : 'README.md');
  const isListed = (page) => textOf(indexOf(page)).includes(`](${relative(dirname(indexOf(page)), page)})`);
  expect(PAGES.filter((page) => page !== 'README.md' && !isListed(page))).toEqual([]);
});
