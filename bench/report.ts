import { PROCESSES, ROUNDS } from './calls';
import { CONTENDERS } from './contenders/index';
import { describeMachine, versionOf } from './environment';
import type { Results } from './results';
import { digits, section, time, verdict } from './support/format';
import { TARGETS } from './targets';
import { WORKLOADS } from './workloads';

function timesOf({ times }: Results, title: string, workloads: string[]): string[] {
  const names = workloads.filter((name) => times[name]);
  const rows = Object.entries(CONTENDERS)
    .filter(([id]) => names.some((name) => times[name]![id]))
    .map(([id, { label }]) => [label, ...names.map((name) => (times[name]![id] ? time(times[name]![id]) : ''))]);
  return section(title, ['Library', ...names.map((name) => WORKLOADS[name].title)], rows);
}

function targets(results: Results): string[] {
  const rows = TARGETS.flatMap(({ title, baseline, limit, figures }) => {
    const [ours, theirs] = figures(results);
    if (ours === undefined || theirs === undefined) return [];
    const measured = ours / theirs;
    const [most, actual] =
      limit < 0.5 ? [`1/${Math.round(1 / limit)}`, `1/${digits(1 / measured)}`] : [`${limit}×`, `${digits(measured)}×`];
    return [[title, baseline, most, actual, verdict(measured, limit)]];
  });
  return section('Targets', ['Workload', 'Against', 'At most', 'Measured', 'Result'], rows);
}

function lists({ times, memory }: Results): string[] {
  const rows = Object.keys(memory).map((name) => [
    WORKLOADS[name].title,
    time(times[name]!.fieldwise!),
    `${digits(memory[name]!.fieldwise! / 1e6)} MB`,
  ]);
  const note = `Both sizes take turns in one process, for ${ROUNDS} samples of the same 100,000 rows.`;
  return section('Long lists', ['Sign-ups with `many: true`', 'Time', 'Heap that the result retains'], rows, note);
}

function bundles({ bundles: sizes }: Results): string[] {
  const rows = Object.entries(sizes).map(([id, { minified, gzipped }]) => [
    CONTENDERS[id].label,
    ...[minified, gzipped].map((bytes) => `${digits(bytes / 1e3)} kB`),
  ]);
  const note = 'A form of text, an email, an integer and a boolean, bundled by esbuild.';
  return section('In a browser', ['Library', 'Minified', 'Gzipped'], rows, note);
}

function start({ startup }: Results): string[] {
  const rows = Object.entries(startup).map(([id, { load, declare, firstCall }]) => [
    CONTENDERS[id].label,
    ...[load, declare, firstCall].map(time),
  ]);
  const note = 'In a new process. Some libraries compile when a schema is declared, and others on its first call.';
  return section(
    'Load time and first call',
    ['Library', '`require`', 'Declaring the sign-up', 'First call'],
    rows,
    note,
  );
}

function libraries(ids: string[]): string[] {
  const items = ids
    .map((id) => CONTENDERS[id])
    .filter(({ doesLess }) => doesLess)
    .map(({ label, packages, doesLess }) => {
      const versions = packages.map((name) => `${name} ${versionOf(name)}`).join(', ');
      return `- **${label}** (${versions}). ${doesLess}`;
    });
  const note = 'None of them checks text for NUL and lone surrogates, as fieldwise does.';
  return items.length === 0 ? [] : ['### Where a peer does less', note, items.join('\n')];
}

/** The results as Markdown. `others` are the sections that word themselves. */
export function report(results: Results, ids: string[], others: string[]): string {
  return [
    `fieldwise ${versionOf('fieldwise')}, ${describeMachine()}.\n` +
      `The time of a call is the median of ${PROCESSES * ROUNDS} samples from ${PROCESSES} processes.`,
    ...timesOf(results, 'Time of one call', ['signup', 'invalid', 'order', 'payment']),
    ...timesOf(results, 'Promises, instances and output', ['async', 'instance', 'serialize']),
    ...targets(results),
    ...lists(results),
    ...others,
    ...start(results),
    ...bundles(results),
    ...libraries(ids),
  ].join('\n\n');
}
