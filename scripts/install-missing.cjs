// Lets `npm start`, `npm test` and `npm run bench` work as the first command in a fresh clone.
const { execSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { dependencies, devDependencies } = require('../package.json');

const root = join(__dirname, '..');
const isMissing = (name) => !existsSync(join(root, 'node_modules', name, 'package.json'));

if (Object.keys({ ...dependencies, ...devDependencies }).some(isMissing)) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd: root, stdio: 'inherit' });
}
