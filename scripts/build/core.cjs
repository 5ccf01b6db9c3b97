// Joins the core's CommonJS files into dist/core.js, since Node.js loads one file several times faster than a hundred.
const { rmSync, writeFileSync } = require('node:fs');
const { join, posix } = require('node:path');
const esbuild = require('esbuild');

function reachedFrom(id, modules, reached = new Set()) {
  if (reached.has(id)) return reached;
  reached.add(id);
  for (const imported of modules.get(id).imports) reachedFrom(imported, modules, reached);
  return reached;
}

/** A file that the other entry points import stays in its place, and hands on what the joined file has for it. */
function forwarderOf(id, names) {
  const core = `./${posix.relative(posix.dirname(id), 'core.js')}`;
  return [
    "'use strict';",
    "Object.defineProperty(exports, '__esModule', { value: true });",
    `const own = require('${core}').modules['${id}'];`,
    ...names.map((name) => `exports.${name} = own.${name};`),
    '',
  ].join('\n');
}

/** Few programs come to need these two, so each is loaded when its export is first read. */
const lazyPackages = {
  name: 'lazy-packages',
  setup(build) {
    build.onResolve({ filter: /^(big|ipaddr)\.js$/ }, ({ path, namespace }) =>
      namespace === 'lazy' ? { path, external: true } : { path, namespace: 'lazy' },
    );
    build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `let loaded; module.exports = { __esModule: true, get default() { return (loaded ??= require('${path}')); } };`,
    }));
  },
};

exports.joinCore = async (options, modules) => {
  const core = reachedFrom('index', modules);
  const importedOutside = [...modules].flatMap(([id, { imports }]) => (core.has(id) ? [] : imports));
  const shared = [...new Set(['index', ...importedOutside])].filter((id) => core.has(id));
  const entryOf = (id, index) => `'${id}': { ${modules.get(id).names.map((name) => `${name}: m${index}.${name}`)} }`;
  await esbuild.build({
    ...options,
    stdin: {
      contents: [
        ...shared.map((id, index) => `import * as m${index} from './lib/${id}';`),
        `export const modules = { ${shared.map(entryOf)} };`,
      ].join('\n'),
      resolveDir: options.absWorkingDir,
    },
    outfile: 'dist/core.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    plugins: [lazyPackages],
    banner: { js: "'use strict';" },
  });
  for (const id of core) {
    const file = join(options.absWorkingDir, 'dist', `${id}.js`);
    if (shared.includes(id)) writeFileSync(file, forwarderOf(id, modules.get(id).names));
    else rmSync(file);
  }
  for (const id of modules.keys()) if (id.endsWith('.browser')) rmSync(join(options.absWorkingDir, 'dist', `${id}.js`));
};
