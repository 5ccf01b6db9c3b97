// Holds one contender, and times it when asked.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { CONTENDERS } = require('../contenders/index.cjs');
const { serve } = require('../support/child.cjs');
const { Refusal } = require('../support/refusal.cjs');
const { verify } = require('../verify.cjs');
const { WORKLOADS } = require('../workloads.cjs');

const WARM_UP_MS = 80;
const SAMPLE_MS = 10;

const { inPlace, load, operations } = CONTENDERS[process.argv[2]];
const jobs = new Map();
// Results escape to here, so that the optimizer must build them.
const sink = { result: undefined };

function pass(run, inputs) {
  let refused = 0;
  for (let index = 0; index < inputs.length; index++) {
    sink.result = run(inputs[index]);
    if (sink.result instanceof Refusal) refused++;
  }
  return refused;
}

/** Awaits the library's own promise, with no wrapper around it. */
async function passAsync({ start, read }, inputs) {
  let refused = 0;
  for (let index = 0; index < inputs.length; index++) {
    sink.result = read(await start(inputs[index]), inputs[index]);
    if (sink.result instanceof Refusal) refused++;
  }
  return refused;
}

/** Nanoseconds a call, over whole passes through the pool. */
async function sample(job, milliseconds) {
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

async function createJob(library, { operation, cases: makeCases, faults }) {
  const { run: runSync, start, read = (result) => result, prepare = (input) => input } = operations[operation](library);
  const run = runSync ?? (async (input) => read(await start(input), input));
  const cases = makeCases();
  const inputOf = (json) => prepare(JSON.parse(json));
  await verify({ cases, faults, inputOf, run, inPlace });
  const texts = cases.map(({ json }) => json);
  const parseAll = () => texts.map(inputOf);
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
async function untilIdle() {
  for (let busyMicroseconds = Infinity; busyMicroseconds > 500;) {
    const before = process.cpuUsage();
    await sleep(2);
    const { user, system } = process.cpuUsage(before);
    busyMicroseconds = user + system;
  }
}

function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

serve({
  async warmUp(names) {
    const library = load();
    for (const name of names) jobs.set(name, await createJob(library, WORKLOADS[name]));
    // Twice, since a later workload can undo what the optimizer did for an earlier one.
    for (const job of [...jobs.values(), ...jobs.values()]) await sample(job, WARM_UP_MS);
  },

  async time(name) {
    const nanoseconds = await sample(jobs.get(name), WORKLOADS[name].sampleMs ?? SAMPLE_MS);
    await untilIdle();
    return nanoseconds;
  },

  /** The bytes that one result keeps alive, beyond its input. */
  memory(name) {
    const { inputs, run } = jobs.get(name);
    const before = liveHeap();
    sink.result = inputs.map((input) => run(input));
    const retained = liveHeap() - before;
    sink.result = undefined;
    return retained / inputs.length;
  },
});
