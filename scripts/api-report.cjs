// Compares the built package's public types with the reports in api/. With --update, rewrites the reports.
const { mkdtempSync, readFileSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');

const root = join(__dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'fieldwise-api-'));
const quiet = { default: { logLevel: 'none', addToApiReportFile: false } };

for (const entry of ['', 'locales', 'typeorm', 'nest']) {
  const name = entry ? `fieldwise-${entry}` : 'fieldwise';
  const types = join(root, 'dist', entry, 'index.d.ts');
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
  if (/\bany\b/.test(code)) {
    console.error(`The public types of ${name} use any.`);
    process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });
