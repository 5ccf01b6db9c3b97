// The API reference, which TypeDoc makes from the doc comments of the package's entry points.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Application, Comment, CommentTag, Converter, ReflectionKind } from 'typedoc';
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

/** What each entry point is for, by the last part of its name. */
const SUMMARIES = {
  fieldwise: 'Fields, rules, `validate`, `serialize` and `save`.',
  nest: 'The module, its decorators, view sets and pagination.',
  'validation-pipe': "A replacement for Nest's `ValidationPipe`.",
  'class-validator': "The plug-in that reads class-validator's classes.",
  typeorm: 'The store and `ModelSerializer` for TypeORM.',
  drizzle: 'The store and `ModelSerializer` for Drizzle.',
  prisma: 'The store and `ModelSerializer` for Prisma.',
  locales: 'The messages in other languages.',
};

const textOf = (text) => [{ kind: 'text', text }];

/** Many fields and functions are constants in the source, and a reader would not look for them under "Variables". */
function groupByUse({ project }) {
  for (const one of project.getReflectionsByKind(ReflectionKind.Variable | ReflectionKind.Function)) {
    const isCallable = one.type?.declaration?.signatures !== undefined || one.type?.type === 'indexedAccess';
    const group = one.name.match(/^[A-Z]\w*Field$/) ? 'Fields' : isCallable && 'Functions';
    if (group) (one.comment ??= new Comment()).blockTags.push(new CommentTag('@group', textOf(group)));
  }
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
    groupOrder: ['Fields', 'Functions', 'Classes', 'Variables', '*'],
    entryFileName: 'index',
    hidePageHeader: true,
    sanitizeComments: true,
    useCodeBlocks: true,
    pageTitleTemplates: { member: '{name}' },
    indexFormat: 'table',
    parametersFormat: 'table',
  });
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, groupByUse);
  const project = await app.convert();
  if (!project) throw new Error('TypeDoc could not read the library.');
  // TypeDoc names a module after its folder, and users know it by what they import.
  for (const module of project.children) {
    const folder = module.name === 'index' ? '' : `${module.name}/`;
    module.name = entries.find(({ source }) => source === `lib/${folder}index.ts`).name;
    module.comment = new Comment(textOf(SUMMARIES[module.name.split('/').at(-1)] ?? ''));
  }
  await app.generateOutputs(project);
  if (app.logger.hasErrors()) throw new Error('TypeDoc could not write the API reference.');
}
