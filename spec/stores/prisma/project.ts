import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { createConnection } from 'mysql2/promise';
import { Client } from 'pg';
import { isAtLeast } from '../../../lib/core/support/peer-version';
import { fingerprintOf, generate, prismaHome, prismaVersion } from '../../../scripts/generate-prisma.cjs';

/** FIELDWISE_PRISMA names a project with another version of Prisma, where the generated files must be too. */
const GENERATED = join(process.env.FIELDWISE_PRISMA ?? __dirname, 'generated');
export const fromPrismaHome = (name) => jest.requireActual(require.resolve(name, { paths: [prismaHome] }));
const adapterOf = (name) => fromPrismaHome(`@prisma/adapter-${name}`);
const IS_SIX = !isAtLeast(prismaVersion, '7.0.0');
/** Prisma 6 runs its Rust engine by default. The native build is a download from outside npm, so its wasm build stands in. */
const HAS_ENGINE = process.env.FIELDWISE_PRISMA_ENGINE === 'rust';

export const HAS_PARTIAL_INDEXES = isAtLeast(prismaVersion, '7.4.0');

const URLS = { postgresql: process.env.FIELDWISE_POSTGRES_URL, mysql: process.env.FIELDWISE_MYSQL_URL };

/** SQLite always, and each server whose URL is set. */
export const PROVIDERS = ['sqlite', ...Object.keys(URLS).filter((provider) => URLS[provider])];

/** A folder with this schema.prisma and what it generates. It is kept between runs. */
export function projectOf(schema, finish = (_folder) => undefined) {
  const folder = join(GENERATED, fingerprintOf(schema));
  if (existsSync(folder)) return folder;
  mkdirSync(GENERATED, { recursive: true });
  // Another test file may be making the same.
  const draft = mkdtempSync(`${folder}-`);
  try {
    writeFileSync(join(draft, 'schema.prisma'), schema);
    generate(join(draft, 'schema.prisma'));
    finish(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** That build is made for a worker, which imports wasm as a module. */
function loadEngineFromFile(folder) {
  const file = join(folder, 'client/internal/class.ts');
  const compiled =
    "{ default: new WebAssembly.Module(require('node:fs').readFileSync(__dirname + '/client/internal/query_engine_bg.wasm')) }";
  writeFileSync(file, readFileSync(file, 'utf8').replace(/await import\("[^"]+\?module"\)/, compiled));
  const models = join(folder, 'fieldwise/index.ts');
  writeFileSync(models, readFileSync(models, 'utf8').replace('runtime/library', 'runtime/wasm-engine-edge'));
}

/** `PrismaClient`, `Prisma` and `models` for these models. */
export function generated(provider, models, datasource = '') {
  const schema = `
    generator client {
      provider = "prisma-client"
      output = "client"
      moduleFormat = "cjs"
      previewFeatures = [${HAS_PARTIAL_INDEXES ? '"partialIndexes", ' : ''}"views"]
      ${IS_SIX ? (HAS_ENGINE ? 'runtime = "workerd"' : 'engineType = "client"') : ''}
    }
    generator fieldwise {
      provider = "fieldwise-prisma"
      output = "fieldwise"
    }
    datasource db {
      provider = "${provider}"
      ${IS_SIX ? 'url = env("UNUSED")' : ''}
      ${datasource}
    }
    ${models}`;
  // Jest cannot run the client's own import().
  const bundle = (folder) => {
    if (HAS_ENGINE) loadEngineFromFile(folder);
    buildSync({
      stdin: { contents: "export * from './client/client'; export * from './fieldwise';", resolveDir: folder },
      outfile: join(folder, 'index.cjs'),
      bundle: true,
      packages: 'external',
      platform: 'node',
      supported: { 'dynamic-import': false },
    });
  };
  const file = join(projectOf(schema, bundle), 'index.cjs');
  if (!HAS_ENGINE) return jest.requireActual(file);
  // Its runtime keeps the first engine that it loads, and each database has its own.
  let loaded;
  jest.isolateModules(() => (loaded = jest.requireActual(file)));
  return loaded;
}

/** An empty database, and a function that gives an adapter for it. */
async function createDatabase(provider) {
  if (provider === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'fieldwise-'));
    const { PrismaLibSQL, PrismaLibSql = PrismaLibSQL } = adapterOf('libsql');
    return {
      adapter: (options) => new PrismaLibSql({ url: `file:${folder}/test.db`, intMode: 'bigint' }, options),
      drop: () => rmSync(folder, { recursive: true }),
    };
  }
  const name = `fieldwise_${randomBytes(6).toString('hex')}`;
  const url = Object.assign(new URL(URLS[provider]), { pathname: name }).href;
  const onServer = async (text) => {
    const server = provider === 'mysql' ? await createConnection(URLS.mysql) : new Client(URLS.postgresql);
    await server.connect();
    await server.query(text).finally(() => server.end());
  };
  await onServer(`CREATE DATABASE ${name}${provider === 'mysql' ? ' CHARACTER SET utf8mb4' : ''}`);
  return {
    adapter: (options) =>
      provider === 'mysql'
        ? new (adapterOf('mariadb').PrismaMariaDb)(url, options)
        : new (adapterOf('pg').PrismaPg)({ connectionString: url, max: options?.poolSize }, options),
    drop: () => onServer(`DROP DATABASE ${name}`),
  };
}

const SERIALS = {
  sqlite: 'INTEGER PRIMARY KEY AUTOINCREMENT',
  postgresql: 'SERIAL PRIMARY KEY',
  mysql: 'INTEGER PRIMARY KEY AUTO_INCREMENT',
};
const MOMENTS = { sqlite: 'DATETIME', postgresql: 'TIMESTAMP(3)', mysql: 'DATETIME(3)' };

/** A client on a database of its own. `tables` is SQL, in which `$serial`, `$moment`, `$json` and `"` are adapted. */
export async function openPrisma(provider, { models, tables, datasource }) {
  const exports = generated(provider, models, datasource);
  const database = await createDatabase(provider);
  const [clients, queries] = [[], []];
  const connect = (options = {}, adapterOptions = undefined) => {
    const log = [{ emit: 'event', level: 'query' }];
    const client = new exports.PrismaClient({ adapter: database.adapter(adapterOptions), log, ...options });
    clients.push(client.$on('query', ({ query }) => queries.push(query)));
    return client;
  };
  const prisma = connect();
  const query = (text) => prisma.$queryRawUnsafe(provider === 'mysql' ? text.replaceAll('"', '`') : text);
  const close = async () => {
    for (const client of clients) await client.$disconnect();
    await database.drop();
  };

  const statements = tables
    .replaceAll('$serial', SERIALS[provider])
    .replaceAll('$moment', MOMENTS[provider])
    .replaceAll('$json', provider === 'mysql' ? 'JSON' : 'JSONB');
  try {
    for (const statement of statements.split(';').filter((text) => text.trim())) await query(statement);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    ...exports,
    prisma,
    connect,
    query,
    close,
    async queriesOf(work) {
      queries.length = 0;
      const result = await work();
      return { result, queries: [...queries] };
    },
  };
}
