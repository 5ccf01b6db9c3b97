// npm run bench -- [--only <workload,...>] [--with <contender,...>] [--write]
import { AssertionError } from 'node:assert';
import { parseArgs } from 'node:util';
import { measureBundles } from './bundle';
import { measureCalls } from './calls';
import { chart } from './chart';
import { CONTENDERS } from './contenders/index';
import { measureNest } from './nest/index';
import { publish } from './publish';
import { report } from './report';
import { measureStartup } from './startup';
import { WORKLOADS } from './workloads';

function select(flag: string, list: string | undefined, known: string[]): string[] {
  const names = list?.split(',') ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`${flag} does not know "${unknown}". Choose from ${known.join(', ')}.`);
  return known.filter((name) => names.includes(name));
}

async function main(): Promise<void> {
  const { values: flags } = parseArgs({
    options: { only: { type: 'string' }, with: { type: 'string' }, write: { type: 'boolean' } },
  });
  if (flags.write && (flags.only || flags.with)) throw new Error('--write needs a full run. Drop --only and --with.');
  const chosen = select('--only', flags.only, [...Object.keys(WORKLOADS), 'nest', 'startup', 'bundle']);
  const ids = select('--with', flags.with, Object.keys(CONTENDERS));
  const workloads = chosen.filter((name) => name in WORKLOADS);

  console.error('Measuring. A full run takes about two minutes.');
  const results = {
    ...(await measureCalls(workloads, ids)),
    startup: chosen.includes('startup') ? await measureStartup(ids) : {},
    bundles: chosen.includes('bundle') ? measureBundles(ids) : {},
  };

  const markdown = report(results, ids, chosen.includes('nest') ? [await measureNest()] : []);
  console.log(markdown);
  if (flags.write) publish(chart(results), markdown);
}

main().catch((error: Error) => {
  console.error(error instanceof AssertionError ? error : error.message);
  process.exitCode = 1;
});
