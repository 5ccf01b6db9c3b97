const MOST_ATTEMPTS = 5;
const LONGEST_TURN_IN_MILLISECONDS = 1000;
const FIRST_PAUSE_IN_MILLISECONDS = 10;

/**
 * A save has given up, because the rows that its rules depend on changed again each time that it validated anew.
 * Nothing was written, and the same call may succeed later. A view set answers it with a 503 and `Retry-After`.
 *
 * @example
 * ```ts
 * declare const data: object;
 * try {
 *   await save(data);
 * } catch (error) {
 *   if (!(error instanceof WriteConflictError)) throw error;
 *   console.log('The row is busy. Try again.');
 * }
 * ```
 */
export class WriteConflictError extends Error {
  /** Always `'WriteConflictError'`, as logs show it. */
  override readonly name = 'WriteConflictError';
}

/** Ends an attempt: under its lock, a row was not what the checks had seen. */
export class RowChanged extends Error {
  constructor(
    /** Names the model and the key. */
    readonly row: string,
    /** What to throw if it stays that way. */
    readonly refusal?: Error,
  ) {
    super(`The row ${row} has changed since it was checked.`);
  }
}

/** For each row that writers have met at: the end of the last turn that was asked for. */
const turns = new Map<string, Promise<void>>();

/** Whether other writers are waiting to try this row again. A newcomer then lines up behind them. */
export function isContended(row: () => string): boolean {
  return turns.size > 0 && turns.has(row());
}

/**
 * Runs `attempt` until no row has changed under it, a few times at most. Writers of one process try again in turns,
 * since all but one would otherwise fail in each round. A turn holds no connection.
 */
export async function untilUnchanged<Result>(attempt: (isRetry: boolean) => Promise<Result>): Promise<Result> {
  let endTurn: (() => void) | undefined;
  try {
    for (let count = 1; ; count++) {
      try {
        return await attempt(count > 1);
      } catch (error) {
        if (!(error instanceof RowChanged)) throw error;
        if (count === MOST_ATTEMPTS)
          throw error.refusal ?? new WriteConflictError(`${error.message} It did so ${count} times in a row.`);
        // The rival is in another process by now. At random, or the two would meet again.
        if (endTurn) await pause(FIRST_PAUSE_IN_MILLISECONDS * 2 ** (count - 2) * Math.random());
        else endTurn = await takeTurn(error.row);
      }
    }
  } finally {
    endTurn?.();
  }
}

/** A turn also ends by itself, since its holder may be waiting for a lock that the next in line has. */
async function takeTurn(row: string): Promise<() => void> {
  const previous = turns.get(row);
  let release!: () => void;
  const own = new Promise<void>((resolve) => (release = resolve));
  turns.set(row, own);
  await previous;

  const timer = setTimeout(end, LONGEST_TURN_IN_MILLISECONDS);
  function end(): void {
    clearTimeout(timer);
    if (turns.get(row) === own) turns.delete(row);
    release();
  }
  return end;
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
