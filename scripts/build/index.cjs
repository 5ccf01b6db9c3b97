// Builds dist/: CommonJS and declarations for Node.js, and ES modules in dist/esm for bundlers.
const { execFileSync } = require('node:child_process');
const { chmodSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { buildForBundlers } = require('./bundlers.cjs');
const { joinCore } = require('./core.cjs');
const { buildNestAsEsm } = require('./nest.cjs');

const root = join(__dirname, '../..');
const options = { absWorkingDir: root, tsconfig: 'tsconfig.build.json', target: 'es2022' };

async function main() {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', options.tsconfig], {
    cwd: root,
    stdio: 'inherit',
  });
  chmodSync(join(root, 'dist/stores/prisma/generator/bin.js'), 0o755);
  await joinCore(options, await buildForBundlers(options));
  await buildNestAsEsm(options);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
