import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { createClient } from '@libsql/client';
import ts from 'typescript';
import { ROOT } from '../../support/compiler';
import { projectOf } from './project';

const page = readFileSync(join(ROOT, 'docs/prisma.md'), 'utf8');
const blockOf = (language) => new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'ms').exec(page)[1];
const docsProject = () => projectOf(blockOf('prisma').replaceAll('../src/', ''));

const schemaWith = (client, provider, models) => `
  generator client {
    provider = "${client}"
    output = "generated/prisma"
  }
  generator fieldwise {
    provider = "fieldwise-prisma"
  }
  datasource db {
    provider = "${provider}"
  }
  ${models}`;

const MODELS = `
  enum Size {
    SMALL @map("s")
    LARGE
  }
  model Date {
    id    Int    @id @default(autoincrement())
    items Item[]
    tags  Item[] @relation("tagged")
  }
  model Item {
    id     BigInt   @id
    price  Decimal
    day    DateTime @db.Date
    size   Size?
    sizes  Size[]
    extra  Json?
    dateId Int
    date   Date     @relation(fields: [dateId], references: [id])
    dates  Date[]   @relation("tagged")
  }`;

const TYPED = `
  import { save, validateOrThrow } from 'fieldwise';
  import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
  import { models, type DateRow } from './generated/fieldwise';
  import type { Prisma, PrismaClient } from './generated/prisma/client';

  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  const same = <A, B>(_: Same<A, B>) => undefined;

  export class ItemDto extends ModelSerializer(models.Item, { fields: '__all__' }) {}
  export class DateDto extends ModelSerializer(models.Date, { fields: ['id', 'items'] }) {}
  export class Linked extends ModelSerializer(models.Item, { fields: ['url', 'size'], hyperlinked: true }) {}
  export const Rest = ModelSerializer(models.Item, { exclude: ['date', 'extra'], overrides: { size: { default: 'SMALL' } } });

  same<keyof InstanceType<typeof Rest>, 'id' | 'price' | 'day' | 'size' | 'sizes' | 'dateId'>(true);
  same<[ItemDto['id'], ItemDto['price'], ItemDto['day'], ItemDto['date']], [bigint, string, Date, DateRow]>(true);
  same<[ItemDto['size'], ItemDto['sizes']], ['SMALL' | 'LARGE' | null, ('SMALL' | 'LARGE')[]]>(true);
  same<DateDto['items'][number]['price'], Prisma.Decimal>(true);

  // @ts-expect-error
  ModelSerializer(models.Item, { fields: ['prize'] });
  // @ts-expect-error
  ModelSerializer(models.Item, { exclude: ['prize'] });
  // @ts-expect-error
  ModelSerializer(models.Item, { fields: ['price'], readOnlyFields: ['prize'] });
  // @ts-expect-error
  ModelSerializer(models.Item, { fields: ['price'], overrides: { prize: {} } });
  // @ts-expect-error
  ModelSerializer(models.Item, { fields: ['size'], overrides: { size: { default: 's' } } });
  // @ts-expect-error
  ModelSerializer(models.Itme, { fields: [] });

  export async function use(prisma: PrismaClient) {
    await prisma.item.create({ data: await validateOrThrow(Rest, {}) });
    const saved = await save(await validateOrThrow(Rest, {}));
    same<typeof saved.price, Prisma.Decimal>(true);
    await prisma.$transaction((client) => prismaStore(client, models).client.item.count());
    // @ts-expect-error
    prismaStore(prisma.item, models);
    return prismaStore(prisma.$extends({}), models).client.item.count();
  }`;

let folder;
afterEach(() => {
  if (folder) rmSync(folder, { recursive: true });
  folder = undefined;
});

function copyOf(project, files) {
  folder = mkdtempSync(`${project}-`);
  cpSync(project, folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

const run = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
const runTypeScript = (file) =>
  run(require.resolve('ts-node/dist/bin'), '--transpile-only', '--project', join(ROOT, 'tsconfig.json'), file);

test('DTOs and data are typed from the models, and can be exported with declarations; the page compiles', () => {
  const project = projectOf(schemaWith('prisma-client', 'postgresql', MODELS));
  const asModule = "import { models } from './generated/fieldwise/index.js';\nexport const { Item } = models;";
  const docs = blockOf('typescript').replaceAll("'./", `'${relative(project, docsProject())}/`);
  const files = { 'typed.ts': TYPED, 'module.mts': asModule, 'docs.ts': docs };
  copyOf(project, files);

  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const options = {
    ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
    declaration: true,
    types: ['node'],
  };
  const names = [...Object.keys(files), 'generated/fieldwise/index.ts'].map((name) => join(folder, name));
  const program = ts.createProgram(names, options);
  const complaints = names
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSemanticDiagnostics(file), ...program.getDeclarationDiagnostics(file)]);
  expect(ts.formatDiagnostics(complaints, ts.createCompilerHost(options))).toBe('');
});

test('the code of docs/prisma.md prints what the page says', async () => {
  // Not marked `ts`, since docs.spec.ts would run it without a generated client.
  copyOf(docsProject(), { 'main.ts': blockOf('typescript') });
  const database = createClient({ url: `file:${folder}/music.db` });
  await database.executeMultiple(`
    CREATE TABLE Album (id INTEGER PRIMARY KEY, title TEXT NOT NULL UNIQUE);
    CREATE TABLE Track (id INTEGER PRIMARY KEY, name TEXT NOT NULL, albumId INTEGER NOT NULL REFERENCES Album (id))`);
  database.close();
  expect(runTypeScript('main.ts')).toBe(blockOf('text'));
});

test('the example runs', () => {
  run(join(ROOT, 'scripts/generate-prisma.cjs'), '--example');
  expect(runTypeScript(join(ROOT, 'examples/prisma/main.ts'))).toContain(
    '{"title":"Daybreak","format":"VINYL","artist":1,"tracks":[{"id":1,"name":"First Light"},{"id":3,"name":"Dusk"}]}',
  );
});

test('the output has JavaScript beside a client that has', () => {
  expect(existsSync(join(docsProject(), 'generated/fieldwise/index.js'))).toBe(false);
  copyOf(projectOf(schemaWith('prisma-client-js', 'postgresql', MODELS)), {});
  expect(run('--print', "Object.keys(require('./generated/fieldwise').models).join()")).toBe('Date,Item\n');
});

test('the generator refuses a database that the store does not know', () => {
  const schema = schemaWith('prisma-client', 'sqlserver', 'model Item {\n id Int @id\n}');
  expect(() => projectOf(schema)).toThrow('knows postgresql, mysql and sqlite, but not "sqlserver"');
});
