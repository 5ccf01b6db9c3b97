const { CONTENDERS } = require('./contenders/index.cjs');
const { inTurn, startChild } = require('./support/child.cjs');
const { medians } = require('./support/median.cjs');

const ROUNDS = 5;

/** Median nanoseconds to load each library, to declare the sign-up, and to validate it for the first time. */
async function measureStartup(ids) {
  const takers = ids.filter((id) => CONTENDERS[id].timedOn?.includes('startup') ?? true);
  const samples = Object.fromEntries(takers.map((id) => [id, {}]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const id of inTurn(takers, round)) {
      const child = startChild('first-call.cjs', [id]);
      const steps = await child.ask('measure').finally(child.stop);
      for (const [step, time] of Object.entries(steps)) (samples[id][step] ??= []).push(time);
    }
  }
  return medians(samples);
}

module.exports = { measureStartup };
