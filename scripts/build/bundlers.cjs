// One ES module for each source file, so that a bundler can leave out all that a program does not use.
const { mkdirSync, readdirSync, writeFileSync } = require('node:fs');
const { dirname, join, posix } = require('node:path');
const esbuild = require('esbuild');

/** In place of the files that use `require`. Every bundler follows imports, and not every one follows that in an ES module. */
const WITH_IMPORTS = {
  'bundled-storages': `
    import { defaultMetadataStorage as es5 } from 'class-transformer/esm5/storage.js';
    import { defaultMetadataStorage as es2015 } from 'class-transformer/esm2015/storage.js';
    export const bundledStorages = () => [es5, es2015];`,
  'drizzle.packages': `
    import { Column, getTableColumns, is, Param, SQL, sql, StringChunk } from 'drizzle-orm';
    import { getTableConfig as mysql } from 'drizzle-orm/mysql-core';
    import { getTableConfig as postgres } from 'drizzle-orm/pg-core';
    import { getTableConfig as sqlite } from 'drizzle-orm/sqlite-core';
    import { npmVersion } from 'drizzle-orm/version';
    export const installedVersion = () => npmVersion;
    export const orm = () => ({ Column, getTableColumns, is, Param, SQL, sql, StringChunk });
    const core = (getTableConfig) => () => ({ getTableConfig });
    export const CORES = { mysql: core(mysql), postgres: core(postgres), sqlite: core(sqlite) };`,
};

/** A file with this ending replaces its namesake in a bundle for browsers. */
const BROWSER_TWIN = '.browser.ts';

const fileByFile = {
  name: 'file-by-file',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === 'entry-point'
        ? undefined
        : { path: /^\.|^class-transformer\/cjs\//.test(path) ? `${path}.js` : path, external: true },
    );
    for (const [pattern, contents] of Object.entries(WITH_IMPORTS))
      build.onLoad({ filter: new RegExp(`${pattern}\\.ts$`) }, () => ({ contents }));
  },
};

/** No constant of ours is made for an effect, which a bundler cannot see for itself. */
const withPureConstants = (text) => text.replace(/^(var \w+ = )(new |[\w.]+\()/gm, '$1/* @__PURE__ */ $2');

/** Gives the exports and imports of each module, by its path without an extension. */
exports.buildForBundlers = async (options) => {
  const sources = readdirSync(join(options.absWorkingDir, 'lib'), { recursive: true });
  const { outputFiles, metafile } = await esbuild.build({
    ...options,
    entryPoints: sources.filter((file) => file.endsWith('.ts')).map((file) => join('lib', file)),
    outdir: 'dist/esm',
    bundle: true,
    format: 'esm',
    plugins: [fileByFile],
    metafile: true,
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, withPureConstants(text));
  }
  const twins = sources
    .filter((file) => file.endsWith(BROWSER_TWIN))
    .map((file) => `./${file.slice(0, -BROWSER_TWIN.length).replaceAll('\\', '/')}`);
  // A bundler that ignores `browser` still gets working code, where one that ignored `imports` would fail.
  const browser = Object.fromEntries(twins.map((id) => [`${id}.js`, `${id}.browser.js`]));
  const manifest = { type: 'module', sideEffects: false, browser };
  writeFileSync(join(options.absWorkingDir, 'dist/esm/package.json'), `${JSON.stringify(manifest, null, 2)}\n`);

  const idOf = (path) => path.replace(/^dist\/esm\/|\.js$/g, '');
  return new Map(
    Object.entries(metafile.outputs).map(([file, { exports: names, imports }]) => {
      const own = imports.filter(({ path }) => path.startsWith('.'));
      return [idOf(file), { names, imports: own.map(({ path }) => idOf(posix.join(posix.dirname(file), path))) }];
    }),
  );
};
