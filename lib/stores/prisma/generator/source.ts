import type { ColumnFacts, ModelFacts, RelationFacts, ScalarName, SchemaFacts } from '../schema';
import type { RuntimeImport } from './runtime';

const HEADER = '// Written by fieldwise-prisma. Run `prisma generate` instead of editing it.\n/* eslint-disable */';

const TYPES: Record<Exclude<ScalarName, 'Enum'>, string> = {
  String: 'string',
  Int: 'number',
  BigInt: 'bigint',
  Float: 'number',
  Decimal: 'Decimal',
  Boolean: 'boolean',
  DateTime: 'Date',
  Json: 'JsonValue',
  Bytes: 'Uint8Array',
};

/** TypeScript and not a declaration file, which `tsc` would not bring to its `outDir`. */
export function typeScriptOf(facts: SchemaFacts, { path, names }: RuntimeImport): string {
  const models = Object.entries(facts.models);
  const handleTypes = models.map(([name, { relations }]) => {
    const unowned = relations.filter(({ foreignKey }) => !foreignKey).map(({ property }) => property);
    return `  readonly ${name}: PrismaModel<${name}Data, ${unionOf(unowned)}, ${name}Row>;`;
  });
  const usesJson = models.some(([, { columns }]) => columns.some(({ scalar }) => scalar === 'Json'));
  return [
    HEADER,
    `import { ${names}${usesJson ? ', type JsonValue' : ''} } from '${path}';`,
    "import type { PrismaModel } from 'fieldwise/prisma';",
    ...models.map(([name, model]) => typesOf(name, model)),
    `\nexport type Models = {\n${handleTypes.join('\n')}\n};\n`,
    valuesOf(facts, names, 'export const models: Models'),
  ].join('\n');
}

/** For the client of `prisma-client-js`, whose user may have no compiler. */
export function javaScriptOf(facts: SchemaFacts, { path, names }: RuntimeImport, isModule: boolean): string {
  return isModule
    ? `${HEADER}\nimport { ${names} } from '${path}';\n\n${valuesOf(facts, names, 'export const models')}`
    : `${HEADER}\nconst { ${names} } = require('${path}');\n\n${valuesOf(facts, names, 'const models')}exports.models = models;\n`;
}

function valuesOf({ format, dialect, models }: SchemaFacts, runtimeNames: string, declaration: string): string {
  const names = Object.keys(models);
  return `const schema = {
  format: ${format},
  dialect: '${dialect}',
  runtime: { ${runtimeNames} },
  handles: {},
  models: {
${names.map((name) => `    ${name}: ${JSON.stringify(models[name])},\n`).join('')}  },
};

${declaration} = {
${names.map((name) => `  ${name}: { name: '${name}', schema },\n`).join('')}};
schema.handles = models;
`;
}

/** Both have names, so that a declaration file can refer to them. The suffixes keep a model from hiding `Date`. */
function typesOf(name: string, { columns, relations }: ModelFacts): string {
  const member = ({ property, isList, isNullable }: ColumnFacts | RelationFacts, type: string): string =>
    `  ${property}: ${isList ? (type.includes('|') ? `(${type})[]` : `${type}[]`) : type}${isNullable ? ' | null' : ''};\n`;
  const stored = ({ scalar, spellings }: ColumnFacts): string =>
    scalar === 'Enum' ? unionOf(Object.keys(spellings!)) : TYPES[scalar];
  const row = columns.map((column) => member(column, stored(column)));
  const data = [
    ...columns.map((column) => member(column, column.scalar === 'Decimal' ? 'string' : stored(column))),
    ...relations.map((relation) => member(relation, `${relation.target}Row`)),
  ];
  return `
/** A stored ${name}, without its relations. */
export interface ${name}Row {
${row.join('')}}

/** What validation gives for each field of ${name}. */
export interface ${name}Data {
${data.join('')}}`;
}

function unionOf(names: string[]): string {
  return names.map((name) => `'${name}'`).join(' | ') || 'never';
}
