// The API reference, which TypeDoc makes from the doc comments of the package's entry points.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Application } from 'typedoc';
import { CONTENT, ROOT } from './paths.js';

/** Each entry point's name, with its source file. */
export function entryPoints() {
  const { name, exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  return Object.entries(exports)
    .filter(([, targets]) => typeof targets === 'object')
    .map(([path, targets]) => ({
      name: name + path.slice(1),
      source: (targets.types ?? targets.require.types).replace('./dist/', 'lib/').replace('.d.ts', '.ts'),
    }));
}

export async function writeApi() {
  const entries = entryPoints();
  const app = await Application.bootstrapWithPlugins({
    name: 'API reference',
    entryPoints: entries.map(({ source }) => join(ROOT, source).replaceAll('\\', '/')),
    tsconfig: join(ROOT, 'tsconfig.build.json'),
    plugin: [import.meta.resolve('typedoc-plugin-markdown')],
    out: join(CONTENT, 'api'),
    readme: 'none',
    logLevel: 'Error',
    skipErrorChecking: true,
    disableSources: true,
    excludeExternals: true,
    externalPattern: ['**/node_modules/**'],
    excludeProtected: false,
    groupOrder: ['Functions', 'Variables', 'Classes', '*'],
    entryFileName: 'index',
    hidePageHeader: true,
    sanitizeComments: true,
    useCodeBlocks: true,
    indexFormat: 'table',
    parametersFormat: 'table',
    typeParametersFormat: 'table',
    interfacePropertiesFormat: 'table',
    tableColumnSettings: { hideInherited: true, hideOverrides: true },
  });
  const project = await app.convert();
  if (!project) throw new Error('TypeDoc could not read the library.');
  // TypeDoc names a module after its folder, and users know it by what they import.
  for (const module of project.children) {
    const folder = module.name === 'index' ? '' : `${module.name}/`;
    module.name = entries.find(({ source }) => source === `lib/${folder}index.ts`).name;
  }
  await app.generateOutputs(project);
  if (app.logger.hasErrors()) throw new Error('TypeDoc could not write the API reference.');
}
