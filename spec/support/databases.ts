import { randomBytes } from 'node:crypto';
import { DataSource } from 'typeorm';

const URLS = { postgres: process.env.FIELDWISE_POSTGRES_URL, mariadb: process.env.FIELDWISE_MYSQL_URL };

/** SQLite always, and each server whose URL is set. */
export const DATABASES = ['sqljs', ...Object.keys(URLS).filter((type) => URLS[type])];

/** Those, and better-sqlite3 where its native build is there. */
export const ALL_DRIVERS = [...DATABASES, ...(process.env.FIELDWISE_BETTER_SQLITE ? ['better-sqlite3'] : [])];

/** A database of its own, so that test files can share a server. `queries` is what TypeORM really sends. */
export async function openDatabase(type, entities, options = {}) {
  const queries = [];
  const ignore = () => undefined;
  const logger = {
    logQuery: (query) => queries.push(query),
    logQueryError: ignore,
    logQuerySlow: ignore,
    logSchemaBuild: ignore,
    logMigration: ignore,
    log: ignore,
  };
  const name = `fieldwise_${randomBytes(6).toString('hex')}`;
  const serverUrl = URLS[type === 'mysql' ? 'mariadb' : type];
  const server = serverUrl && (await new DataSource({ type, url: serverUrl }).initialize());
  await server?.query(`CREATE DATABASE ${name}${type === 'postgres' ? '' : ' CHARACTER SET utf8mb4'}`);

  const url = serverUrl && Object.assign(new URL(serverUrl), { pathname: name }).href;
  const dataSource = await new DataSource({
    type,
    url,
    ...(type === 'better-sqlite3' && { database: ':memory:' }),
    entities,
    synchronize: true,
    logger,
    poolSize: url && 20,
    ...options,
  }).initialize();
  return {
    dataSource,
    async queriesOf(work) {
      queries.length = 0;
      const result = await work();
      return { result, queries: [...queries] };
    },
    async close() {
      if (dataSource.isInitialized) await dataSource.destroy();
      await server?.query(`DROP DATABASE ${name}`);
      await server?.destroy();
    },
  };
}
