import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT, typeErrors } from './support/compiler';

const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .map((name) => `${folder}/${name}`.replaceAll('\\', '/'))
    .filter((name) => /\.(ts|md)$/.test(name));
const textOf = (file) => readFileSync(join(ROOT, file), 'utf8');

const EXAMPLES = filesIn('lib').flatMap((file) =>
  [...textOf(file).matchAll(/@example\b(.*?)\*\//gs)].flatMap(([, comment], index) =>
    [...comment.replace(/^ *\* ?/gm, '').matchAll(/```ts\n(.*?)```/gs)].map(([, code], part) => ({
      name: `${file.replaceAll('/', '.')}.${index}.${part}.mts`,
      file,
      code,
    })),
  ),
);

/** An example leaves out its imports from these. Of two that export a name, its own entry or else the earlier one is meant. */
const PACKAGES = [
  ...['', '/nest', '/typeorm', '/drizzle', '/prisma', '/class-validator', '/validation-pipe', '/locales'].map(
    (entry) => `fieldwise${entry}`,
  ),
  ...['@nestjs/common', '@nestjs/core', 'typeorm'],
];

function exportsByPackage() {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const files = PACKAGES.map(
    (name) => ts.resolveModuleName(name, __filename, options, ts.sys).resolvedModule.resolvedFileName,
  );
  const program = ts.createProgram(files, { ...options, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return new Map(
    files.map((file, index) => {
      const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
      const isValue = (symbol) =>
        (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).flags & ts.SymbolFlags.Value;
      return [PACKAGES[index], new Map(symbols.map((symbol) => [symbol.name, Boolean(isValue(symbol))]))];
    }),
  );
}

function withImports({ file, code }, exported) {
  const own = `fieldwise/${/^lib\/(?:stores\/)?([\w-]+)\//.exec(file)?.[1]}`;
  const declared = ts
    .createSourceFile('example.ts', code, ts.ScriptTarget.Latest)
    .statements.flatMap((statement) =>
      ts.isImportDeclaration(statement) || ts.isVariableStatement(statement)
        ? ((statement.importClause ?? statement.declarationList.declarations[0].name)
            .getText({ text: code })
            .match(/\w+/g) ?? [])
        : (statement.name?.text ?? []),
    );
  const imports = [...new Set(code.match(/\w+/g))].flatMap((name) => {
    const from = !declared.includes(name) && [own, ...PACKAGES].find((one) => exported.get(one)?.has(name));
    return from ? `import ${exported.get(from).get(name) ? '' : 'type '}{ ${name} } from '${from}';` : [];
  });
  return [...imports, code, 'export {};'].join('\n');
}

test('at least 60 hovers have an example, and each compiles', () => {
  const exported = exportsByPackage();
  // An augmentation would reach all other examples in the same program.
  const isAlone = ({ code }) => code.includes('declare module');
  const programs = [EXAMPLES.filter((one) => !isAlone(one)), ...EXAMPLES.filter(isAlone).map((one) => [one])];
  const errors = programs.flatMap((examples) =>
    typeErrors(Object.fromEntries(examples.map((example) => [example.name, withImports(example, exported)]))),
  );
  expect(errors).toEqual([]);
  expect(EXAMPLES.length).toBeGreaterThanOrEqual(60);
});

test('at most 100 entries of the API reports lack a hover', () => {
  const undocumented = filesIn('api').flatMap((file) => textOf(file).match(/\(undocumented\)/g) ?? []);
  expect(undocumented.length).toBeLessThanOrEqual(100);
});
