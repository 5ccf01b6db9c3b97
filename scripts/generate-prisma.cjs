// Runs `prisma generate` with the generator in lib/, for the example and the benchmark. Tests call it for their own schemas.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { delimiter, join } = require('node:path');
const { buildSync } = require('esbuild');

const root = join(__dirname, '..');
/** A project whose Prisma the tests use in place of this repository's. */
const prismaHome = process.env.FIELDWISE_PRISMA ?? root;
const prismaVersion = JSON.parse(readFileSync(join(prismaHome, 'node_modules/prisma/package.json'), 'utf8')).version;
let generator;

function generatorText() {
  const entryPoints = [join(root, 'lib/stores/prisma/generator/bin.ts')];
  return (generator ??= buildSync({ entryPoints, bundle: true, platform: 'node', write: false }).outputFiles[0].text);
}

/** Changes whenever the output for this schema would. */
function fingerprintOf(schema) {
  return createHash('sha256').update([schema, generatorText(), prismaVersion].join()).digest('hex').slice(0, 12);
}

function generate(schemaFile) {
  const bin = mkdtempSync(join(tmpdir(), 'fieldwise-prisma-'));
  writeFileSync(join(bin, 'fieldwise-prisma'), generatorText(), { mode: 0o755 });
  writeFileSync(join(bin, 'fieldwise-prisma.cmd'), '@node "%~dp0fieldwise-prisma" %*');
  try {
    execFileSync(
      process.execPath,
      [join(prismaHome, 'node_modules/prisma/build/index.js'), 'generate', '--schema', schemaFile],
      {
        stdio: 'pipe',
        env: {
          ...process.env,
          PATH: bin + delimiter + process.env.PATH,
          // Generating needs no engine. Prisma would download each unless it is given a file.
          PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
          PRISMA_QUERY_ENGINE_LIBRARY: __filename,
          CHECKPOINT_DISABLE: '1',
        },
      },
    );
  } finally {
    rmSync(bin, { recursive: true });
  }
}

function generateIfStale(schemaFile, output) {
  const [stamp, fingerprint] = [join(output, 'fingerprint'), fingerprintOf(readFileSync(schemaFile, 'utf8'))];
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint) return;
  generate(schemaFile);
  writeFileSync(stamp, fingerprint);
}

if (require.main === module) {
  generateIfStale(join(root, 'examples/prisma/schema.prisma'), join(root, 'examples/prisma/generated'));
  // A client is generated for one provider.
  for (const provider of process.argv.includes('--example') ? [] : ['sqlite', 'postgresql', 'mysql']) {
    const folder = join(root, 'bench/orms/prisma/generated', provider);
    const schema = readFileSync(join(root, 'bench/orms/prisma/schema.prisma'), 'utf8');
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'schema.prisma'), schema.replace('"sqlite"', `"${provider}"`));
    generateIfStale(join(folder, 'schema.prisma'), folder);
  }
}

module.exports = { fingerprintOf, generate, prismaHome, prismaVersion };
