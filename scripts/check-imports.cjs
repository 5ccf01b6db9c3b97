// Refuses import cycles, and imports against the layering. Type-only imports count too.
const { readdirSync, readFileSync } = require('node:fs');
const { join, posix } = require('node:path');
const ts = require('typescript');

/** A folder may import from those before it. `.` stands for the files at the top of lib/. */
const LAYERS = [
  'support',
  'errors',
  'contracts',
  'metadata',
  'fields',
  'decorators',
  'plan',
  'model',
  'forms',
  'engine',
  'output',
  'composites',
  'store',
  'model/serializer',
  '.',
  'locales',
  'sql',
  'typeorm',
  'drizzle',
  'prisma',
  'class-validator',
  'nest',
];
const CORE_PACKAGES = ['reflect-metadata', 'class-transformer/cjs/storage', 'big.js', 'ipaddr.js'];
const OWN_PACKAGES = {
  sql: /^node:/,
  typeorm: /^(typeorm$|node:)/,
  drizzle: /^(drizzle-orm|node:)/,
  prisma: /^node:/,
  'class-validator': /^class-(validator|transformer)/,
  nest: /^(@nestjs\/(common|core|microservices|websockets)|rxjs$|node:)/,
};
/** No entry point loads another, and with it that one's optional peer. */
const ENTRIES = ['typeorm', 'drizzle', 'prisma', 'class-validator'];

const lib = join(__dirname, '../lib');
const layerOf = (file) => (LAYERS.includes(posix.dirname(file)) ? posix.dirname(file) : file.split('/')[0]);
const files = readdirSync(lib, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));
const faults = [];
const graph = new Map();

for (const file of files) {
  const layer = layerOf(file);
  graph.set(file, []);
  if (!LAYERS.includes(layer)) faults.push(`${file}: its folder has no place in the layering`);
  for (const { fileName } of ts.preProcessFile(readFileSync(join(lib, file), 'utf8')).importedFiles) {
    if (!fileName.startsWith('.')) {
      if (!CORE_PACKAGES.includes(fileName) && !OWN_PACKAGES[layer]?.test(fileName))
        faults.push(`${file} may not load ${fileName}`);
      continue;
    }
    const target = `${posix.join(posix.dirname(file), fileName)}.ts`;
    const isAllowed =
      layer === 'nest'
        ? layerOf(target) === 'nest' || ['index.ts', 'internal.ts'].includes(target)
        : layerOf(target) === layer ||
          (!ENTRIES.includes(layerOf(target)) && LAYERS.indexOf(layerOf(target)) < LAYERS.indexOf(layer));
    if (!isAllowed) faults.push(`${file} may not import ${target}`);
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
