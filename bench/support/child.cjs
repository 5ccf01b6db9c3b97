const { fork, spawnSync } = require('node:child_process');
const { join } = require('node:path');

const NODE_FLAGS = [...process.execArgv, '--expose-gc'];

/** Cores of a shared machine differ in speed, and a process tends to stay on one. Where possible, all get the same. */
function onFirstCore() {
  const core = /: (\d+)/.exec(
    spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }).stdout ?? '',
  )?.[1];
  return core && { execPath: 'taskset', execArgv: ['-c', core, process.execPath, ...NODE_FLAGS] };
}

/** Starts a file of children/. It works only when asked, so that one process runs at a time. */
function startChild(file, args, { pinned = false } = {}) {
  const child = fork(join(__dirname, '../children', file), args, (pinned && onFirstCore()) || { execArgv: NODE_FLAGS });
  const exited = new Promise((resolve) => child.once('exit', resolve));
  return {
    ask(command, argument) {
      return new Promise((resolve, reject) => {
        const fail = () => reject(new Error(`${file} ${args.join(' ')} failed in "${command}".`));
        void exited.then(fail);
        child.once('message', ({ answer }) => resolve(answer));
        child.send({ command, argument }, (error) => error && fail());
      });
    },
    stop() {
      child.kill();
      return exited;
    },
  };
}

/** The child's side of `ask`. An exception ends the process, which fails the run. */
function serve(commands) {
  process.on('message', async ({ command, argument }) => process.send({ answer: await commands[command](argument) }));
  process.on('disconnect', () => process.exit());
}

/** Starts each round one place further on, so that nobody always follows the same neighbour. */
const inTurn = (items, round) => items.map((_, index) => items[(index + round) % items.length]);

module.exports = { inTurn, serve, startChild };
