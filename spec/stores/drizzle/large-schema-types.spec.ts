import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../../support/compiler';
import { range } from '../../support/helpers';

const TABLES = range(67);
/** Each table refers to up to three earlier ones. */
const parentsOf = (table) => [...new Set([table - 1, table >> 1, 0])].filter((one) => one >= 0 && one < table);
const childrenOf = (table) => TABLES.filter((other) => parentsOf(other).includes(table));

const tableSource = (table) => `
  export const t${table} = pgTable('table_${table}', {
    id: serial().primaryKey(), name: varchar({ length: 80 }).notNull(), note: text(), rank: integer().default(0),
    isLive: boolean().notNull(), extra: jsonb(), createdAt: timestamp().defaultNow(), updatedAt: timestamp(),
    ${parentsOf(table).map((parent) => `t${parent}Id: integer().references(() => t${parent}.id)`)}
  });`;

const relationsSource = (table, one, many) =>
  [
    ...parentsOf(table).map((parent) => `parent${parent}: ${one(parent)}`),
    ...childrenOf(table).map((child) => `children${child}: ${many(child)}`),
  ].join();

const RELATIONS = {
  '0.45': TABLES.map((table) => {
    const one = (parent) => `one(t${parent}, { fields: [t${table}.t${parent}Id], references: [t${parent}.id] })`;
    const all = relationsSource(table, one, (child) => `many(t${child})`);
    return `export const of${table} = orm.relations(t${table}, ({ one, many }) => ({ ${all} }));`;
  }).join('\n'),
  '1': `export const relations = orm.defineRelations({ ${TABLES.map((table) => `t${table}`)} }, (r) => ({ ${TABLES.map(
    (table) => {
      const one = (parent) => `r.one.t${parent}({ from: r.t${table}.t${parent}Id, to: r.t${parent}.id })`;
      return `t${table}: { ${relationsSource(table, one, (child) => `r.many.t${child}()`)} }`;
    },
  )} }));`,
};

const schemaSource = (version) =>
  `import * as orm from 'drizzle-orm';
  import { boolean, integer, jsonb, pgTable, serial, text, timestamp, varchar } from 'drizzle-orm/pg-core';
  ${TABLES.map(tableSource).join('')}
  ${RELATIONS[version]}`.replaceAll("'drizzle-orm", version === '1' ? "'drizzle-orm-1" : "'drizzle-orm");

/** A class for each table, and a use of each of its properties. */
function classesSource(hasSchema) {
  const classes = TABLES.map((table) => {
    const relation = table === 0 ? 'children1' : `parent${table - 1}`;
    const fields = ['id', 'name', 'createdAt', hasSchema ? relation : 'note'];
    const options = `{ ${hasSchema ? 'schema,' : ''} fields: ${JSON.stringify(fields)}, overrides: { name: { minLength: 2 } } }`;
    return `export class Dto${table} extends ModelSerializer(schema.t${table}, ${options}) {}
      export const used${table} = (dto: Dto${table}) => [${fields.map((field) => `dto.${field}`)}];`;
  });
  return `import { ModelSerializer } from 'fieldwise/drizzle'; import * as schema from './schema'; ${classes.join('\n')}`;
}

/** Version 1 works out the types of its relations only when a query uses them, as an application's queries do. */
const QUERIES = `import { drizzle } from 'drizzle-orm-1/node-postgres'; import { relations } from './schema';
  const db = drizzle('', { relations });
  ${TABLES.slice(1)
    .map(
      (table) =>
        `export const row${table} = db.query.t${table}.findFirst({ with: { parent0: true } }).then((row) => row?.parent0?.name);`,
    )
    .join('\n')}`;

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options, noEmit: true, types: [] };
const parsed = new Map();

function instantiationsOf(sources) {
  const files = new Map(Object.entries(sources).map(([name, text]) => [join(__dirname, `${name}.ts`), text]));
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.readFile = (name) => files.get(name) ?? ts.sys.readFile(name);
  host.fileExists = (name) => files.has(name) || ts.sys.fileExists(name);
  host.getSourceFile = (name, ...rest) => {
    if (files.has(name) || !parsed.has(name)) parsed.set(name, getSourceFile(name, ...rest));
    return parsed.get(name);
  };
  const program = ts.createProgram([...files.keys()], options, host);
  const errors = [...files.keys()].flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)));
  expect(errors.slice(0, 3).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual([]);
  return program.getInstantiationCount();
}

test.each(Object.keys(RELATIONS))(
  "on 67 tables of Drizzle %s, the schema option adds under a quarter to tsc's work",
  (version) => {
    const [without, withSchema] = [false, true].map((hasSchema) =>
      instantiationsOf({
        schema: schemaSource(version),
        classes: classesSource(hasSchema),
        ...(version === '1' && { queries: QUERIES }),
      }),
    );
    expect(withSchema / without).toBeLessThan(1.25);
  },
);
