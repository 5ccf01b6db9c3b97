// Sends the four requests to each contender of one server, in turn.
import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Pool } from 'pg';
import { inTurn, type Child } from '../support/child';
import { median } from '../support/median';
import { BOOKS, removeNewBooks } from './shop';

export type Action = keyof typeof REQUESTS;
export type Contender = (typeof CONTENDERS)[number];
export type Origins = Record<Contender, string>;

/** For one request. */
export interface Cost {
  nanoseconds: number;
  /** What the server's process spent, which a busy machine disturbs less than it does the clock. */
  processorNanoseconds: number;
  statements: string[];
}

interface Request {
  method: string;
  path?: string;
  body?: object;
}

export const CONTENDERS = ['view-set', 'by-hand', 'plain-sql'] as const;
export const ROUNDS = 15;
/** A server has run a route some hundreds of times before V8 has compiled all of it. */
const WARM_UP_ROUNDS = 21;

/** The books with odd keys are the tenant's. */
const ownBook = (serial: number): string => `/${1 + ((serial * 2) % BOOKS)}`;

const REQUESTS = {
  list: (): Request => ({ method: 'GET' }),
  retrieve: (serial: number): Request => ({ method: 'GET', path: ownBook(serial) }),
  update: (serial: number): Request => ({ method: 'PATCH', path: ownBook(serial), body: { title: `Title ${serial}` } }),
  create: (serial: number): Request => ({
    method: 'POST',
    body: { isbn: `new-${serial}`, title: 'New', pages: 200, author: 1 + (serial % 500) },
  }),
};
const IN_EACH_ROUND: Record<Action, number> = { list: 5, retrieve: 20, update: 20, create: 20 };

const agent = new Agent({ keepAlive: true });

function send(base: string, { method, path = '', body }: Request): Promise<string> {
  const headers = { tenant: 'ours', ...(body && { 'content-type': 'application/json' }) };
  return new Promise((resolve, reject) => {
    request(base + path, { method, headers, agent }, (response) => {
      const settle = (answer: string): void =>
        response.statusCode! < 300 ? resolve(answer) : reject(new Error(`${method} ${base}${path}: ${answer}`));
      text(response).then(settle, reject);
    })
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

/** Leaves out the links of a page, and the order of reviews, which only some contenders have. */
function comparable(answer: string): unknown {
  return JSON.parse(answer, (key, value: unknown) => {
    if (key === 'reviews') return (value as { id: number }[]).toSorted((left, right) => left.id - right.id);
    return key === 'next' || key === 'previous' ? undefined : value;
  });
}

async function checkAnswers(origins: Origins, pool: Pool, action: Action): Promise<void> {
  const answers: unknown[] = [];
  for (const contender of CONTENDERS) {
    answers.push(comparable(await send(`${origins[contender]}/${contender}`, REQUESTS[action](0))));
    await removeNewBooks(pool);
  }
  for (const answer of answers) assert.deepEqual(answer, answers[0]);
}

export async function costsOf(
  server: Child,
  origins: Origins,
  pool: Pool,
  action: Action,
): Promise<Record<Contender, Cost>> {
  await checkAnswers(origins, pool, action);
  const samples = CONTENDERS.map((contender) => ({ contender, clock: [] as number[], processor: [] as number[] }));
  let serial = 0;
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { contender, clock, processor } of inTurn(samples, round + WARM_UP_ROUNDS)) {
      const before = await server.ask<number>('processorNanoseconds');
      for (let sent = 0; sent < IN_EACH_ROUND[action]; sent++) {
        const start = performance.now();
        await send(`${origins[contender]}/${contender}`, REQUESTS[action](++serial));
        if (round >= 0) clock.push((performance.now() - start) * 1e6);
      }
      const spent = (await server.ask<number>('processorNanoseconds')) - before;
      if (round >= 0) processor.push(spent / IN_EACH_ROUND[action]);
    }
  }

  const costs = {} as Record<Contender, Cost>;
  for (const { contender, clock, processor } of samples) {
    await server.ask('statements');
    await send(`${origins[contender]}/${contender}`, REQUESTS[action](++serial));
    const statements = await server.ask<string[]>('statements');
    costs[contender] = { nanoseconds: median(clock), processorNanoseconds: median(processor), statements };
  }
  await removeNewBooks(pool);
  return costs;
}
