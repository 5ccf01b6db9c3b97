import { CONTENDERS } from './contenders/index';
import type { Results } from './results';
import { inTurn, startChild, type Child } from './support/child';
import { medians } from './support/median';
import { WORKLOADS } from './workloads';

// The optimizer decides a little differently in each process, so samples are pooled from several.
export const PROCESSES = 3;
export const ROUNDS = 11;

type Kind = 'times' | 'memory';
type Recorder = (kind: Kind, workload: string, id: string, value: number) => void;

interface Turn {
  name: string;
  id: string;
  child: Child;
}

const MEASURE = require.resolve('./children/measure');

const isLarge = (workload: string): boolean => WORKLOADS[workload].isLarge === true;

function planFor(id: string, workloads: string[]): { id: string; timed: string[]; warmed: string[] } {
  const { operations, timedOn } = CONTENDERS[id];
  const known = Object.keys(WORKLOADS).filter((name) => WORKLOADS[name].operation in operations);
  const timed = known.filter((name) => workloads.includes(name) && (timedOn?.includes(name) ?? true));
  // Even a narrowed run warms the other workloads, or it would time code that has met only one shape.
  return { id, timed, warmed: known.filter((name) => !isLarge(name) || timed.includes(name)) };
}

async function takeTurns(turns: Turn[], record: Recorder): Promise<void> {
  // Not recorded. One pass through a long list is warm-up enough.
  for (const { name, child } of turns) await child.ask(isLarge(name) ? 'time' : 'settle', name);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, id, child } of inTurn(turns, round)) record('times', name, id, await child.ask('time', name));
  }
  for (const { name, id, child } of turns) {
    if (isLarge(name)) record('memory', name, id, await child.ask('memory', name));
  }
}

async function sampleOnce(ids: string[], workloads: string[], record: Recorder): Promise<void> {
  const entrants = ids
    .map((id) => planFor(id, workloads))
    .filter(({ timed }) => timed.length > 0)
    .map((plan) => ({ ...plan, child: startChild(MEASURE, [plan.id], { pinned: true }) }));
  try {
    for (const { child, warmed } of entrants) await child.ask('warmUp', warmed);
    // One workload is finished before the next begins, or it would be charged for collecting the other's garbage.
    // The two list sizes are compared with each other, and so take turns.
    for (const names of workloads.some(isLarge) ? [workloads] : workloads.map((name) => [name])) {
      const turns = names.flatMap((name) =>
        entrants.filter(({ timed }) => timed.includes(name)).map(({ id, child }) => ({ name, id, child })),
      );
      await takeTurns(turns, record);
    }
  } finally {
    await Promise.all(entrants.map(({ child }) => child.stop()));
  }
}

/** Median nanoseconds and retained bytes of one call, by workload and contender. */
export async function measureCalls(workloads: string[], ids: string[]): Promise<Pick<Results, Kind>> {
  const samples: Record<Kind, Record<string, Record<string, number[]>>> = { times: {}, memory: {} };
  const record: Recorder = (kind, name, id, value) => ((samples[kind][name] ??= {})[id] ??= []).push(value);
  const [small, large] = [workloads.filter((name) => !isLarge(name)), workloads.filter(isLarge)];
  for (let count = 0; count < PROCESSES; count++) await sampleOnce(ids, small, record);
  // Apart, so that their heap weighs on no other workload. One process will do, since it runs both sizes.
  await sampleOnce(ids, large, record);
  return medians(samples);
}
