import { randomBytes } from 'node:crypto';
import { runInThisContext } from 'node:vm';
import { createClient } from '@libsql/client';
import * as orm from 'drizzle-orm';
import * as mysqlCore from 'drizzle-orm/mysql-core';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import { Validator } from 'fieldwise';
import { drizzleStore } from 'fieldwise/drizzle';
import mysql from 'mysql2/promise';
import pg from 'pg';
import postgres from 'postgres';
import { codes } from './helpers';

const { is, sql, SQL } = orm;
const URLS = { postgres: process.env.FIELDWISE_POSTGRES_URL, mariadb: process.env.FIELDWISE_MYSQL_URL };
const CORES = {
  postgres: pgCore,
  'postgres.js': pgCore,
  pglite: pgCore,
  mariadb: mysqlCore,
  libsql: sqliteCore,
  'better-sqlite3': sqliteCore,
};

export const IS_VERSION_1 = 'defineRelations' in orm;
/** The embedded databases always, and each server whose URL is set. */
export const DRIVERS = ['libsql', 'pglite', ...Object.keys(URLS).filter((driver) => URLS[driver])];
/** Second drivers of those databases. better-sqlite3 is there only after its native build. */
export const FURTHER_DRIVERS = [
  ...(URLS.postgres ? ['postgres.js'] : []),
  ...(process.env.FIELDWISE_BETTER_SQLITE ? ['better-sqlite3'] : []),
];
export const isSqlite = (driver) => CORES[driver] === sqliteCore;
/** `relations()` of either version. */
export const relations = (...args) =>
  (IS_VERSION_1 ? jest.requireActual('drizzle-orm/_relations') : orm).relations(...args);

/** Each dialect's names for what all have. Tables are in snake case, whichever way the version has of saying so. */
export function kitOf(driver) {
  const core = CORES[driver];
  const integer = core.integer ?? core.int;
  return {
    ...core,
    table: IS_VERSION_1 ? core.snakeCase.table : (core.pgTable ?? core.mysqlTable ?? core.sqliteTable),
    integer,
    id: () => (isSqlite(driver) ? integer() : core === pgCore ? core.serial() : integer().autoincrement()).primaryKey(),
    string: (length = 30) => (isSqlite(driver) ? core.text : core.varchar)({ length }),
  };
}

/** Node's own `require`: PGlite loads its parts by `import()`, which Jest's modules may not use. */
const outsideJest = runInThisContext('process').getBuiltinModule('node:module').createRequire(__filename);

async function connect(driver, clientOptions) {
  if (driver === 'libsql') {
    const client = createClient({ url: ':memory:', ...clientOptions });
    return { client, entry: 'libsql', close: () => client.close() };
  }
  if (driver === 'better-sqlite3') {
    const client = new (outsideJest('better-sqlite3'))(':memory:');
    return { client, entry: driver, close: () => client.close() };
  }
  if (driver === 'postgres.js') {
    const database = await connect('postgres', {});
    const client = postgres(database.url, { onnotice: () => undefined, ...clientOptions });
    return { client, url: database.url, entry: 'postgres-js', close: () => client.end().then(database.close) };
  }
  if (driver === 'pglite') {
    const client = await outsideJest('@electric-sql/pglite').PGlite.create();
    return { client, entry: 'pglite', close: () => client.close() };
  }
  const isPostgres = driver === 'postgres';
  const poolAt = (url) =>
    isPostgres ? new pg.Pool({ connectionString: url, max: 20 }) : mysql.createPool({ uri: url, ...clientOptions });
  const [server, name] = [poolAt(URLS[driver]), `fieldwise_${randomBytes(6).toString('hex')}`];
  await server.query(`CREATE DATABASE ${name}${isPostgres ? '' : ' CHARACTER SET utf8mb4'}`);
  const url = Object.assign(new URL(URLS[driver]), { pathname: name }).href;
  const client = poolAt(url);
  async function close() {
    await client.end();
    await server.query(`DROP DATABASE ${name}`);
    await server.end();
  }
  return { client, url, entry: isPostgres ? 'node-postgres' : 'mysql2', close };
}

/** What drizzle-kit would run for a table, as far as these tests need it. */
function definitionOf(db, core, table) {
  const config = core.getTableConfig(table);
  const nameOf = ({ name }, holder = table) => {
    const column = Object.values(orm.getTableColumns(holder)).find((one) => one.name === name);
    return db.dialect.casing?.getColumnCasing(column) ?? name;
  };
  const list = (columns, holder) => columns.map((one) => (is(one, SQL) ? one : sql.identifier(nameOf(one, holder))));
  const named = (columns) => sql.identifier(`${config.name}_${columns.map((one) => nameOf(one)).join('_')}_unique`);
  const columns = config.columns.map((column) => {
    const { default: fallback, generated, generatedIdentity } = column;
    const brackets = IS_VERSION_1 && column.dimensions && !/Vector/.test(column.columnType) ? column.dimensions : 0;
    const parts = [
      sql.identifier(nameOf(column)),
      sql.raw(column.getSQLType() + '[]'.repeat(brackets)),
      generated && sql`GENERATED ALWAYS AS (${generated.as}) STORED`,
      generatedIdentity &&
        sql.raw(`GENERATED ${generatedIdentity.type === 'always' ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`),
      column.notNull && !generated && sql`NOT NULL`,
      fallback !== undefined && sql`DEFAULT ${fallback}`,
      column.columnType === 'MySqlInt' && column.autoIncrement && sql`AUTO_INCREMENT`,
      column.primary && sql`PRIMARY KEY`,
    ];
    return sql.join(parts.filter(Boolean), sql` `);
  });
  const uniques = [
    ...config.columns.filter((column) => column.isUnique).map((column) => [column]),
    ...config.uniqueConstraints.map((unique) => unique.columns),
  ];
  const constraints = [
    ...config.primaryKeys.map((key) => sql`PRIMARY KEY ${list(key.columns)}`),
    ...uniques.map((own) => sql`CONSTRAINT ${named(own)} UNIQUE ${list(own)}`),
    ...config.checks.map(({ value }) => sql`CHECK (${value})`),
    ...config.foreignKeys.map((key) => {
      const { columns: own, foreignTable, foreignColumns } = key.reference();
      const action = sql.raw(key.onDelete ?? 'no action');
      return sql`FOREIGN KEY ${list(own)} REFERENCES ${foreignTable} ${list(foreignColumns, foreignTable)} ON DELETE ${action}`;
    }),
  ];
  const indexes = config.indexes.map(({ config: { name, columns: own, where } }) => {
    return sql`CREATE UNIQUE INDEX ${sql.identifier(name)} ON ${table} ${list(own)} ${where && sql`WHERE ${where}`}`;
  });
  return [sql`CREATE TABLE ${table} ${[...columns, ...constraints]}`, ...indexes].map(
    (statement) => db.dialect.sqlToQuery(statement.inlineParams(), 'indexes').sql,
  );
}

/** An empty database of its own. */
export async function openDrizzle(driver, clientOptions = {}) {
  const { client, url, entry, close } = await connect(driver, clientOptions);
  const queries = [];
  const connectTo = (other, options) =>
    jest.requireActual(`drizzle-orm/${entry}`).drizzle({
      client: other,
      casing: 'snake_case',
      logger: { logQuery: (text) => queries.push(text) },
      ...options,
    });
  const db = connectTo(client);
  async function query(text) {
    if (driver === 'postgres.js') return [...(await client.unsafe(text))].map((row) => ({ ...row }));
    if (driver === 'better-sqlite3') {
      const statement = client.prepare(text);
      return statement.reader ? statement.all().map((row) => ({ ...row })) : void statement.run();
    }
    const result = await (driver === 'libsql' ? client.execute(text) : client.query(text));
    return driver === 'mariadb' ? result[0] : result.rows.map((row) => ({ ...row }));
  }
  return {
    db,
    client,
    url,
    connectTo,
    query,
    close,
    async queriesOf(work) {
      queries.length = 0;
      const result = await work();
      return { result, queries: [...queries] };
    },
    /** Creates the tables of a schema in their order, and gives the means to use them. */
    async create(schema, tables = Object.values(schema).filter(orm.isTable)) {
      for (const table of tables) for (const text of definitionOf(db, CORES[driver], table)) await query(text);
      return toolsFor(drizzleStore(db, schema));
    },
  };
}

export function toolsFor(store) {
  const validator = new Validator({ store });
  return {
    store,
    validator,
    check: async (Dto, input, options) => codes(await validator.validate(Dto, input, options)),
    write: async (Dto, input, options) =>
      validator.save(await validator.validateOrThrow(Dto, input, { many: Array.isArray(input), ...options })),
  };
}
