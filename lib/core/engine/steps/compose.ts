import type { TraceEvent } from '../../contracts/settings';
import { after, FAILED, Pending, Signal } from '../../support/signal';
import { TRACED, type Frame, type Key, type ValueStep } from '../frame';

export type Phase = TraceEvent['phase'];

/** Feeds each step the value of the one before, until one returns a signal. */
export function pipe(first: ValueStep, ...rest: (ValueStep | undefined)[]): ValueStep;
export function pipe(...steps: (ValueStep | undefined)[]): ValueStep | undefined;
export function pipe(...steps: (ValueStep | undefined)[]): ValueStep | undefined {
  return steps.reduce((before, step) => {
    if (!before || !step) return before ?? step;
    return (input, frame, key) => {
      const value = before(input, frame, key);
      if (!(value instanceof Signal)) return step(value, frame, key);
      return value instanceof Pending ? stepLater(value, step, frame, key) : value;
    };
  }, undefined);
}

function stepLater(pending: Pending, step: ValueStep, frame: Frame, key: Key): Pending {
  return pending.chain((value) => (value instanceof Signal ? value : step(value, frame, key)));
}

/** Shows the same value to each check in turn, and keeps the errors of all. */
export function allOf(steps: (ValueStep | undefined)[]): ValueStep | undefined {
  const checks = steps.filter((step) => step !== undefined);
  function from(start: number, hasFailed: boolean, value: unknown, frame: Frame, key: Key): unknown {
    let failed = hasFailed;
    for (let index = start; index < checks.length; index++) {
      const outcome = checks[index](value, frame, key);
      if (outcome instanceof Pending)
        return outcome.chain((late) => from(index + 1, failed || late === FAILED, value, frame, key));
      failed ||= outcome === FAILED;
    }
    return failed ? FAILED : value;
  }
  return checks.length <= 1 ? checks[0] : (value, frame, key) => from(0, false, value, frame, key);
}

/** Tells the call's `trace` how a step went. */
export function trace(phase: Phase, rule: string, result: unknown, frame: Frame, key: Key): unknown {
  return (frame.mode & TRACED) === 0 ? result : traceOnceSettled(phase, rule, result, frame, key);
}

function traceOnceSettled(phase: Phase, rule: string, result: unknown, frame: Frame, key: Key): unknown {
  return after(result, (value) => {
    frame.run.options.trace?.({
      phase,
      path: frame.pathTo(key),
      rule,
      outcome: value === FAILED ? 'failed' : 'passed',
    });
    return value;
  });
}
