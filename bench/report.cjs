const { PROCESSES, ROUNDS } = require('./calls.cjs');
const { CONTENDERS } = require('./contenders/index.cjs');
const { describeMachine, versionOf } = require('./environment.cjs');
const { CONNECTIONS, SERVERS } = require('./http.cjs');
const { digits, table, time } = require('./support/format.cjs');
const { TARGETS } = require('./targets.cjs');
const { WORKLOADS } = require('./workloads.cjs');

/** Nothing, for a table that a narrowed run left empty. */
function section(title, head, rows, note) {
  return rows.length === 0 ? [] : [`### ${title}`, ...(note ? [note] : []), table(head, rows)];
}

function timesOf({ times }, title, workloads) {
  const names = workloads.filter((name) => times[name]);
  const rows = Object.entries(CONTENDERS)
    .filter(([id]) => names.some((name) => times[name][id]))
    .map(([id, { label }]) => [label, ...names.map((name) => (times[name][id] ? time(times[name][id]) : ''))]);
  return section(title, ['Library', ...names.map((name) => WORKLOADS[name].title)], rows);
}

function targets(results) {
  const rows = TARGETS.flatMap(({ title, baseline, limit, ratio }) => {
    const measured = ratio(results);
    if (Number.isNaN(measured)) return [];
    const [most, actual] =
      limit < 0.5 ? [`1/${Math.round(1 / limit)}`, `1/${digits(1 / measured)}`] : [`${limit}×`, `${digits(measured)}×`];
    const verdict = measured <= limit ? 'met' : `**missed** by ${Math.ceil((measured / limit - 1) * 100)}%`;
    return [[title, baseline, most, actual, verdict]];
  });
  return section('Targets', ['Workload', 'Against', 'At most', 'Measured', 'Result'], rows);
}

function lists({ times, memory }) {
  const rows = Object.keys(memory).map((name) => [
    WORKLOADS[name].title,
    time(times[name].fieldwise),
    `${digits(memory[name].fieldwise / 1e6)} MB`,
  ]);
  const note = `Both sizes take turns in one process, for ${ROUNDS} samples of the same 100,000 rows.`;
  return section('Long lists', ['Sign-ups with `many: true`', 'Time', 'Heap that the result retains'], rows, note);
}

function route({ http = {} }) {
  const rows = Object.entries(http).map(([id, rate]) => [
    SERVERS[id],
    digits(rate),
    `${Math.round((rate / http.none) * 100)}%`,
  ]);
  const note = `A sign-up posted to Nest ${versionOf('@nestjs/core')} on Express, over ${CONNECTIONS} keep-alive connections from the same machine.`;
  return section('One Nest route', ['Validation', 'Requests a second', 'Share'], rows, note);
}

function start({ startup = {} }) {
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

function libraries(ids) {
  const rows = ids
    .map((id) => CONTENDERS[id])
    .filter(({ doesLess }) => doesLess)
    .map(({ label, packages, doesLess }) => [
      label,
      packages.map((name) => `${name} ${versionOf(name)}`).join(', '),
      doesLess,
    ]);
  const note = 'None of them checks text for NUL and lone surrogates, as fieldwise does.';
  return section('Where a peer does less', ['Library', 'Version', 'Difference'], rows, note);
}

/** The results as Markdown. */
function report(results, ids) {
  return [
    `fieldwise ${versionOf('fieldwise')}, ${describeMachine()}.\n` +
      `The time of a call is the median of ${PROCESSES * ROUNDS} samples from ${PROCESSES} processes.`,
    ...timesOf(results, 'Time of one call', ['signup', 'invalid', 'order', 'payment']),
    ...timesOf(results, 'Promises, instances and output', ['async', 'instance', 'serialize']),
    ...targets(results),
    ...lists(results),
    ...route(results),
    ...start(results),
    ...libraries(ids),
  ].join('\n\n');
}

module.exports = { report };
