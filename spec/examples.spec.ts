import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { ROOT } from './support/compiler';

const TS_NODE = [require.resolve('ts-node/dist/bin'), '--transpile-only'];

test('the Drizzle example saves nested rows, and blames a lost race on its field', () => {
  const printed = execFileSync(process.execPath, [...TS_NODE, 'examples/drizzle.ts'], { cwd: ROOT, encoding: 'utf8' });
  expect(printed).toMatch(/one added.*Bread.*lost the race.*login/s);
});

test('the Nest example keeps its tenants apart through the tour that its Swagger page suggests', async () => {
  const app = spawn(process.execPath, [...TS_NODE, 'examples/nest/main.ts'], {
    cwd: ROOT,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [printed] = await Promise.race([once(app.stdout, 'data'), once(app, 'exit')]);
    const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(String(printed));
    const call = async (tenant, method, path, body = undefined) => {
      const headers = { 'x-tenant': tenant, 'content-type': 'application/json' };
      const response = await fetch(origin + path, { method, headers, body: JSON.stringify(body) });
      return { status: response.status, body: await response.json() };
    };
    const idsAt = async (tenant, path) => (await call(tenant, 'GET', path)).body.results.map(({ id }) => id).sort();

    expect(await idsAt('acme', '/tasks?status__in=open,held&labels__name=urgent')).toEqual([1]);
    expect(await idsAt('globex', '/tasks?search=launch&fields=id,title')).toEqual([4, 5]);

    const project = { name: 'Shop', tasks: [{ title: 'Take payments', labels: [1] }] };
    expect((await call('globex', 'POST', '/projects', project)).status).toBe(400);
    expect(await call('acme', 'POST', '/projects', project)).toMatchObject({ status: 201, body: project });

    const done = [1, 2].map((id) => ({ id, status: 'done' }));
    expect((await call('globex', 'PATCH', '/tasks', done)).status).toBe(400);
    expect(await call('acme', 'PATCH', '/tasks', done)).toMatchObject({ status: 200, body: done });
    expect((await call('nobody', 'GET', '/tasks')).status).toBe(401);
  } finally {
    app.kill();
  }
});
