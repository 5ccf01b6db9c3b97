// npm run bench:database -- [--only <part,...>]
// Each part runs on an embedded database, and on the servers in FIELDWISE_POSTGRES_URL and FIELDWISE_MYSQL_URL.
import { parseArgs } from 'node:util';
import { measureDrizzle } from './orms/drizzle';
import { measurePrisma } from './orms/prisma';
import { measureTypeorm } from './orms/typeorm';
import { fail, select } from './support/command';

const PARTS: Record<string, () => Promise<string>> = {
  typeorm: measureTypeorm,
  drizzle: measureDrizzle,
  prisma: measurePrisma,
};

async function main(): Promise<void> {
  const { only } = parseArgs({ options: { only: { type: 'string' } } }).values;
  for (const name of select('--only', only, Object.keys(PARTS))) console.log(`${await PARTS[name]()}\n`);
}

main().catch(fail);
