const { CONTENDERS } = require('./contenders/index.cjs');
const { inTurn, startChild } = require('./support/child.cjs');
const { medians } = require('./support/median.cjs');
const { WORKLOADS } = require('./workloads.cjs');

// The optimizer decides a little differently in each process, so samples are pooled from several.
const PROCESSES = 3;
const ROUNDS = 11;

const isLarge = (workload) => WORKLOADS[workload].isLarge === true;

function planFor(id, workloads) {
  const { operations, timedOn } = CONTENDERS[id];
  const known = Object.keys(WORKLOADS).filter((name) => WORKLOADS[name].operation in operations);
  const timed = known.filter((name) => workloads.includes(name) && (timedOn?.includes(name) ?? true));
  // Even a narrowed run warms the other workloads, or it would time code that has met only one shape.
  return { id, timed, warmed: known.filter((name) => !isLarge(name) || timed.includes(name)) };
}

async function takeTurns(turns, record) {
  // Not recorded: it pays for what ran before.
  for (const { name, child } of turns) await child.ask('time', name);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { name, id, child } of inTurn(turns, round)) record('times', name, id, await child.ask('time', name));
  }
  for (const { name, id, child } of turns) {
    if (isLarge(name)) record('memory', name, id, await child.ask('memory', name));
  }
}

async function sampleOnce(ids, workloads, record) {
  const entrants = ids
    .map((id) => planFor(id, workloads))
    .filter(({ timed }) => timed.length > 0)
    .map((plan) => ({ ...plan, child: startChild('measure.cjs', [plan.id], { pinned: true }) }));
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
async function measureCalls(workloads, ids) {
  const samples = { times: {}, memory: {} };
  const record = (kind, name, id, value) => ((samples[kind][name] ??= {})[id] ??= []).push(value);
  const [small, large] = [workloads.filter((name) => !isLarge(name)), workloads.filter(isLarge)];
  for (let count = 0; count < PROCESSES; count++) await sampleOnce(ids, small, record);
  // Apart, so that their heap weighs on no other workload. One process will do, since it runs both sizes.
  await sampleOnce(ids, large, record);
  return medians(samples);
}

module.exports = { PROCESSES, ROUNDS, measureCalls };
