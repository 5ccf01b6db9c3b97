// Validates and saves rows with a unique column and a foreign key, beside Drizzle's own bulk insert of the same rows.
import assert from 'node:assert/strict';
import { PGlite } from '@electric-sql/pglite';
import { createClient } from '@libsql/client';
import { drizzle as onLibsql } from 'drizzle-orm/libsql';
import { int, mysqlTable, varchar as mySqlVarchar } from 'drizzle-orm/mysql-core';
import { drizzle as onMySql } from 'drizzle-orm/mysql2';
import { drizzle as onPostgres } from 'drizzle-orm/node-postgres';
import { integer, pgTable, serial, varchar } from 'drizzle-orm/pg-core';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { integer as sqliteInteger, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Validator } from 'fieldwise';
import { drizzleStore, ModelSerializer, type DrizzleDatabase, type DrizzleTable } from 'fieldwise/drizzle';
import { createPool } from 'mysql2/promise';
import { Pool } from 'pg';
import { digits, section, time, verdict } from '../support/format';
import { medians } from '../support/median';

const ROWS = 10_000;
const ROUNDS = 7;
const [TEAMS, PLAYERS] = ['fieldwise_bench_drizzle_team', 'fieldwise_bench_drizzle_player'];

interface Player {
  name: string;
  teamId: number;
}

interface Target {
  db: DrizzleDatabase;
  tables: {
    teams: DrizzleTable & { $inferSelect: { id: number; rank: number } };
    players: DrizzleTable & { $inferSelect: Player };
  };
  /** The SQL type of a generated key. */
  keyType: string;
  run(text: string): Promise<unknown>;
  insert(rows: Player[]): PromiseLike<unknown>;
  close(): unknown;
}

let queries = 0;
const logger = { logQuery: (): void => void queries++ };

const pgTeams = pgTable(TEAMS, { id: serial().primaryKey(), rank: integer('place').notNull() });
const pgPlayers = pgTable(PLAYERS, {
  id: serial().primaryKey(),
  name: varchar({ length: 30 }).notNull().unique(),
  teamId: integer('team_id')
    .notNull()
    .references(() => pgTeams.id),
});
const ON_POSTGRES = { tables: { teams: pgTeams, players: pgPlayers }, keyType: 'serial' };

function pglite(): Target {
  const client = new PGlite();
  const db = onPglite({ client, logger });
  return {
    ...ON_POSTGRES,
    db,
    run: (text) => client.exec(text),
    insert: (rows) => db.insert(pgPlayers).values(rows),
    close: () => client.close(),
  };
}

function postgres(url: string): Target {
  const client = new Pool({ connectionString: url });
  const db = onPostgres({ client, logger });
  return {
    ...ON_POSTGRES,
    db,
    run: (text) => client.query(text),
    insert: (rows) => db.insert(pgPlayers).values(rows),
    close: () => client.end(),
  };
}

function mariadb(url: string): Target {
  const teams = mysqlTable(TEAMS, { id: int().autoincrement().primaryKey(), rank: int('place').notNull() });
  const players = mysqlTable(PLAYERS, {
    id: int().autoincrement().primaryKey(),
    name: mySqlVarchar({ length: 30 }).notNull().unique(),
    teamId: int('team_id')
      .notNull()
      .references(() => teams.id),
  });
  const client = createPool(url);
  const db = onMySql({ client, logger });
  return {
    db,
    tables: { teams, players },
    keyType: 'integer AUTO_INCREMENT',
    run: (text) => client.query(text),
    insert: (rows) => db.insert(players).values(rows),
    close: () => client.end(),
  };
}

function libsql(): Target {
  const teams = sqliteTable(TEAMS, { id: sqliteInteger().primaryKey(), rank: sqliteInteger('place').notNull() });
  const players = sqliteTable(PLAYERS, {
    id: sqliteInteger().primaryKey(),
    name: text({ length: 30 }).notNull().unique(),
    teamId: sqliteInteger('team_id')
      .notNull()
      .references(() => teams.id),
  });
  const client = createClient({ url: ':memory:' });
  const db = onLibsql({ client, logger });
  return {
    db,
    tables: { teams, players },
    keyType: 'integer',
    run: (text) => client.execute(text),
    insert: (rows) => db.insert(players).values(rows),
    close: () => client.close(),
  };
}

async function timed<Result>(work: () => PromiseLike<Result>, times: number[]): Promise<Result> {
  const start = performance.now();
  const result = await work();
  times.push((performance.now() - start) * 1e6);
  return result;
}

async function measure(title: string, target: Target): Promise<string[]> {
  const { db, tables, keyType } = target;
  const validator = new Validator({ store: drizzleStore(db, tables) });
  const TeamDto = ModelSerializer(tables.teams, { fields: ['rank'] });
  const PlayerDto = ModelSerializer(tables.players, { fields: ['name', 'teamId'] });
  const samples = { validate: [] as number[], save: [] as number[], own: [] as number[] };
  let checks = 0;
  try {
    await target.run(`CREATE TABLE ${TEAMS} (id ${keyType} PRIMARY KEY, place integer NOT NULL)`);
    await target.run(
      `CREATE TABLE ${PLAYERS} (id ${keyType} PRIMARY KEY, name varchar(30) NOT NULL UNIQUE, team_id integer NOT NULL, FOREIGN KEY (team_id) REFERENCES ${TEAMS} (id))`,
    );
    const ranks = Array.from({ length: ROWS }, (_, rank) => ({ rank }));
    const teams = await validator.save<{ id: number }>(await validator.validateOrThrow(TeamDto, ranks, { many: true }));
    for (let round = 0; round <= ROUNDS; round++) {
      const rowsOf = (maker: string): Player[] =>
        teams.map(({ id }) => ({ name: `${round}-${maker}-${id}`, teamId: id }));
      const [ours, theirs, before] = [rowsOf('a'), rowsOf('b'), queries];
      const data = await timed(() => validator.validateOrThrow(PlayerDto, ours, { many: true }), samples.validate);
      checks = queries - before;
      const saved = await timed(() => validator.save<{ id: number }>(data), samples.save);
      assert.equal(new Set(saved.map(({ id }) => id)).size, ROWS);
      await timed(() => target.insert(theirs), samples.own);
      // The first round only warms up.
      if (round === 0) for (const times of Object.values(samples)) times.length = 0;
    }
  } finally {
    for (const name of [PLAYERS, TEAMS]) await target.run(`DROP TABLE IF EXISTS ${name}`);
    await target.close();
  }
  const { validate, save, own } = medians(samples);
  const ratio = `${digits(save / own)}, ${verdict(save / own, 1.5)}`;
  return [title, time(validate), `${checks}, ${verdict(checks, 20)}`, time(save), time(own), ratio];
}

export async function measureDrizzle(): Promise<string> {
  const { FIELDWISE_POSTGRES_URL: postgresUrl, FIELDWISE_MYSQL_URL: mySqlUrl } = process.env;
  const rows = [await measure('libsql', libsql()), await measure('PGlite', pglite())];
  if (postgresUrl) rows.push(await measure('PostgreSQL', postgres(postgresUrl)));
  if (mySqlUrl) rows.push(await measure('MariaDB', mariadb(mySqlUrl)));
  const head = ['Database', 'Validate', 'Queries (at most 20)', 'Save', "Drizzle's insert", 'Ratio (at most 1.5)'];
  const note = `Medians of ${ROUNDS} rounds. Drizzle's insert is one statement that returns nothing, while \`save\` gives back each row.`;
  return section('Drizzle, 10,000 rows', head, rows, note).join('\n\n');
}
