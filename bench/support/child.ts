import { fork, spawnSync, type ForkOptions } from 'node:child_process';
import { basename } from 'node:path';

// While a process waits for its turn, V8 would shrink its heap and throw optimized code away.
const NODE_FLAGS = [...process.execArgv, '--expose-gc', '--no-memory-reducer'];

export interface Child {
  ask<Answer = void>(command: string, argument?: unknown): Promise<Answer>;
  stop(this: void): Promise<unknown>;
}

/** Cores of a shared machine differ in speed, and a process tends to stay on one. Where possible, all get the same. */
function onFirstCore(): ForkOptions | undefined {
  const core = /: (\d+)/.exec(
    spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }).stdout ?? '',
  )?.[1];
  return core ? { execPath: 'taskset', execArgv: ['-c', core, process.execPath, ...NODE_FLAGS] } : undefined;
}

/** Starts a file that calls `serve`. It works only when asked, so that one process runs at a time. */
export function startChild(path: string, args: string[], { pinned = false } = {}): Child {
  const child = fork(path, args, (pinned && onFirstCore()) || { execArgv: NODE_FLAGS });
  const exited = new Promise((resolve) => child.once('exit', resolve));
  return {
    ask<Answer>(command: string, argument: unknown) {
      return new Promise<Answer>((resolve, reject) => {
        const fail = (): void => reject(new Error(`${basename(path)} ${args.join(' ')} failed in "${command}".`));
        void exited.then(fail);
        child.once('message', ({ answer }: { answer: Answer }) => resolve(answer));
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
export function serve(commands: Record<string, (argument: never) => unknown>): void {
  process.on('message', ({ command, argument }: { command: string; argument: never }) => {
    void Promise.resolve(commands[command](argument)).then((answer) => process.send!({ answer }));
  });
  process.on('disconnect', () => process.exit());
}

/** Starts each round one place further on, so that nobody always follows the same neighbour. */
export function inTurn<Item>(items: Item[], round: number): Item[] {
  return items.map((_, index) => items[(index + round) % items.length]);
}
