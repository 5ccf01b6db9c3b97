// Refuses import cycles, and imports against the layering. Type-only imports count too.
const { readdirSync, readFileSync } = require('node:fs');
const { join, posix } = require('node:path');
const ts = require('typescript');

const inFolder = (tier, folders) => folders.split(' ').map((folder) => `${tier}/${folder}`);

/** A folder may import from those before it. `.` stands for the files at the top of lib/. */
const LAYERS = [
  ...inFolder('core', 'support errors contracts metadata fields decorators plan forms engine output composites'),
  ...inFolder('data', 'model scopes lookups loading save model-serializer'),
  '.',
  'locales',
  ...inFolder('stores', 'sql typeorm drizzle prisma'),
  'resources',
  'class-validator',
  'nest',
  'validation-pipe',
];
const CORE_PACKAGES = ['reflect-metadata', 'class-transformer/cjs/storage', 'big.js', 'ipaddr.js'];
const OWN_PACKAGES = {
  'stores/sql': /^node:/,
  'stores/typeorm': /^(typeorm$|node:)/,
  'stores/drizzle': /^(drizzle-orm|node:)/,
  'stores/prisma': /^node:/,
  resources: /^node:/,
  'class-validator': /^class-(validator|transformer)/,
  nest: /^(@nestjs\/(common|core|microservices|websockets)|rxjs$|node:)/,
  'validation-pipe': /^(@nestjs\/common|class-(validator|transformer)|node:)/,
};
/** No entry point loads another, and with it that one's optional peer. */
const ENTRIES = [...inFolder('stores', 'typeorm drizzle prisma'), 'class-validator'];
/** These layers are built twice. They reach the rest, which exists once, only through what is listed. */
const GATES = {
  nest: /^(index\.ts|internal\.ts|resources\/index\.ts)/,
  'validation-pipe': /^(index\.ts|internal\.ts|class-validator\/[\w-]+\.ts|nest\/state\.ts)/,
};

const lib = join(__dirname, '../lib');
const layerOf = (file) => (file.includes('/') ? LAYERS.find((layer) => file.startsWith(`${layer}/`)) : '.');

function mayImport(layer, target) {
  const other = layerOf(target);
  if (other === layer) return true;
  if (GATES[layer]) return GATES[layer].test(target);
  return !ENTRIES.includes(other) && LAYERS.indexOf(other) < LAYERS.indexOf(layer);
}

const files = readdirSync(lib, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));
const faults = [];
const graph = new Map();

for (const file of files) {
  const layer = layerOf(file);
  graph.set(file, []);
  if (!layer) faults.push(`${file}: its folder has no place in the layering`);
  for (const { fileName } of ts.preProcessFile(readFileSync(join(lib, file), 'utf8')).importedFiles) {
    if (!fileName.startsWith('.')) {
      if (!CORE_PACKAGES.includes(fileName) && !OWN_PACKAGES[layer]?.test(fileName))
        faults.push(`${file} may not load ${fileName}`);
      continue;
    }
    const target = `${posix.join(posix.dirname(file), fileName)}.ts`;
    if (!mayImport(layer, target)) faults.push(`${file} may not import ${target}`);
    graph.get(file).push(target);
  }
}

const finished = new Set();
function visit(file, trail) {
  if (trail.includes(file)) return faults.push(`cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`);
  if (finished.has(file)) return;
  for (const target of graph.get(file)) visit(target, [...trail, file]);
  finished.add(file);
}
for (const file of files) visit(file, []);

console.log(faults.join('\n') || `${files.length} files import in one direction.`);
process.exitCode = faults.length > 0 ? 1 : 0;
