// Compares the built package's public types with the reports in api/. With --update, rewrites the reports.
const { mkdtempSync, readFileSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');

const root = join(__dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'fieldwise-api-'));
const quiet = { default: { logLevel: 'none', addToApiReportFile: false } };

const manifest = require('../package.json');
const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => path.slice(2));
const exported = new Set();

for (const entry of entries) {
  const name = entry ? `fieldwise-${entry}` : 'fieldwise';
  const types = join(root, entry ? manifest.typesVersions['*'][entry][0] : manifest.types);
  const compilerOptions = { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(root, 'api'),
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  const messageCallback = (message) => (message.handled = !['error', 'warning'].includes(message.logLevel));
  if (
    !Extractor.invoke(config, {
      localBuild: process.argv.includes('--update'),
      printApiReportDiff: true,
      messageCallback,
    }).succeeded
  ) {
    console.error(`The public API of ${name} has changed. If that is meant, run: npm run api -- --update`);
    process.exitCode = 1;
  }
  const code = readFileSync(join(scratch, `${name}.api.md`), 'utf8').replace(/\/\/.*/g, '');
  // With `declaration: true`, a user's build must name each type that a signature reaches: by this entry, or the main one.
  const declared = [...code.matchAll(/^(export )?(?:abstract )?(?:type|interface|class) (\w+)/gm)];
  const own = declared.filter(([, isExported]) => isExported).map(([, , type]) => type);
  const forgotten = declared.map(([, , type]) => type).filter((type) => !own.includes(type) && !exported.has(type));
  if (!entry) for (const type of own) exported.add(type);
  if (forgotten.length > 0) {
    console.error(`${name} does not export these types, which its public names reach: ${forgotten.join(', ')}.`);
    process.exitCode = 1;
  }
  if (/\bany\b/.test(code)) {
    console.error(`The public types of ${name} use any.`);
    process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });
