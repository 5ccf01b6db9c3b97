import assert from 'node:assert/strict';
import { join } from 'node:path';
import { badSignup, casesOf, signup } from '../inputs';
import { inTurn, startChild, type Child } from '../support/child';
import { digits, section, time, verdict } from '../support/format';
import { median } from '../support/median';
import type { Answer, RouteName, Setup } from './server';

const SETUPS: Setup[] = ['none', 'class-validator', 'fieldwise'];
/** What the module may add, as a share of what `ValidationPipe` adds to the route with a DTO. */
const ROUTES: { route: RouteName; title: string; limit: number }[] = [
  { route: 'dto', title: 'A sign-up in `@Body()`', limit: 0.8 },
  { route: 'plain', title: 'No DTO', limit: 0.5 },
];
// Collecting Express's garbage takes longer than serving. Samples this short mostly miss it, and so does their median.
const ROUNDS = 401;
const REQUESTS = { warmUp: 15_000, sample: 50 };

interface Server {
  setup: Setup;
  child: Child;
  samples: Record<RouteName, number[]>;
}

async function verify({ setup, child }: Server): Promise<void> {
  for (const { json, expected } of casesOf(signup, 50)) {
    const { username } = (setup === 'none' ? JSON.parse(json) : expected) as { username: string };
    assert.deepEqual(await child.ask('post', json), { status: 201, body: JSON.stringify({ username }) });
  }
  const refusal = await child.ask<Answer>('post', casesOf(badSignup, 1)[0].json);
  assert.equal(refusal.status, setup === 'none' ? 201 : 400);
  assert.deepEqual(await child.ask('get'), { status: 200, body: '{"username":"ann"}' });
}

/** Each application has a process of its own, since an `AsyncLocalStorage` in one would slow the promises of all. */
async function sample(servers: Server[]): Promise<void> {
  for (const server of servers) {
    await server.child.ask('start');
    await verify(server);
    for (const { route } of ROUTES) await server.child.ask('time', { route, requests: REQUESTS.warmUp });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { route } of ROUTES) {
      for (const { child, samples } of inTurn(servers, round))
        samples[route].push(await child.ask<number>('time', { route, requests: REQUESTS.sample }));
    }
  }
}

/** What validation adds to a request in Nest, as Markdown. */
export async function measureNest(): Promise<string> {
  const servers = SETUPS.map((setup): Server => ({
    setup,
    child: startChild(join(__dirname, 'server.js'), [setup], { pinned: true }),
    samples: { dto: [], plain: [] },
  }));
  await sample(servers).finally(() => Promise.all(servers.map(({ child }) => child.stop())));

  const [bare, pipe, ours] = servers;
  const added = ({ samples }: Server, route: RouteName): number =>
    median(samples[route].map((taken, round) => taken - bare.samples[route][round]));
  const rows = ROUTES.map(({ route, title, limit }) => {
    const share = added(ours, route) / added(pipe, 'dto');
    const times = servers.map(({ samples }) => time(median(samples[route])));
    return [title, ...times, digits(share), `${limit}: ${verdict(share, limit)}`];
  });
  return section(
    'A request in Nest',
    ['Route', 'No validation', '`ValidationPipe`', '`FieldwiseModule`', 'Share', 'At most'],
    rows,
    'Processor time, between collections of garbage. Express is called directly, with the body already parsed. The share is what the module adds, over what `ValidationPipe` adds to the sign-up.',
  ).join('\n\n');
}
