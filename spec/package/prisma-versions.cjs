// Tries the packed library and the store's tests on other versions of Prisma than this repository's.
// An argument runs only the checks whose title has it. The tests use the servers whose URLs are set, as `npm test` does.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { mkdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { compile, project, root, run, scratch, versionsIn } = require('./projects.cjs');

const page = readFileSync(join(root, 'docs/prisma.md'), 'utf8');
const blockOf = (language) => new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'ms').exec(page)[1];

/** Tests of what these versions of Prisma cannot do themselves. */
const BEYOND_PRISMA = {
  // Its client compares a key of a decimal and bytes wrongly on MariaDB.
  client: 'on mysql a key may be a date-time, a decimal and bytes',
  // Its engine cannot read a whole decimal that libSQL gives as a bigint.
  rust: 'on sqlite conditions dates and decimals',
};

let tarball;
function projectWith(name, packages) {
  tarball ??= join(
    scratch,
    run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim().split('\n').at(-1),
  );
  // Prisma's install scripts would download its engines, which nothing here needs.
  return project(name, 'commonjs', ['--ignore-scripts', tarball, ...packages]);
}

const projects = new Map();
function projectOn(version) {
  const adapters = ['pg', 'mariadb', 'libsql'].map((name) => `@prisma/adapter-${name}@~${version}`);
  if (!projects.has(version))
    projects.set(
      version,
      projectWith(version, [`prisma@${version}`, `@prisma/client@${version}`, '@types/node@20', ...adapters]),
    );
  return projects.get(version);
}

function generate(folder, schema, ...flags) {
  mkdirSync(join(folder, 'prisma'), { recursive: true });
  writeFileSync(join(folder, 'prisma/schema.prisma'), schema);
  const env = {
    ...process.env,
    PATH: join(folder, 'node_modules/.bin') + delimiter + process.env.PATH,
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    PRISMA_QUERY_ENGINE_LIBRARY: __filename,
    CHECKPOINT_DISABLE: '1',
  };
  const { status, stdout, stderr } = spawnSync('prisma', ['generate', ...flags], {
    cwd: folder,
    env,
    encoding: 'utf8',
  });
  return { status, output: stdout + stderr };
}

function checkRefusal() {
  const folder = projectWith('5', ['prisma@5', '@prisma/client@5']);
  const refusal =
    /fieldwise\/prisma cannot work with @prisma\/client 5\.\d+\.\d+\. Use @prisma\/client 7\.0 or later, or 6\.16/;
  const schema = `
    generator client {
      provider = "prisma-client-js"
    }
    datasource db {
      provider = "postgresql"
      url      = env("UNUSED")
    }
    model Album {
      id Int @id
    }`;
  const withGenerator = generate(
    folder,
    `${schema}\ngenerator fieldwise {\nprovider = "fieldwise-prisma"\n}`,
    '--no-engine',
  );
  assert.notEqual(withGenerator.status, 0);
  assert.match(withGenerator.output, refusal);

  const { status, output } = generate(folder, schema, '--no-engine');
  assert.equal(status, 0, output);
  const program = `
    const { CharField, validateSync } = require('fieldwise');
    class Album {}
    CharField()(Album.prototype, 'title');
    console.log(validateSync(Album, { title: 'Blue' }).valid);
    try {
      require('fieldwise/prisma').prismaStore(new (require('@prisma/client').PrismaClient)(), {});
    } catch (error) {
      console.log(error.name, error.message);
    }`;
  const printed = run(folder, process.execPath, '--eval', program);
  assert.match(printed, /^true\nDefinitionError /);
  assert.match(printed, refusal);
  return folder;
}

/** The program of docs/prisma.md, with the changes that the page names for Prisma 6. */
function checkPage(version) {
  const folder = projectOn(version);
  let [schema, program] = [blockOf('prisma'), blockOf('typescript')];
  if (version.startsWith('6')) {
    schema = schema
      .replace('provider = "sqlite"', '$&\nurl = env("UNUSED")')
      .replace('"prisma-client"', '$&\nengineType = "client"');
    program = program.replaceAll('PrismaLibSql', 'PrismaLibSQL');
  }
  const { status, output } = generate(folder, schema);
  assert.equal(status, 0, output);
  writeFileSync(join(folder, 'src/main.ts'), program);
  compile(folder, ['src/main.ts'], { experimentalDecorators: true, skipLibCheck: true, types: ['node'] });
  const tables = `
    CREATE TABLE Album (id INTEGER PRIMARY KEY, title TEXT NOT NULL UNIQUE);
    CREATE TABLE Track (id INTEGER PRIMARY KEY, name TEXT NOT NULL, albumId INTEGER NOT NULL REFERENCES Album (id))`;
  const create = `require('@libsql/client').createClient({ url: 'file:music.db' }).executeMultiple(process.argv[1])`;
  run(folder, process.execPath, '--eval', create, tables);
  assert.equal(run(folder, process.execPath, 'src/main.js'), blockOf('text'));
  return folder;
}

function checkTests(version, files, engine = 'client') {
  const folder = projectOn(version);
  const args = ['--selectProjects', 'generated', '--testPathPatterns', files, '-t', `^(?!.*${BEYOND_PRISMA[engine]})`];
  const env = { ...process.env, FIELDWISE_PRISMA: folder, FIELDWISE_PRISMA_ENGINE: engine };
  const { status, stderr } = spawnSync(process.execPath, [require.resolve('jest/bin/jest'), ...args], {
    cwd: root,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  assert.equal(status, 0, stderr);
  console.log(/^Tests:.*/m.exec(stderr)[0]);
  return folder;
}

function check(title, work) {
  if (!title.includes(process.argv[2] ?? '')) return;
  console.log(`ok: ${title} (${versionsIn(work(), ['@prisma/client'])})`);
}

const SUITE = 'spec/stores/prisma\\.spec';
const SUITE_AND_SCHEMAS = 'spec/stores/prisma(\\.spec|/(schemas|applications))';

try {
  check('beside Prisma 5 it installs, and its entry and generator refuse', checkRefusal);
  for (const version of ['6.19.3', '7.0.0']) {
    check(`the page's program on ${version}`, () => checkPage(version));
    check(`the store's tests on ${version}`, () => checkTests(version, SUITE_AND_SCHEMAS));
  }
  check('the store suite on 6.19.3, with the Rust engine', () => checkTests('6.19.3', SUITE, 'rust'));
} catch (error) {
  console.error(error.stdout ?? '', error.stderr ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
