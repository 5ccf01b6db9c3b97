// Throwaway projects, in one folder that check.cjs removes.
const { execFileSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, readFileSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const root = join(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'fieldwise-package-'));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'], timeout: 900_000 });

function install(folder, packages) {
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
}

function project(name, type, packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, type, private: true }));
  install(folder, packages);
  return folder;
}

function compile(folder, files, options) {
  const compilerOptions = { target: 'es2022', module: 'nodenext', strict: true, types: [], ...options };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(folder, process.execPath, require.resolve('typescript/bin/tsc'));
}

function versionsIn(folder, names) {
  const versionOf = (name) =>
    JSON.parse(readFileSync(join(folder, 'node_modules', name, 'package.json'), 'utf8')).version;
  return names.map((name) => `${name} ${versionOf(name)}`).join(', ');
}

module.exports = { compile, install, project, root, run, scratch, versionsIn };
