const { readFileSync } = require('node:fs');
const { availableParallelism, cpus } = require('node:os');
const { join } = require('node:path');

/** Read as a file, since not every package exports its package.json. */
function versionOf(name) {
  const folder = name === 'fieldwise' ? '..' : `../node_modules/${name}`;
  return JSON.parse(readFileSync(join(__dirname, folder, 'package.json'), 'utf8')).version;
}

function describeMachine() {
  const cpu = cpus()[0]?.model.trim() ?? 'unknown CPU';
  return `Node.js ${process.versions.node} on ${process.platform} ${process.arch}, ${cpu}, ${availableParallelism()} cores`;
}

module.exports = { describeMachine, versionOf };
