const assert = require('node:assert/strict');
const { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { compile, install, project, run, versionsIn } = require('./projects.cjs');

const NEST_PACKAGES = [
  'common',
  'core',
  'microservices',
  'websockets',
  'platform-express',
  'platform-fastify',
  'platform-ws',
];
const WEBPACK = [
  'webpack',
  'webpack-node-externals',
  'tsconfig-paths-webpack-plugin',
  'fork-ts-checker-webpack-plugin',
];

/** In an ES module, a relative import names its file's extension. */
function copySource(from, to, isEsm) {
  const source = readFileSync(from, 'utf8');
  writeFileSync(to, isEsm ? source.replace(/(from '\.\/[^']+)/g, '$1.js') : source);
}

/** Every transport under one major version of Nest. */
function checkNest(tarball, { nest, swagger, graphql, typeorm }, type) {
  const folder = project(`nest-${nest}`, type, [
    tarball,
    ...NEST_PACKAGES.map((name) => `@nestjs/${name}@${nest}`),
    ...['graphql', 'apollo'].map((name) => `@nestjs/${name}@${graphql}`),
    ...(nest === 10 ? ['@apollo/server@4'] : ['@apollo/server@5', '@as-integrations/express5']),
    `@nestjs/swagger@${swagger}`,
    `typeorm@${typeorm}`,
    ...[
      'graphql@16',
      nest === 10 ? 'class-validator@0.14' : 'class-validator',
      'class-transformer',
      'sql.js',
      'rxjs',
      'ws',
      '@types/ws',
      '@types/node@20',
    ],
  ]);
  const programs = readdirSync(__dirname).filter((file) => /^(?:nest-.*|validation-pipe)\.ts$/.test(file));
  for (const file of programs) copySource(join(__dirname, file), join(folder, file), type === 'module');
  compile(folder, programs, {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
    types: ['node'],
  });
  assert.equal(run(folder, process.execPath, 'nest-app.js'), 'served\nserved\n');
  assert.equal(run(folder, process.execPath, 'nest-transports.js'), 'served\n');
  assert.equal(run(folder, process.execPath, 'nest-checks.js'), 'checked\n');
  assert.equal(run(folder, process.execPath, 'validation-pipe.js'), 'agreed\n');
  return versionsIn(folder, ['@nestjs/core', '@nestjs/swagger', '@nestjs/graphql', 'typeorm']);
}

/** Nest's own generator makes the project, so its layout and its tsconfig are those that a new user has. */
function checkNewProject(tarball, type) {
  const tools = project(`cli-${type}`, 'commonjs', ['@nestjs/cli@12']);
  const nest = (cwd, ...args) => run(cwd, process.execPath, join(cwd, 'node_modules/@nestjs/cli/bin/nest.js'), ...args);
  const folder = join(tools, 'app');
  run(
    tools,
    process.execPath,
    join(tools, 'node_modules/@angular-devkit/schematics-cli/bin/schematics.js'),
    '@nestjs/schematics:application',
    '--name=app',
    `--type=${type}`,
    '--no-spec',
    '--no-interactive',
  );
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  assert.equal(manifest.type === 'module', type === 'esm');
  assert.match(readFileSync(join(folder, 'tsconfig.json'), 'utf8'), /"declaration": true/);
  install(folder, [tarball, 'typeorm', 'sql.js', ...(type === 'cjs' ? WEBPACK : [])]);

  const main = join(folder, 'src/main.ts');
  writeFileSync(main, readFileSync(main, 'utf8').replace('?? 3000', "?? 3000, '127.0.0.1'"));
  const sources = join(__dirname, 'new-project');
  for (const file of readdirSync(sources)) copySource(join(sources, file), join(folder, 'src', file), type === 'esm');

  // Nest's CLI refuses webpack for an ES module.
  for (const flags of type === 'cjs' ? [[], ['--webpack']] : [[]]) {
    rmSync(join(folder, 'dist'), { recursive: true, force: true });
    nest(folder, 'build', ...flags);
    assert.equal(existsSync(join(folder, 'dist/users.dto.js')), flags.length === 0);
    // Nest 12 is ESM only, and CommonJS can load that by itself from Node.js 20.19 on.
    const answers = JSON.parse(
      run(folder, process.execPath, join(__dirname, 'sign-up.cjs'), join(folder, 'dist/main.js')),
    );
    assert.deepEqual(answers, [
      [400, { email: ['email'], password: ['min_length'] }],
      [201, { id: 1, email: 'ann@example.org' }],
      [400, { email: ['unique'] }],
      [200, { count: 1, next: null, previous: null, results: [{ id: 1, email: 'ann@example.org' }] }],
    ]);
  }
  return versionsIn(folder, ['@nestjs/cli', '@nestjs/core', 'typescript']);
}

module.exports = { checkNest, checkNewProject };
