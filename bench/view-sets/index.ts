// On PostgreSQL, for each ORM: a view set over HTTP against routes written by hand, and the validation of many rows.
import { join } from 'node:path';
import type { Pool } from 'pg';
import { startChild, type Child } from '../support/child';
import { digits, section, time, verdict } from '../support/format';
import { median } from '../support/median';
import type { BulkTimes } from './bulk';
import { CONTENDERS, costsOf, ROUNDS, type Action, type Origins } from './requests';
import { withDatabase } from './shop';

export interface ShopOptions {
  /** Keys of `ORMS`. */
  orms: string[];
  /** Prints the statements of each view set's action. */
  showsSql: boolean;
}

type Measure = (server: Child, origins: Origins, pool: Pool) => Promise<string[][]>;

export const ORMS: Record<string, string> = { typeorm: 'TypeORM', drizzle: 'Drizzle', prisma: 'Prisma' };

/** The most that a view set may take on TypeORM, as a multiple of the route by hand. */
const LIMITS: Record<Action, number> = { list: 0.6, retrieve: 1.3, update: 1, create: 1 };
const MOST_TIMES_PLAIN = 5;
const MOST_GROWTH = 12;

async function rowsOfEach(orms: string[], measure: Measure): Promise<string[][]> {
  const serverUrl = process.env.FIELDWISE_POSTGRES_URL;
  if (!serverUrl) {
    console.error('This part needs PostgreSQL. Set FIELDWISE_POSTGRES_URL.');
    return [];
  }
  const rows: string[][] = [];
  for (const orm of orms) {
    await withDatabase(serverUrl, async (url, pool) => {
      const server = startChild(join(__dirname, 'server.js'), [orm, url]);
      try {
        for (const row of await measure(server, await server.ask<Origins>('start'), pool))
          rows.push([ORMS[orm], ...row]);
        await server.ask('close');
      } finally {
        await server.stop();
      }
    });
  }
  return rows;
}

export async function measureViewSets({ orms, showsSql }: ShopOptions): Promise<string> {
  const rows = await rowsOfEach(orms, async (server, origins, pool) => {
    const figures: string[][] = [];
    for (const action of Object.keys(LIMITS) as Action[]) {
      const costs = await costsOf(server, origins, pool, action);
      const { 'view-set': ours, 'by-hand': byHand, 'plain-sql': plain } = costs;
      if (showsSql) console.error(`${action}:\n${ours.statements.map((text) => `  ${text.slice(0, 700)}\n`).join('')}`);
      figures.push([
        action,
        ...CONTENDERS.map((name) => `${time(costs[name].nanoseconds)}, ${costs[name].statements.length}`),
        digits(ours.nanoseconds / byHand.nanoseconds),
        digits(ours.processorNanoseconds / byHand.processorNanoseconds),
        digits(ours.nanoseconds / plain.nanoseconds),
        `${LIMITS[action]}: ${verdict(ours.nanoseconds / byHand.nanoseconds, LIMITS[action])}`,
      ]);
    }
    return figures;
  });
  const head = [
    'ORM',
    'Action',
    'View set',
    'By hand',
    'Plain SQL',
    'To by hand',
    'In CPU time',
    'To plain SQL',
    'Target',
  ];
  const note =
    'The median time of a request on PostgreSQL, and its number of statements. A book has a unique column, an author and ' +
    'five reviews, under a tenant scope. A list has 100 books; it and `retrieve` write out both relations. The contenders ' +
    `take turns for ${ROUNDS} rounds, and give equal answers. The routes by hand take no lock. Targets are set for TypeORM.`;
  const withOwnTargets = rows.map((row) => (row[0] === ORMS.typeorm ? row : row.with(-1, '')));
  return section('View sets over HTTP', head, withOwnTargets, note).join('\n\n');
}

async function medianTimes(server: Child, rows: number, rounds: number): Promise<BulkTimes> {
  const times: BulkTimes[] = [];
  for (let round = 0; round < rounds; round++) times.push(await server.ask<BulkTimes>('timesOfBulk', rows));
  const of = (figure: keyof BulkTimes): number => median(times.map((one) => one[figure]));
  return { nanoseconds: of('nanoseconds'), plainNanoseconds: of('plainNanoseconds') };
}

export async function measureBulk({ orms }: ShopOptions): Promise<string> {
  const rows = await rowsOfEach(orms, async (server) => {
    // The first rounds only warm up.
    await medianTimes(server, 10_000, 3);
    const times = [await medianTimes(server, 10_000, 9), await medianTimes(server, 100_000, 3)];
    const few = { ...times[0], bytes: await server.ask<number>('bytesOfBulk', 10_000) };
    const many = { ...times[1], bytes: await server.ask<number>('bytesOfBulk', 100_000) };
    const shown = ({ nanoseconds, bytes }: typeof few): string => `${time(nanoseconds)}, ${digits(bytes / 1e6)} MB`;
    const judged = (ratio: number, limit: number): string => `${digits(ratio)}, ${verdict(ratio, limit)}`;
    return [
      [
        shown(few),
        time(few.plainNanoseconds),
        judged(few.nanoseconds / few.plainNanoseconds, MOST_TIMES_PLAIN),
        shown(many),
        judged(many.nanoseconds / few.nanoseconds, MOST_GROWTH),
        judged(many.bytes / few.bytes, MOST_GROWTH),
      ],
    ];
  });
  const head = [
    ...['ORM', '10,000 rows', 'Plain queries', `Ratio (at most ${MOST_TIMES_PLAIN})`, '100,000 rows'],
    ...['Time', 'Memory'].map((figure) => `${figure} grows (at most ${MOST_GROWTH})`),
  ];
  const note =
    'Each row has a unique column and a foreign key, which the plain queries ask PostgreSQL for with `= ANY($1)`. ' +
    'Times are medians of 9 rounds for 10,000 rows, and of 3 for 100,000. Memory is how far the heap grew at most, in a ' +
    'round of its own after a forced collection.';
  return section('Validating many rows', head, rows, note).join('\n\n');
}
