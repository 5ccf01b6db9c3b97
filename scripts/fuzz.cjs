// Runs the property tests a hundred times as long as `npm test` does, with a new seed unless one is given.
const { spawnSync } = require('node:child_process');

const seed = process.env.FIELDWISE_FUZZ_SEED ?? String(Date.now() % 2 ** 31);
const env = { FIELDWISE_FUZZ_FACTOR: '100', ...process.env, FIELDWISE_FUZZ_SEED: seed };
const options = [
  '--selectProjects=generated',
  '--testTimeout=3600000',
  '--testPathPatterns=fuzz|generated-code|schemas|resources|view-set|differential|round-trip',
];

console.log(`FIELDWISE_FUZZ_SEED=${seed}`);
process.exitCode =
  spawnSync(process.execPath, [require.resolve('jest/bin/jest'), ...options], { env, stdio: 'inherit' }).status ?? 1;
