// Validates and saves many rows with a unique column and a foreign key: on SQLite, and on each server whose URL is set.
import assert from 'node:assert/strict';
import { Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, ManyToOne, PrimaryGeneratedColumn, type DataSourceOptions } from 'typeorm';
import { section } from '../support/format';
import { median } from '../support/median';

@Entity('fieldwise_bench_team')
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') rank!: number;
}

@Entity('fieldwise_bench_player')
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 30, unique: true }) name!: string;
  @ManyToOne(() => Team) team!: Team;
}

const TeamDto = ModelSerializer(Team, { fields: ['rank'] });
const PlayerDto = ModelSerializer(Player, { fields: ['name', 'team'] });
const SERVERS = { postgres: process.env.FIELDWISE_POSTGRES_URL, mariadb: process.env.FIELDWISE_MYSQL_URL };

const SERIES = [
  { size: 10_000, rounds: 7 },
  { size: 100_000, rounds: 1 },
];

interface Cost {
  seconds: number;
  queries: number;
}

function summaryOf(costs: Cost[]): string {
  const most = Math.max(...costs.map(({ queries }) => queries));
  return `${median(costs.map(({ seconds }) => seconds)).toFixed(2)} s, ${most} queries`;
}

async function measure(type: string, url?: string): Promise<string[][]> {
  const dataSource = await new DataSource({
    type,
    url,
    entities: [Team, Player],
    synchronize: true,
  } as DataSourceOptions).initialize();
  let queries = 0;
  dataSource.subscribers.push({ beforeQuery: () => void queries++ });
  const validator = new Validator({ store: typeormStore(dataSource) });
  const timed = async <Result>(work: () => Promise<Result>, costs: Cost[]): Promise<Result> => {
    const [start, before] = [performance.now(), queries];
    const result = await work();
    costs.push({ seconds: (performance.now() - start) / 1000, queries: queries - before });
    return result;
  };

  try {
    const ranks = Array.from({ length: 100_000 }, (_, rank) => ({ rank }));
    const teams = await validator.save<Team>(await validator.validateOrThrow(TeamDto, ranks, { many: true }));
    const figures: string[][] = [];
    let serial = 0;
    for (const { size, rounds } of SERIES) {
      const [validating, saving]: Cost[][] = [[], []];
      for (let round = 0; round < rounds; round++) {
        const rows = teams.slice(0, size).map(({ id }) => ({ name: `n${serial++}`, team: id }));
        const data = await timed(() => validator.validateOrThrow(PlayerDto, rows, { many: true }), validating);
        const saved = await timed(() => validator.save<Player>(data), saving);
        assert.equal(new Set(saved.map(({ id }) => id)).size, size);
      }
      figures.push([type, size.toLocaleString('en'), summaryOf(validating), summaryOf(saving)]);
    }
    return figures;
  } finally {
    for (const entity of [Player, Team])
      await dataSource.query(`DROP TABLE ${dataSource.getMetadata(entity).tableName}`);
    await dataSource.destroy();
  }
}

export async function measureTypeorm(): Promise<string> {
  const rows = await measure('sqljs');
  for (const [type, url] of Object.entries(SERVERS)) if (url) rows.push(...(await measure(type, url)));
  return section(
    'TypeORM',
    ['Database', 'Rows', 'Validate', 'Save'],
    rows,
    'The median of 7 rounds for 10,000 rows, and one round for 100,000.',
  ).join('\n\n');
}
