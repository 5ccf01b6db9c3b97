// Builds dist/: everything as CommonJS, and the Nest layer once more as ESM, since Nest 12 is ESM only.
const { execFileSync } = require('node:child_process');
const { chmodSync, rmSync, writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const esbuild = require('esbuild');

const root = join(__dirname, '..');

/** The core and the Nest layer's state must exist once, so the ESM build imports their CommonJS files. */
const sharedFiles = {
  name: 'shared-files',
  setup(build) {
    build.onResolve({ filter: /^(\.\.\/)+(index|internal)$/ }, ({ path }) => ({
      path: `../${basename(path)}.js`,
      external: true,
    }));
    build.onResolve({ filter: /^(\.\.?\/)+state$/ }, () => ({ path: './state.js', external: true }));
  },
};

async function main() {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'], {
    cwd: root,
    stdio: 'inherit',
  });
  chmodSync(join(root, 'dist/prisma/generator/bin.js'), 0o755);
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['lib/nest/index.ts'],
    outfile: 'dist/nest/index.mjs',
    tsconfig: 'tsconfig.build.json',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    plugins: [sharedFiles],
  });
  writeFileSync(join(root, 'dist/nest/index.d.mts'), "export * from './index.js';\n");
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
