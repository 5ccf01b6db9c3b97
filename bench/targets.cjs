const { CONTENDERS } = require('./contenders/index.cjs');
const { WORKLOADS } = require('./workloads.cjs');

function against(workload, peer, limit, ours = 'fieldwise') {
  return {
    title: WORKLOADS[workload].title + (ours === 'fieldwise-plain' ? ', `compile: false`' : ''),
    baseline: CONTENDERS[peer].label,
    limit,
    ratio: ({ times }) => times[workload]?.[ours] / times[workload]?.[peer],
  };
}

function growth(kind, word) {
  return {
    title: `100,000 rows, ${word}`,
    baseline: '10,000 rows',
    limit: 12,
    ratio: (results) => results[kind].rows100k?.fieldwise / results[kind].rows10k?.fieldwise,
  };
}

/** `ratio` is ours over the baseline, and NaN if the run left either out. */
const TARGETS = [
  against('signup', 'zod-compiled', 1.25),
  against('signup', 'class-validator', 1 / 50),
  against('invalid', 'valibot', 0.5),
  against('order', 'zod-compiled', 1.6),
  against('order', 'class-validator', 1 / 50),
  against('async', 'class-validator', 1 / 25),
  against('instance', 'class-validator', 1 / 25),
  against('signup', 'zod', 1, 'fieldwise-plain'),
  against('order', 'zod', 1, 'fieldwise-plain'),
  { ...against('serialize', 'class-validator', 1 / 10), baseline: '`instanceToPlain`' },
  growth('times', 'time'),
  growth('memory', 'memory'),
  {
    ...against('signup', 'fieldwise', 1.1, 'fieldwise-crowded'),
    title: 'Sign-up, 2,000 other classes',
    baseline: 'No other classes',
  },
];

module.exports = { TARGETS };
