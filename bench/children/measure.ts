// Holds one contender, and times it when asked.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Call } from '../contenders/contender';
import { CONTENDERS } from '../contenders/index';
import { serve } from '../support/child';
import { Refusal } from '../support/refusal';
import { verify } from '../verify';
import { WORKLOADS, type Workload } from '../workloads';

const WARM_UP_MS = 80;
const SETTLE_MS = 250;
const SAMPLE_MS = 10;

type Run = NonNullable<Call['run']>;

interface Job extends Pick<Call, 'start'>, Required<Pick<Call, 'run' | 'read'>> {
  parseAll(): unknown[];
  inputs: unknown[];
  /** How many of the inputs are bad. */
  refusals: number;
}

const { inPlace, load, operations } = CONTENDERS[process.argv[2]];
const jobs = new Map<string, Job>();
// Results escape to here, so that the optimizer must build them.
const sink: { result: unknown } = { result: undefined };

function pass(run: Run, inputs: unknown[]): number {
  let refused = 0;
  for (let index = 0; index < inputs.length; index++) {
    sink.result = run(inputs[index]);
    if (sink.result instanceof Refusal) refused++;
  }
  return refused;
}

/** Awaits the library's own promise, with no wrapper around it. */
async function passAsync({ start, read }: Job, inputs: unknown[]): Promise<number> {
  let refused = 0;
  for (let index = 0; index < inputs.length; index++) {
    sink.result = read(await start!(inputs[index]), inputs[index]);
    if (sink.result instanceof Refusal) refused++;
  }
  return refused;
}

/** Nanoseconds a call, over whole passes through the pool. */
async function sample(job: Job, milliseconds: number): Promise<number> {
  const end = performance.now() + milliseconds;
  let elapsed = 0;
  let calls = 0;
  do {
    const inputs = inPlace ? job.parseAll() : job.inputs;
    const start = performance.now();
    const refused = job.start ? await passAsync(job, inputs) : pass(job.run, inputs);
    elapsed += performance.now() - start;
    calls += inputs.length;
    assert.equal(refused, job.refusals);
  } while (performance.now() < end);
  sink.result = undefined;
  return (elapsed * 1e6) / calls;
}

const same = (value: unknown): unknown => value;

async function createJob(library: unknown, { operation, cases: makeCases, faults }: Workload): Promise<Job> {
  const { run: runSync, start, read = same, prepare = same } = operations[operation]!(library);
  const run: Run = runSync ?? (async (input) => read(await start!(input), input));
  const cases = makeCases();
  const inputOf = (json: string): unknown => prepare(JSON.parse(json));
  await verify({ cases, faults, inputOf, run, inPlace });
  const texts = cases.map(({ json }) => json);
  const parseAll = (): unknown[] => texts.map(inputOf);
  return {
    run,
    start,
    read,
    parseAll,
    inputs: parseAll(),
    refusals: cases.filter(({ badFields }) => badFields).length,
  };
}

/** The collector's threads go on after a sample, and would slow the next contender's. */
async function untilIdle(): Promise<void> {
  for (let busyMicroseconds = Infinity; busyMicroseconds > 500;) {
    const before = process.cpuUsage();
    await sleep(2);
    const { user, system } = process.cpuUsage(before);
    busyMicroseconds = user + system;
  }
}

function liveHeap(): number {
  globalThis.gc!();
  return process.memoryUsage().heapUsed;
}

serve({
  async warmUp(names: string[]) {
    const library = load();
    for (const name of names) jobs.set(name, await createJob(library, WORKLOADS[name]));
    // Twice, since a later workload can undo what the optimizer did for an earlier one.
    for (const job of [...jobs.values(), ...jobs.values()]) await sample(job, WARM_UP_MS);
  },

  /** Pays for what ran before. The optimizer shares the core, and needs this long for a large function. */
  async settle(name: string) {
    await sample(jobs.get(name)!, SETTLE_MS);
    await untilIdle();
  },

  async time(name: string) {
    const nanoseconds = await sample(jobs.get(name)!, WORKLOADS[name].sampleMs ?? SAMPLE_MS);
    await untilIdle();
    return nanoseconds;
  },

  /** The bytes that one result keeps alive, beyond its input. */
  memory(name: string) {
    const { inputs, run } = jobs.get(name)!;
    const before = liveHeap();
    sink.result = inputs.map((input) => run(input));
    const retained = liveHeap() - before;
    sink.result = undefined;
    return retained / inputs.length;
  },
});
