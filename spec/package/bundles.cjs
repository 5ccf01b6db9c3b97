// What a bundler makes of the packed library, and whether `import` and `require` meet in one copy of it.
const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const esbuild = require('esbuild');
const { run, versionsIn } = require('./projects.cjs');

const TARGETS = {
  browser: { platform: 'browser' },
  node: { platform: 'node' },
  // As webpack resolves packages for Node.js.
  'node, preferring ES modules': { platform: 'node', mainFields: ['module', 'main'] },
};

const FORM = `
  import { BooleanField, CharField, EmailField, IntegerField, validateSync } from 'fieldwise';
  class Form {
    @CharField() name: string;
    @EmailField() email: string;
    @IntegerField() age: number;
    @BooleanField() newsletter: boolean;
  }
  console.log(Object.keys(validateSync(Form, { name: 'Ann', email: 'ann', age: '30', newsletter: 'no' }).errors).join());`;

const NOT_FOR_A_FORM =
  /big\.js|ipaddr\.js|reflect-metadata|generated\/(?!functions\.browser)|source-code|esm\/(?:data|stores|locales|core\/(?:output|composites))\/|fields\/(?:dates|decimal)/;

const HIDDEN = `
  import { Exclude, Type } from 'class-transformer';
  import { CharField, serialize } from 'fieldwise';
  class User {
    @CharField() @Type(() => String) name: string;
    @CharField() @Exclude({ toPlainOnly: true }) password: string;
  }
  console.log(JSON.stringify(serialize(User, { name: 'Ann', password: 'a hash' })));`;

const MIXED = `
  import { CharField, configure, ValidationError } from 'fieldwise';
  const required = require('fieldwise');
  class Note {}
  CharField()(Note.prototype, 'text');
  configure({ unknown: 'reject' });
  const { issues } = required.validateSync(Note, { other: 1 });
  console.log(issues.map(({ code }) => code).join(), required.ValidationError === ValidationError);`;

/** Uses each function of reflect-metadata, where only fieldwise has loaded them, or the program has too. */
const REFLECTING = (before, after) => `
  ${before}
  const { CharField, validateSync } = require('fieldwise');
  class Base {}
  class Note extends Base {}
  CharField()(Base.prototype, 'text');
  Reflect.metadata('colour', 'red')(Base.prototype, 'text');
  ${after}
  const place = [Note.prototype, 'text'];
  Reflect.defineMetadata('size', 1, ...place);
  const ask = (name) => ['colour', 'size', 'other'].map((key) => Reflect[name](key, ...place));
  console.log(JSON.stringify([
    validateSync(Note, {}).issues[0].code,
    [Reflect.getMetadataKeys(...place), Reflect.getOwnMetadataKeys(...place), Reflect.getMetadataKeys(Note)],
    ['hasMetadata', 'hasOwnMetadata', 'getMetadata', 'getOwnMetadata', 'deleteMetadata', 'hasMetadata'].map(ask),
    Reflect.decorate([() => undefined, () => Base], Note).name,
    Reflect.decorate([(_, key, { value }) => ({ value: value + key })], ...place, { value: 'a ' }),
  ]));`;

const DRIZZLE = `
  import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
  import { explain } from 'fieldwise';
  import { ModelSerializer } from 'fieldwise/drizzle';
  const notes = sqliteTable('notes', { id: integer().primaryKey(), title: text({ length: 9 }).notNull() });
  console.log(explain(ModelSerializer(notes, { fields: ['title'] })));`;

/** Gives what the bundle prints, and the files that have code in it. */
function runBundled(folder, contents, target) {
  const { metafile } = esbuild.buildSync({
    ...target,
    absWorkingDir: folder,
    stdin: { contents, loader: 'ts', resolveDir: folder },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    bundle: true,
    metafile: true,
    outfile: 'bundle.cjs',
  });
  const inputs = Object.entries(metafile.outputs['bundle.cjs'].inputs);
  const files = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
  return { printed: run(folder, process.execPath, 'bundle.cjs').trim(), files };
}

exports.checkBundles = (folder) => {
  const { printed, files } = runBundled(folder, FORM, TARGETS.browser);
  assert.equal(printed, 'email');
  assert(files.some((file) => file.endsWith('esm/core/fields/boolean.js')));
  assert.deepEqual(
    files.filter((file) => NOT_FOR_A_FORM.test(file)),
    [],
  );

  for (const [name, target] of Object.entries(TARGETS)) {
    assert.equal(runBundled(folder, HIDDEN, target).printed, '{"name":"Ann"}', name);
    assert.equal(runBundled(folder, MIXED, target).printed, 'required,unknown true', name);
  }
  const real = "require('reflect-metadata');";
  const reflected = runBundled(folder, REFLECTING(real, ''), TARGETS.node).printed;
  for (const program of [REFLECTING('', ''), REFLECTING(real, ''), REFLECTING('', real)])
    assert.equal(runBundled(folder, program, TARGETS.browser).printed, reflected);

  const withRequire = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
  writeFileSync(join(folder, 'mixed.mjs'), withRequire + MIXED);
  assert.equal(run(folder, process.execPath, 'mixed.mjs').trim(), 'required,unknown true');
};

/** In Node.js as an ES module and as CommonJS, and in a bundle for a runtime that has no `require`. */
exports.checkDrizzle = (folder) => {
  writeFileSync(join(folder, 'notes.mjs'), DRIZZLE);
  writeFileSync(join(folder, 'notes.cjs'), esbuild.transformSync(DRIZZLE, { format: 'cjs' }).code);
  const worker = { platform: 'browser', format: 'esm', external: ['node:*'], outfile: 'worker.mjs' };
  esbuild.buildSync({ ...worker, absWorkingDir: folder, entryPoints: ['notes.mjs'], bundle: true });
  for (const file of ['notes.mjs', 'notes.cjs', 'worker.mjs'])
    assert.match(run(folder, process.execPath, file), /title: CharField\(maxLength: 9\)/, file);
  return versionsIn(folder, ['drizzle-orm']);
};
