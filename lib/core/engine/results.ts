import type { ValidationResult } from '../contracts/settings';
import { Halt } from '../errors/halt';
import { toErrorMap } from '../errors/issue';
import type { Shape } from '../plan/shape';
import { after, FAILED, Pending } from '../support/signal';
import { followHooks } from './follow-hooks';
import type { Frame } from './frame';
import { addIssue, sortIssues } from './report';
import type { Run } from './run';
import { deferredFrames, runTogether } from './steps/deferred';
import { matchedFrames, recordOrigins } from './validated-rows';

export type Result = ValidationResult<unknown>;

const NO_ERRORS = Object.freeze({});
const NO_ISSUES = Object.freeze([]);

export function passed(data: unknown): Result {
  return { valid: true, data, errors: NO_ERRORS, issues: NO_ISSUES };
}

/** Makes the result of the whole input's outcome. It is a promise only if something had to wait for one. */
export function conclude(
  run: Run,
  outcome: unknown,
  shape: Shape,
  input: unknown,
  mode: number,
): Result | Promise<Result> {
  if (!run.hasState && !shape.isSaveable) return resultOf(run, outcome);
  let data: unknown;
  try {
    data = afterDeferred(outcome, run, shape, input, mode);
  } catch (error) {
    return stopped(run, error);
  }
  return data instanceof Pending ? drive(run, data) : resultOf(run, data);
}

/** Phase 5, if the whole input has passed so far. */
function afterDeferred(outcome: unknown, run: Run, shape: Shape, input: unknown, mode: number): unknown {
  return after(outcome, (data) => {
    if (run.issues) return FAILED;
    const [work, matched] = [run.peek(deferredFrames) ?? [], run.peek(matchedFrames) ?? []];
    const dropped = followHooks([...work.map(({ frame }) => frame), ...matched]);
    const isKept = (frame: Frame): boolean => !dropped.has(frame);
    const remaining = work.filter(({ frame }) => isKept(frame));
    return after(runTogether(run, remaining), () => {
      if (!run.issues && shape.isSaveable) recordOrigins(run, shape, input, data, mode, matched.filter(isKept));
      return data;
    });
  });
}

/** Runs the scheduler until `pending` has settled. */
export function drive(run: Run, pending: Pending): Result | Promise<Result> {
  let data: unknown = pending;
  pending.listener = (settled) => (data = settled);
  const scheduler = run.schedule();
  try {
    scheduler.advance();
  } catch (error) {
    return stopped(run, error);
  }
  if (data !== pending) return resultOf(run, data);
  return scheduler.finish().then(
    () => resultOf(run, data),
    (error) => stopped(run, error),
  );
}

export function resultOf(run: Run, data: unknown): Result {
  if (run.issues === undefined) return passed(data);
  sortIssues(run);
  return refused(run);
}

/** The result of a call that a limit has ended. Any other exception goes on. */
export function stopped(run: Run, error: unknown): Result {
  if (!(error instanceof Halt)) throw error;
  sortIssues(run);
  addIssue(run, [...(error.row === undefined ? [] : [error.row]), run.environment.wholeKey], error.problem);
  return refused(run);
}

export function refused({ issues, environment }: Run, errors = toErrorMap(issues!, environment.wholeKey)): Result {
  return { valid: false, errors, issues: issues! };
}
