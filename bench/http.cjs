const assert = require('node:assert/strict');
const { Agent, request } = require('node:http');
const { badSignup, casesOf, signup } = require('./inputs.cjs');
const { inTurn, startChild } = require('./support/child.cjs');
const { medians } = require('./support/median.cjs');

const SERVERS = { none: 'No validation', fieldwise: '`FieldwiseModule`', 'class-validator': "Nest's `ValidationPipe`" };
const CONNECTIONS = 16;
const ROUNDS = 11;
const WARM_UP = { milliseconds: 2500, requests: 15_000 };
const SAMPLE = { milliseconds: 250, requests: 5000 };

function post({ agent, port }, json) {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) };
    const options = { agent, host: '127.0.0.1', port, method: 'POST', path: '/signups', headers, timeout: 5000 };
    const outgoing = request(options, (response) => {
      let body = '';
      response.on('data', (chunk) => (body += chunk));
      response.on('end', () => resolve({ status: response.statusCode, body }));
      response.on('error', reject);
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error('The server did not answer.')));
    outgoing.on('error', reject);
    outgoing.end(json);
  });
}

async function verify(server, cases) {
  const validates = server.id !== 'none';
  for (const { json, expected } of cases.slice(0, 50)) {
    const { username } = validates ? expected : JSON.parse(json);
    assert.deepEqual(await post(server, json), { status: 201, body: JSON.stringify({ username }) });
  }
  assert.equal((await post(server, casesOf(badSignup, 1)[0].json)).status, validates ? 400 : 201);
}

async function requestsPerSecond(server, cases, { milliseconds, requests }) {
  const start = performance.now();
  let sent = 0;
  async function keepSending() {
    while (sent < requests && performance.now() - start < milliseconds) {
      assert.equal((await post(server, cases[sent++ % cases.length].json)).status, 201);
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, keepSending));
  return (sent * 1000) / (performance.now() - start);
}

/** Median requests a second of each server. */
async function measureHttp(ids) {
  const cases = casesOf(signup, 1000);
  const servers = Object.keys(SERVERS)
    .filter((id) => id === 'none' || ids.includes(id))
    .map((id) => ({ id, child: startChild('server.cjs', [id]), agent: new Agent({ keepAlive: true }), samples: [] }));
  try {
    for (const server of servers) {
      server.port = await server.child.ask('listen');
      await verify(server, cases);
      await requestsPerSecond(server, cases, WARM_UP);
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const server of inTurn(servers, round)) server.samples.push(await requestsPerSecond(server, cases, SAMPLE));
    }
    return medians(Object.fromEntries(servers.map(({ id, samples }) => [id, samples])));
  } finally {
    for (const { agent } of servers) agent.destroy();
    await Promise.all(servers.map(({ child }) => child.stop()));
  }
}

module.exports = { CONNECTIONS, SERVERS, measureHttp };
