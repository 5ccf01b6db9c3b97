// Starts a built application as `npm run start:prod` would, and prints its answers to a few requests.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { createServer } = require('node:net');
const { setTimeout: pause } = require('node:timers/promises');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function main() {
  const port = await freePort();
  const env = { ...process.env, PORT: port };
  const app = spawn(process.execPath, [process.argv[2]], { env, stdio: ['ignore', 2, 2] });
  const call = async (path, body) => {
    const headers = { 'content-type': 'application/json' };
    const method = body ? 'POST' : 'GET';
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, headers, body: JSON.stringify(body) });
    return [response.status, await response.json()];
  };
  try {
    for (let tries = 0; !(await call('/users').catch(() => undefined)); tries++) {
      if (app.exitCode !== null || tries === 600) throw new Error('The application did not start.');
      await pause(100);
    }
    const good = { email: 'ann@example.org', password: 'correct horse' };
    const answers = [];
    for (const body of [{ email: 'ann', password: 'short' }, good, good]) answers.push(await call('/sign-up', body));
    console.log(JSON.stringify([...answers, await call('/users')]));
  } finally {
    app.kill();
  }
}

void main();
