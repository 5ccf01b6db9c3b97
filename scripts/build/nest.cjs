// The entry points that import Nest, once more as ESM, since Nest 12 is ESM only.
const { writeFileSync } = require('node:fs');
const { join, relative, sep } = require('node:path');
const esbuild = require('esbuild');

const ENTRIES = ['nest', 'validation-pipe'];

/** All outside the entry's folder, and the Nest layer's state, must exist once, so this build imports their CommonJS files. */
const sharedFiles = (folder) => ({
  name: 'shared-files',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const target = relative(folder, join(resolveDir, path)).replaceAll(sep, '/');
      if (kind === 'entry-point' || !(target.startsWith('../') || target === 'state')) return undefined;
      return { path: target === 'state' ? './state.js' : `${target}.js`, external: true };
    });
  },
});

exports.buildNestAsEsm = async (options) => {
  for (const entry of ENTRIES) {
    await esbuild.build({
      ...options,
      entryPoints: [`lib/${entry}/index.ts`],
      outfile: `dist/${entry}/index.mjs`,
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      plugins: [sharedFiles(join(options.absWorkingDir, 'lib', entry))],
    });
    writeFileSync(join(options.absWorkingDir, `dist/${entry}/index.d.mts`), "export * from './index.js';\n");
  }
};
