import { CONTENDERS } from './contenders/index';
import type { Results, Startup } from './results';
import { inTurn, startChild } from './support/child';
import { medians } from './support/median';

const ROUNDS = 9;

/** Median nanoseconds to load each library, to declare the sign-up, and to validate it for the first time. */
export async function measureStartup(ids: string[]): Promise<Results['startup']> {
  const takers = ids.filter((id) => CONTENDERS[id].timedOn?.includes('startup') ?? true);
  const samples = Object.fromEntries(
    takers.map((id) => [id, { load: [] as number[], declare: [] as number[], firstCall: [] as number[] }]),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const id of inTurn(takers, round)) {
      const child = startChild(require.resolve('./children/first-call'), [id]);
      const steps = await child.ask<Startup>('measure').finally(child.stop);
      for (const step of ['load', 'declare', 'firstCall'] as const) samples[id][step].push(steps[step]);
    }
  }
  return medians(samples);
}
