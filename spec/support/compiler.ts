import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import ts from 'typescript';

export const ROOT = join(__dirname, '../..');

/** The compiler's complaints about these sources, which are keyed by a file name and compiled against lib/. */
export function typeErrors(sources, overrides = {}) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const options = {
    ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
    noEmit: true,
    types: ['node'],
    ...overrides,
  };
  const virtual = new Map(Object.entries(sources).map(([name, text]) => [join(ROOT, 'spec', name), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => virtual.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...virtual.keys()], options, host);
  return [...virtual.keys()]
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
      ...(options.declaration ? program.getDeclarationDiagnostics(file) : []),
    ])
    .map(({ file, start, messageText }) => {
      const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      return `${file.fileName.slice(ROOT.length)}: ${line.trim()}: ${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 400)}`;
    });
}

/** Node's own `require`: PGlite loads its parts by `import()`, which Jest's modules may not use. */
export const outsideJest = runInThisContext('process').getBuiltinModule('node:module').createRequire(__filename);

/** Runs TypeScript source as a module that may await at its top level, and gives what it logs. */
export async function outputOf(source, log, overrides = {}) {
  const compilerOptions = {
    target: 'es2022',
    module: 'commonjs',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    esModuleInterop: true,
    ...overrides,
  };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  const lines = [];
  const AsyncFunction = (async () => undefined).constructor;
  await new AsyncFunction('require', 'exports', 'console', outputText)(
    (name) => (name === '@electric-sql/pglite' ? outsideJest : require)(name),
    {},
    { log: (...values) => lines.push(log(...values)) },
  );
  return lines.join('\n');
}
