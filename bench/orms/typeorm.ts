// Validates and saves many rows with a unique column and a foreign key: on SQLite, and on each server whose URL is set.
import assert from 'node:assert/strict';
import { Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, ManyToOne, PrimaryGeneratedColumn, type DataSourceOptions } from 'typeorm';
import { section } from '../support/format';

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
  const timed = async <Result>(work: () => Promise<Result>): Promise<[Result, string]> => {
    const [start, before] = [performance.now(), queries];
    const result = await work();
    return [result, `${((performance.now() - start) / 1000).toFixed(2)} s, ${queries - before} queries`];
  };

  try {
    const ranks = Array.from({ length: 100_000 }, (_, rank) => ({ rank }));
    const teams = await validator.save<Team>(await validator.validateOrThrow(TeamDto, ranks, { many: true }));
    const figures: string[][] = [];
    // The first round only warms up.
    for (const [round, size] of [10_000, 10_000, 100_000].entries()) {
      const rows = teams.slice(0, size).map(({ id }) => ({ name: `${round}-${id}`, team: id }));
      const [data, validation] = await timed(() => validator.validateOrThrow(PlayerDto, rows, { many: true }));
      const [saved, saving] = await timed(() => validator.save<Player>(data));
      assert.equal(new Set(saved.map(({ id }) => id)).size, size);
      if (round > 0) figures.push([type, size.toLocaleString('en'), validation, saving]);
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
  return section('TypeORM', ['Database', 'Rows', 'Validate', 'Save'], rows).join('\n\n');
}
