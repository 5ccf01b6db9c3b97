// Tries the packed library as its users meet it: in empty projects, under each Nest, without generated code, in a browser.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { gzipSync } = require('node:zlib');
const esbuild = require('esbuild');

const root = join(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'fieldwise-package-'));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'], timeout: 900_000 });
const [, firstExample, firstOutput] = /```ts\n(.*?)```.*?```text\n(.*?)```/s.exec(
  readFileSync(join(root, 'README.md'), 'utf8'),
);

function project(name, type, packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, type, private: true }));
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return folder;
}

function compile(folder, files, options) {
  const compilerOptions = { target: 'es2022', module: 'nodenext', strict: true, types: [], ...options };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(folder, process.execPath, require.resolve('typescript/bin/tsc'));
}

function checkReadme(folder) {
  assert(
    !['@nestjs', 'typeorm'].some((name) => existsSync(join(folder, 'node_modules', name))),
    'an optional peer was installed',
  );
  for (const file of ['first.cts', 'first.mts']) writeFileSync(join(folder, file), firstExample);
  for (const experimentalDecorators of [true, false]) {
    compile(folder, ['first.cts', 'first.mts'], { experimentalDecorators });
    for (const args of [['first.cjs'], ['first.mjs'], ['--disallow-code-generation-from-strings', 'first.cjs']]) {
      assert.equal(run(folder, process.execPath, ...args), firstOutput);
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

function checkNest(tarball, nest, swagger, typeorm, type) {
  const packages = ['common', 'core', 'platform-express', 'platform-fastify'].map((name) => `@nestjs/${name}@${nest}`);
  const folder = project(`nest-${nest}`, type, [
    tarball,
    ...packages,
    `@nestjs/swagger@${swagger}`,
    `typeorm@${typeorm}`,
    'sql.js',
    'rxjs',
    '@types/node@20',
  ]);
  copyFileSync(join(__dirname, 'nest-app.ts'), join(folder, 'app.ts'));
  compile(folder, ['app.ts'], {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
    types: ['node'],
  });
  assert.equal(run(folder, process.execPath, 'app.js'), 'served\nserved\n');
  const versionOf = (name) =>
    `${name} ${JSON.parse(readFileSync(join(folder, 'node_modules', name, 'package.json'), 'utf8')).version}`;
  return ['@nestjs/core', '@nestjs/swagger', 'typeorm'].map(versionOf).join(', ');
}

function check(title, work) {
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
  check('in a browser', () => checkBrowser(packed));
  check("the README's example, from a git URL", () =>
    checkReadme(project('cloned', 'commonjs', [`git+${pathToFileURL(root).href}`])),
  );
  check('a CommonJS app', () => checkNest(tarball, 10, 8, '0.3', 'commonjs'));
  check('a CommonJS app', () => checkNest(tarball, 11, 11, '0.3', 'commonjs'));
  check('an ESM app', () => checkNest(tarball, 12, 12, '1', 'module'));
} catch (error) {
  console.error(error.stdout ?? '', error.stderr ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
