// Validates and saves 10,000 rows with a unique column and a foreign key, beside Prisma's own bulk insert.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import { Validator } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { digits, section, time, verdict } from '../support/format';
import { medians } from '../support/median';
import { PrismaClient as MariaDbClient } from './prisma/generated/mysql/client/client';
import { models as mariaDbModels } from './prisma/generated/mysql/fieldwise';
import { PrismaClient as PostgresClient } from './prisma/generated/postgresql/client/client';
import { models as postgresModels } from './prisma/generated/postgresql/fieldwise';
import { PrismaClient, type Player } from './prisma/generated/sqlite/client/client';
import { models as sqliteModels, type Models } from './prisma/generated/sqlite/fieldwise';

const ROWS = 10_000;
const ROUNDS = 5;
const MOST_QUERIES = 20;
const MOST_TIMES_SLOWER = 1.5;
const [TEAMS, PLAYERS] = ['fieldwise_bench_prisma_team', 'fieldwise_bench_prisma_player'];

interface Database {
  name: string;
  /** The three clients differ only in what their databases lack, so they go by the type of one. */
  prisma: PrismaClient<'query'>;
  models: Models;
  /** The type of a generated key. */
  serial: string;
}

function databasesIn(folder: string): Database[] {
  const { FIELDWISE_POSTGRES_URL: postgres, FIELDWISE_MYSQL_URL: mariadb } = process.env;
  const log = [{ emit: 'event', level: 'query' } as const];
  const sqlite = new PrismaClient({ adapter: new PrismaLibSql({ url: `file:${join(folder, 'bench.db')}` }), log });
  const databases: Database[] = [{ name: 'libsql', prisma: sqlite, models: sqliteModels, serial: 'INTEGER' }];
  if (postgres) {
    const prisma = new PostgresClient({ adapter: new PrismaPg(postgres), log }) as unknown as Database['prisma'];
    databases.push({ name: 'PostgreSQL', prisma, models: postgresModels, serial: 'SERIAL' });
  }
  if (mariadb) {
    const prisma = new MariaDbClient({ adapter: new PrismaMariaDb(mariadb), log }) as unknown as Database['prisma'];
    databases.push({ name: 'MariaDB', prisma, models: mariaDbModels, serial: 'INTEGER AUTO_INCREMENT' });
  }
  return databases;
}

async function measure({ name, prisma, models }: Database): Promise<string[]> {
  const validator = new Validator({ store: prismaStore(prisma, models) });
  const PlayerDto = ModelSerializer(models.Player, { fields: ['name', 'team'] });
  const ids = Array.from({ length: ROWS }, (_, index) => index + 1);
  await prisma.team.createMany({ data: ids.map((id) => ({ id })) });
  let [queries, mostQueries] = [0, 0];
  prisma.$on('query', () => void queries++);

  const samples = { validate: [] as number[], save: [] as number[], own: [] as number[] };
  // The first round only warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    const timed = async <Result>(kind: keyof typeof samples, work: () => Promise<Result>): Promise<Result> => {
      await prisma.player.deleteMany();
      queries = 0;
      const start = performance.now();
      const result = await work();
      if (round > 0) samples[kind].push((performance.now() - start) * 1e6);
      return result;
    };
    const input = ids.map((id) => ({ name: `player ${id}`, team: id }));
    const rows = input.map((row) => ({ name: row.name, teamId: row.team }));
    const data = await timed('validate', () => validator.validateOrThrow(PlayerDto, input, { many: true }));
    mostQueries = Math.max(mostQueries, queries);
    const saved = await timed('save', () => validator.save<Player>(data));
    assert.deepEqual(
      saved.map((row) => ({ name: row.name, teamId: row.teamId })),
      rows,
    );
    assert.equal(new Set(saved.map(({ id }) => id)).size, ROWS);
    assert.equal((await timed('own', () => prisma.player.createMany({ data: rows }))).count, ROWS);
  }

  const { validate, save, own } = medians(samples);
  return [
    name,
    time(validate),
    `${mostQueries}, ${verdict(mostQueries, MOST_QUERIES)}`,
    time(save),
    time(own),
    `${digits(save / own)}, ${verdict(save / own, MOST_TIMES_SLOWER)}`,
  ];
}

async function withTables(database: Database): Promise<string[]> {
  const { prisma, serial } = database;
  try {
    await prisma.$executeRawUnsafe(`CREATE TABLE ${TEAMS} (id ${serial} PRIMARY KEY)`);
    await prisma.$executeRawUnsafe(
      `CREATE TABLE ${PLAYERS} (id ${serial} PRIMARY KEY, name VARCHAR(191) NOT NULL UNIQUE, team_id INTEGER NOT NULL REFERENCES ${TEAMS} (id))`,
    );
    return await measure(database);
  } finally {
    for (const table of [PLAYERS, TEAMS]) await prisma.$executeRawUnsafe(`DROP TABLE IF EXISTS ${table}`);
    await prisma.$disconnect();
  }
}

export async function measurePrisma(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'fieldwise-bench-'));
  const rows: string[][] = [];
  try {
    for (const database of databasesIn(folder)) rows.push(await withTables(database));
  } finally {
    rmSync(folder, { recursive: true });
  }
  const head = [
    'Database',
    'Validate',
    `Queries (at most ${MOST_QUERIES})`,
    'Save',
    '`createMany`',
    `Ratio (at most ${MOST_TIMES_SLOWER})`,
  ];
  const note = `${ROWS.toLocaleString('en')} rows, the median of ${ROUNDS} rounds. A save also gives back the rows, which \`createMany\` does not.`;
  return section('Prisma', head, rows, note).join('\n\n');
}
