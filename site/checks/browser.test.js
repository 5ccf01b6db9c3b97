// Drives the built site in the system's Chromium, and leaves pictures of it in site/screenshots.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { chromium } from 'playwright-core';
import { BUILT, SITE } from '../scripts/paths.js';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
const SCREENS = { desktop: { width: 1360, height: 900 }, phone: { width: 375, height: 740 } };

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(found, 'Install Chromium, or set CHROMIUM to its path.');
  return found;
}

const server = createServer((request, response) => {
  const file = join(BUILT, new URL(request.url, 'http://site').pathname.replace(/\/$/, '/index.html'));
  if (!extname(file) || !existsSync(file)) return response.writeHead(404).end();
  response.writeHead(200, { 'content-type': TYPES[extname(file)] ?? 'text/plain' }).end(readFileSync(file));
});
let browser;

before(async () => {
  assert.ok(existsSync(BUILT), 'Build the site first: npm --prefix site run build');
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
});

after(async () => {
  await browser?.close();
  server.close();
});

/** A test on a page, which must log no error and ask nothing of another host. */
function onPage(title, screen, path, check) {
  test(title, async () => {
    const origin = `http://127.0.0.1:${server.address().port}`;
    const page = await browser.newPage({ viewport: SCREENS[screen] });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    await page.route(
      (url) => url.origin !== origin,
      (route) => (faults.push(route.request().url()), route.abort()),
    );
    async function shoot(name, fullPage = false) {
      await page.screenshot({
        path: join(SITE, `screenshots/${name}-${screen}.png`),
        fullPage,
        animations: 'disabled',
      });
      const width = await page.locator('html').evaluate((html) => html.scrollWidth);
      assert.ok(width <= SCREENS[screen].width, `${name} is wider than the screen`);
    }
    try {
      await page.goto(origin + path, { waitUntil: 'networkidle' });
      await check(page, shoot);
      assert.deepEqual(faults, []);
    } finally {
      await page.close();
    }
  });
}

const shown = (page, label, text) => page.getByLabel(label, { exact: true }).filter({ hasText: text }).waitFor();
const edit = (page, label, text) => page.getByRole('textbox', { name: label }).fill(text);
const stepsIn = async (page, phase) =>
  (await page.locator(`[data-phase="${phase}"] .step`).allInnerTexts()).map((text) => text.trim());

for (const screen of Object.keys(SCREENS)) {
  describe(`on a ${screen}`, () => {
    onPage('the sign-up costs a look-up, and none with defer', screen, '/playground.html', async (page, shoot) => {
      await shown(page, 'Errors', 'Passwords do not match.');
      await shown(page, 'Look-ups', '1 look-up');
      assert.ok((await stepsIn(page, 1)).includes('✓ username: Unique 1 look-up'));
      assert.deepEqual(await stepsIn(page, 3), ['✕ passwordsMatch']);
      await shoot('playground', true);

      await page.getByRole('switch', { name: 'defer' }).check();
      await shown(page, 'Look-ups', '0 look-ups');
      assert.deepEqual(await stepsIn(page, 5), ['– username: Unique']);
      await shoot('playground-deferred', true);

      await edit(page, 'Input', '{"username":"bob","email":"B@b.org","password":"tea for 2","confirm":"tea for 2"}');
      await shown(page, 'Data', '"b@b.org"');
      assert.deepEqual(await stepsIn(page, 5), ['✓ username: Unique 1 look-up']);
    });

    onPage('a search for "permission" leads to the recipe', screen, '/', async (page, shoot) => {
      await shoot('home');
      await page.getByRole('button', { name: 'Search' }).click();
      await page.getByRole('searchbox').fill('permission');
      const result = page.locator('.result[href*="/recipes/permissions"]').first();
      await result.waitFor();
      await shoot('search');
      await result.click();
      await page.getByRole('heading', { level: 1, name: /permission/i }).waitFor();
      await shoot('recipe');
    });

    onPage('the API reference shows a hover with its example', screen, '/api/', async (page, shoot) => {
      const main = page.getByRole('main');
      await main.getByRole('link', { name: 'fieldwise/validation-pipe', exact: true }).click();
      await main.getByRole('link', { name: 'ValidationPipe', exact: true }).click();
      await main.getByText('useGlobalPipes').waitFor();
      await shoot('api');
    });
  });
}

onPage('the other samples show batches and all six phases', 'desktop', '/playground.html', async (page, shoot) => {
  await page.getByLabel('Sample').selectOption({ index: 1 });
  await shown(page, 'Errors', 'stock');
  assert.deepEqual(await stepsIn(page, 1), [
    '✓ code: CharField ×3',
    '✕ code: Unique 1 ✓ 2 ✕ 1 look-up',
    '✕ stock: IntegerField 2 ✓ 1 ✕',
  ]);
  await page.getByLabel('Sample').selectOption({ index: 2 });
  await shown(page, 'Data', 'ROME');
  await shoot('playground-nested', true);
  assert.equal(await page.locator('.phase.passed').count(), 6);
  assert.equal(await page.locator('.phase .step:not(.passed)').count(), 0);
});

onPage('mistakes are shown, and the playground goes on', 'desktop', '/playground.html', async (page) => {
  const refused = (text) => page.getByRole('alert').filter({ hasText: text }).waitFor();
  const classWith = (options) =>
    `import { CharField } from 'fieldwise';\nclass A { @CharField(${options}) a!: string }`;
  for (const [source, text] of [
    ['class {{', 'Line 1'],
    ['const a = 1;', 'Declare a class'],
    ["import 'node:fs'; class A {}", 'no "node:fs"'],
    [classWith('{ maxLenght: 1 }'), 'maxLength'],
    ['while (true); class A {}', 'stopped after'],
  ]) {
    await edit(page, 'Class', source);
    await refused(text);
  }
  await edit(page, 'Class', classWith(''));
  await edit(page, 'Input', '{');
  await refused('not JSON');
  await edit(page, 'Input', '{ "a": " x " }');
  await shown(page, 'Data', '"x"');
  assert.ok(await page.getByRole('switch', { name: 'defer' }).isDisabled());
});
