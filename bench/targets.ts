import { CONTENDERS } from './contenders/index';
import type { Results } from './results';
import { WORKLOADS } from './workloads';

export interface Target {
  title: string;
  baseline: string;
  /** The most that ours may be, as a multiple of the baseline. */
  limit: number;
  /** Either is missing if the run left it out. */
  figures(this: void, results: Results): [ours: number | undefined, baseline: number | undefined];
}

const VARIANTS: Record<string, string | undefined> = {
  'fieldwise-plain': ', `compile: false`',
  'fieldwise-plugin': ", class-validator's classes",
};

function against(workload: string, peer: string, limit: number, ours = 'fieldwise'): Target {
  return {
    title: WORKLOADS[workload].title + (VARIANTS[ours] ?? ''),
    baseline: CONTENDERS[peer].label,
    limit,
    figures: ({ times }) => [times[workload]?.[ours], times[workload]?.[peer]],
  };
}

function growth(kind: 'times' | 'memory', word: string): Target {
  return {
    title: `100,000 rows, ${word}`,
    baseline: '10,000 rows',
    limit: 12,
    figures: (results) => [results[kind].rows100k?.fieldwise, results[kind].rows10k?.fieldwise],
  };
}

export const TARGETS: Target[] = [
  against('signup', 'zod-compiled', 1),
  against('signup', 'class-validator', 1 / 50),
  against('invalid', 'ajv', 1),
  against('invalid', 'valibot', 0.5),
  against('order', 'zod-compiled', 1.6),
  against('order', 'class-validator', 1 / 50),
  against('async', 'class-validator', 1 / 25),
  against('instance', 'class-validator', 1 / 30),
  against('signup', 'class-validator', 1 / 15, 'fieldwise-plugin'),
  against('order', 'class-validator', 1 / 15, 'fieldwise-plugin'),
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
  {
    title: 'A form in a browser, gzipped',
    baseline: CONTENDERS.zod.label,
    limit: 1.3,
    figures: ({ bundles }) => [bundles.fieldwise?.gzipped, bundles.zod?.gzipped],
  },
  {
    title: '`require`',
    baseline: CONTENDERS.zod.label,
    limit: 0.5,
    figures: ({ startup }) => [startup.fieldwise?.load, startup.zod?.load],
  },
];
