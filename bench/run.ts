// npm run bench -- [--only <workload,...>] [--with <contender,...>] [--write]
import { parseArgs } from 'node:util';
import { measureBundles } from './bundle';
import { measureCalls } from './calls';
import { chart } from './chart';
import { CONTENDERS } from './contenders/index';
import { measureNest } from './nest/index';
import { publishChart, publishTables } from './publish';
import { report } from './report';
import { measureStartup } from './startup';
import { fail, select } from './support/command';
import { measureValidationPipe } from './validation-pipe';
import { WORKLOADS } from './workloads';

async function main(): Promise<void> {
  const { values: flags } = parseArgs({
    options: { only: { type: 'string' }, with: { type: 'string' }, write: { type: 'boolean' } },
  });
  if (flags.write && (flags.only || flags.with)) throw new Error('--write needs a full run. Drop --only and --with.');
  const chosen = select('--only', flags.only, [...Object.keys(WORKLOADS), 'nest', 'pipe', 'startup', 'bundle']);
  const ids = select('--with', flags.with, Object.keys(CONTENDERS));
  const workloads = chosen.filter((name) => name in WORKLOADS);

  console.error('Measuring. A full run takes a few minutes.');
  const results = {
    ...(await measureCalls(workloads, ids)),
    startup: chosen.includes('startup') ? await measureStartup(ids) : {},
    bundles: chosen.includes('bundle') ? measureBundles(ids) : {},
  };

  const markdown = report(results, ids, [
    ...(chosen.includes('pipe') ? [await measureValidationPipe()] : []),
    ...(chosen.includes('nest') ? [await measureNest()] : []),
  ]);
  console.log(markdown);
  if (!flags.write) return;
  publishChart(chart(results));
  publishTables('bench', markdown);
}

main().catch(fail);
