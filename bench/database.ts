// npm run bench:database -- [--only <part,...>] [--orm <name,...>] [--sql] [--write]
// The parts view-sets and bulk need FIELDWISE_POSTGRES_URL, and take --orm. --sql prints a view set's statements.
// The others run on an embedded database, and on the servers in FIELDWISE_POSTGRES_URL and FIELDWISE_MYSQL_URL.
import { parseArgs } from 'node:util';
import { measureLists } from './lists/index';
import { measureDrizzle } from './orms/drizzle';
import { measurePrisma } from './orms/prisma';
import { measureTypeorm } from './orms/typeorm';
import { publishTables } from './publish';
import { fail, select } from './support/command';
import { measureBulk, measureViewSets, ORMS, type ShopOptions } from './view-sets/index';

const PARTS: Record<string, (options: ShopOptions) => Promise<string>> = {
  'view-sets': measureViewSets,
  bulk: measureBulk,
  typeorm: measureTypeorm,
  drizzle: measureDrizzle,
  prisma: measurePrisma,
  lists: measureLists,
};

async function main(): Promise<void> {
  const { only, orm, sql, write } = parseArgs({
    options: {
      only: { type: 'string' },
      orm: { type: 'string' },
      sql: { type: 'boolean' },
      write: { type: 'boolean' },
    },
  }).values;
  if (write && (only || orm)) throw new Error('--write needs a full run. Drop --only and --orm.');
  const options = { orms: select('--orm', orm, Object.keys(ORMS)), showsSql: sql === true };
  const sections: string[] = [];
  for (const name of select('--only', only, Object.keys(PARTS))) {
    sections.push(await PARTS[name](options));
    console.log(`${sections.at(-1)}\n`);
  }
  if (write) publishTables('database', sections.join('\n\n'));
}

main().catch(fail);
