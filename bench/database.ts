// npm run bench:database -- [--only <part,...>] [--write]
// Each part runs on an embedded database, and on the servers in FIELDWISE_POSTGRES_URL and FIELDWISE_MYSQL_URL.
import { parseArgs } from 'node:util';
import { measureLists } from './lists/index';
import { measureDrizzle } from './orms/drizzle';
import { measurePrisma } from './orms/prisma';
import { measureTypeorm } from './orms/typeorm';
import { publishTables } from './publish';
import { fail, select } from './support/command';

const PARTS: Record<string, () => Promise<string>> = {
  typeorm: measureTypeorm,
  drizzle: measureDrizzle,
  prisma: measurePrisma,
  lists: measureLists,
};

async function main(): Promise<void> {
  const { only, write } = parseArgs({ options: { only: { type: 'string' }, write: { type: 'boolean' } } }).values;
  if (write && only) throw new Error('--write needs a full run. Drop --only.');
  const sections: string[] = [];
  for (const name of select('--only', only, Object.keys(PARTS))) {
    sections.push(await PARTS[name]());
    console.log(`${sections.at(-1)}\n`);
  }
  if (write) publishTables('database', sections.join('\n\n'));
}

main().catch(fail);
