import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../support/compiler';

const TOUR = join(ROOT, 'spec/package/client/tour.ts');
const tool = (path) => join(ROOT, 'node_modules', path);

test('a client that is generated from the Nest example compiles strictly, without a cast, and runs', async () => {
  expect(readFileSync(TOUR, 'utf8').replace(/\/\/.*/g, '')).not.toMatch(/\bas\b|\bany\b|\w!/);
  const folder = mkdtempSync(join(tmpdir(), 'fieldwise-client-'));
  const run = (...args) =>
    promisify(execFile)(process.execPath, args, { cwd: folder }).then(
      ({ stdout }) => stdout,
      ({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)),
    );
  const app = spawn(process.execPath, [tool('ts-node/dist/bin.js'), '--transpile-only', 'examples/nest/main.ts'], {
    cwd: ROOT,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [printed] = await Promise.race([once(app.stdout, 'data'), once(app, 'exit')]);
    const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(String(printed));
    writeFileSync(join(folder, 'api.json'), await (await fetch(`${origin}/docs-json`)).text());
    symlinkSync(tool(''), join(folder, 'node_modules'), 'junction');
    copyFileSync(TOUR, join(folder, 'tour.ts'));

    await run(tool('openapi-typescript/bin/cli.js'), 'api.json', '-o', 'api.ts', '--default-non-nullable=false');
    const flags = ['--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
    await run(tool('typescript/bin/tsc'), ...flags, 'tour.ts');
    expect(await run('tour.js', origin)).toBe('toured\n');
  } finally {
    app.kill();
    rmSync(folder, { recursive: true });
  }
});
