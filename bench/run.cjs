// node bench/run.cjs [--only <workload,...>] [--with <contender,...>] [--write]
const { AssertionError } = require('node:assert');
const { parseArgs } = require('node:util');
const { measureCalls } = require('./calls.cjs');
const { chart } = require('./chart.cjs');
const { CONTENDERS } = require('./contenders/index.cjs');
const { measureHttp } = require('./http.cjs');
const { publish } = require('./publish.cjs');
const { report } = require('./report.cjs');
const { measureStartup } = require('./startup.cjs');
const { WORKLOADS } = require('./workloads.cjs');

function select(flag, list, known) {
  const names = list?.split(',') ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`${flag} does not know "${unknown}". Choose from ${known.join(', ')}.`);
  return known.filter((name) => names.includes(name));
}

async function main() {
  const { values: flags } = parseArgs({
    options: { only: { type: 'string' }, with: { type: 'string' }, write: { type: 'boolean' } },
  });
  if (flags.write && (flags.only || flags.with)) throw new Error('--write needs a full run. Drop --only and --with.');
  const chosen = select('--only', flags.only, [...Object.keys(WORKLOADS), 'http', 'startup']);
  const ids = select('--with', flags.with, Object.keys(CONTENDERS));
  const workloads = chosen.filter((name) => name in WORKLOADS);

  console.error('Measuring. A full run takes about two minutes.');
  const results = await measureCalls(workloads, ids);
  if (chosen.includes('http')) results.http = await measureHttp(ids);
  if (chosen.includes('startup')) results.startup = await measureStartup(ids);

  const markdown = report(results, ids);
  console.log(markdown);
  if (flags.write) publish(chart(results), markdown);
}

main().catch((error) => {
  console.error(error instanceof AssertionError ? error : error.message);
  process.exitCode = 1;
});
