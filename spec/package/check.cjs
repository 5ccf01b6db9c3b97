// Tries the packed library as its users meet it: in empty projects, under each Nest, without generated code, in a browser.
// An argument runs only the checks whose title has it, as in `node spec/package/check.cjs 'nest new'`.
const assert = require('node:assert/strict');
const { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { gzipSync } = require('node:zlib');
const esbuild = require('esbuild');
const { checkBundles, checkDrizzle } = require('./bundles.cjs');
const { checkNest, checkNewProject } = require('./nest.cjs');
const { compile, project, root, run, scratch } = require('./projects.cjs');

/** The README's example that needs no peer. CommonJS has no `await` at its top level. */
const [, imports, example, printed] = /```ts\n(import [^\n]* from 'fieldwise';\n)(.*?)```.*?```text\n(.*?)```/s.exec(
  readFileSync(join(root, 'README.md'), 'utf8'),
);
const program = `${imports}void (async () => {${example}})();`;

function checkReadme(folder) {
  assert(
    !['@nestjs', '@prisma', 'class-validator', 'drizzle-orm', 'typeorm'].some((name) =>
      existsSync(join(folder, 'node_modules', name)),
    ),
    'an optional peer was installed',
  );
  for (const file of ['first.cts', 'first.mts']) writeFileSync(join(folder, file), program);
  for (const experimentalDecorators of [true, false]) {
    compile(folder, ['first.cts', 'first.mts'], { experimentalDecorators });
    for (const args of [['first.cjs'], ['first.mjs'], ['--disallow-code-generation-from-strings', 'first.cjs']]) {
      assert.equal(run(folder, process.execPath, ...args), printed);
    }
  }
}

function checkBrowser(folder) {
  const options = {
    absWorkingDir: folder,
    bundle: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    write: false,
  };
  const whole = esbuild.buildSync({
    ...options,
    stdin: { contents: "export * from 'fieldwise'", resolveDir: folder },
    format: 'esm',
  }).outputFiles[0].contents;
  copyFileSync(join(__dirname, 'browser.ts'), join(folder, 'browser.ts'));
  const { outputFiles } = esbuild.buildSync({
    ...options,
    entryPoints: ['browser.ts'],
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  writeFileSync(join(folder, 'page.js'), outputFiles[0].contents);

  for (const policy of ['', '<meta http-equiv="Content-Security-Policy" content="script-src file:">']) {
    writeFileSync(
      join(folder, 'page.html'),
      `<!doctype html><meta charset="utf-8">${policy}<body><script src="page.js"></script>`,
    );
    const flags = [
      '--headless',
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ];
    if (process.getuid?.() === 0) flags.push('--no-sandbox');
    const page = run(
      folder,
      process.env.CHROMIUM ?? 'chromium',
      ...flags,
      `--user-data-dir=${join(folder, 'profile')}`,
      '--virtual-time-budget=5000',
      '--dump-dom',
      pathToFileURL(join(folder, 'page.html')).href,
    );
    assert.match(page, /<body>\{"user_name":"ANN","at":"2024-07-01T10:00:00.000Z"\} required,make_aware<\/body>/);
  }
  return `${Math.round(whole.length / 1000)} kB minified, ${Math.round(gzipSync(whole).length / 1000)} kB gzipped`;
}

function check(title, work) {
  if (!title.includes(process.argv[2] ?? '')) return;
  console.log(`ok: ${title}${[work()].filter(Boolean).map((detail) => ` (${detail})`)}`);
}

try {
  const tarball = join(
    scratch,
    run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim().split('\n').at(-1),
  );
  const packed = project('packed', 'commonjs', [tarball]);
  check('the types resolve in every mode', () => void run(root, 'npx', 'attw', tarball));
  check("the README's example, from the tarball", () => checkReadme(packed));
  check('in bundles', () => checkBundles(packed));
  for (const alias of ['drizzle-orm', 'drizzle-orm-1']) {
    const { version } = JSON.parse(readFileSync(join(root, 'node_modules', alias, 'package.json'), 'utf8'));
    check('with Drizzle', () => checkDrizzle(project(alias, 'module', [tarball, `drizzle-orm@${version}`])));
  }
  check('in a browser', () => checkBrowser(packed));
  check("the README's example, from a git URL", () =>
    checkReadme(project('cloned', 'commonjs', [`git+${pathToFileURL(root).href}`])),
  );
  check('a CommonJS app', () => checkNest(tarball, { nest: 10, swagger: 8, graphql: 12, typeorm: '0.3' }, 'commonjs'));
  check('a CommonJS app', () => checkNest(tarball, { nest: 11, swagger: 11, graphql: 13, typeorm: '0.3' }, 'commonjs'));
  check('an ESM app', () => checkNest(tarball, { nest: 12, swagger: 12, graphql: 14, typeorm: '1' }, 'module'));
  check('nest new, as CommonJS and with webpack', () => checkNewProject(tarball, 'cjs'));
  check('nest new, as ESM', () => checkNewProject(tarball, 'esm'));
} catch (error) {
  console.error(error.stdout ?? '', error.stderr ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
