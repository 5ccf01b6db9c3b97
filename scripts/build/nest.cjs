// The Nest layer once more as ESM, since Nest 12 is ESM only.
const { writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const esbuild = require('esbuild');

/** The core and the Nest layer's state must exist once, so this build imports their CommonJS files. */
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

exports.buildNestAsEsm = async (options) => {
  await esbuild.build({
    ...options,
    entryPoints: ['lib/nest/index.ts'],
    outfile: 'dist/nest/index.mjs',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    plugins: [sharedFiles],
  });
  writeFileSync(join(options.absWorkingDir, 'dist/nest/index.d.mts'), "export * from './index.js';\n");
};
