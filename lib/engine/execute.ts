import type { CallOptions, ValidationResult } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { toErrorMap } from '../errors/issue';
import { Halt } from '../errors/halt';
import { problem } from '../errors/problem';
import { sizeBounds } from '../fields/bounds';
import { FormReader, isFormContainer } from '../forms/form-reader';
import type { Shape } from '../plan/shape';
import type { Row } from '../support/objects';
import { after, FAILED, Pending } from '../support/signal';
import { fill } from './steps/collections';
import { enterRow, matchedFrames } from './lookups/counterparts';
import { deferredFrames, runTogether } from './steps/deferred';
import { entryOf } from './shape-entry';
import { followHooks } from './follow-hooks';
import { Frame, PARTIAL, REJECTS_UNKNOWN, rowNumbers, TRACED, type ValueStep } from './frame';
import { recordOrigins } from './validated-rows';
import { addIssue, report, sortIssues } from './report';
import type { Run } from './run';
import { NULL } from './steps/value';

export type Result = ValidationResult<unknown>;

const NO_ERRORS = Object.freeze({});
const NO_ISSUES = Object.freeze([]);
const NOT_A_LIST = problem('not_a_list');

/** Validates one input. The result is a promise only if something had to wait for one. */
export function execute(run: Run, shape: Shape, given: unknown): Result | Promise<Result> {
  const { options, environment } = run;
  const mode = modeOf(options, environment.rejectsUnknown);
  let outcome: unknown;
  try {
    // One object that is a form container is noticed on entry, where the test is cheaper.
    const input = options.form || (options.many && isFormContainer(given)) ? readForm(run, shape, given) : given;
    outcome =
      options.many || input === null || input === undefined
        ? enterUnusual(run, shape, input, mode)
        : entryOf(shape, environment).enter(
            input,
            run,
            undefined,
            undefined,
            options.instance ?? undefined,
            mode,
            undefined,
          );
    if (run.hasState || shape.isSaveable) outcome = conclude(outcome, run, shape, input, mode);
  } catch (error) {
    return stopped(run, error);
  }
  return outcome instanceof Pending ? drive(run, outcome) : resultOf(run, outcome);
}

function modeOf({ partial, unknown, trace }: CallOptions, rejectsUnknown: boolean): number {
  const rejects = unknown === undefined ? rejectsUnknown : unknown === 'reject';
  return (partial ? PARTIAL : 0) | (rejects ? REJECTS_UNKNOWN : 0) | (trace ? TRACED : 0);
}

function readForm(run: Run, shape: Shape, form: unknown): unknown {
  const reader = new FormReader(run.environment, run.options.action);
  const input = reader.read(form, shape, Boolean(run.options.many));
  if (reader.rowNumbers) run.use(rowNumbers).ofRows = reader.rowNumbers;
  return input;
}

/** A list of rows, or no input at all. */
function enterUnusual(run: Run, shape: Shape, input: unknown, mode: number): unknown {
  const { instance, minLength, maxLength, allowEmpty } = run.options;
  if (!Array.isArray(input)) {
    addIssue(run, [run.environment.wholeKey], input === null || input === undefined ? NULL : NOT_A_LIST);
    return FAILED;
  }
  if (instance && !Array.isArray(instance)) {
    throw new DefinitionError(`${shape.dto.name}: with many, pass a list of stored objects as the instance.`);
  }
  const refused =
    (minLength ?? maxLength ?? allowEmpty) === undefined
      ? undefined
      : sizeBounds(run.options, true).before(input.length);
  if (refused) {
    addIssue(run, [run.environment.wholeKey], refused.problems[0]);
    return FAILED;
  }
  run.countItems(input.length);
  const entry = entryOf(shape, run.environment);
  const { enter } = entry;
  const rows = new Array<unknown>(input.length);
  const list = new Frame(run, undefined, undefined, undefined, undefined, undefined, mode, rows as unknown as Row, 0);
  const step: ValueStep = (row, _, index) => {
    if (row === null || row === undefined) return report(list, index, NULL);
    if (!instance) return enter(row, run, list, index, undefined, mode);
    return enterRow(shape, row, list, index, (stored, rowMode) => enter(row, run, list, index, stored, rowMode));
  };
  return fill(list, input, rows, step, instance ? undefined : entry.rows());
}

/** Phase 5, if the whole input has passed so far. */
function conclude(outcome: unknown, run: Run, shape: Shape, input: unknown, mode: number): unknown {
  return after(outcome, (data) => {
    if (run.issues) return FAILED;
    const [work, matched] = [run.peek(deferredFrames) ?? [], run.peek(matchedFrames) ?? []];
    const dropped = followHooks([...work.map(({ frame }) => frame), ...matched]);
    const isKept = (frame: Frame): boolean => !dropped.has(frame);
    return after(
      runTogether(
        run,
        work.filter(({ frame }) => isKept(frame)),
      ),
      () => {
        if (!run.issues && shape.isSaveable) recordOrigins(run, shape, input, data, mode, matched.filter(isKept));
        return data;
      },
    );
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
  if (run.issues === undefined) return { valid: true, data, errors: NO_ERRORS, issues: NO_ISSUES };
  sortIssues(run);
  return failedResult(run);
}

function stopped(run: Run, error: unknown): Result {
  if (!(error instanceof Halt)) throw error;
  sortIssues(run);
  addIssue(run, [...(error.row === undefined ? [] : [error.row]), run.environment.wholeKey], error.problem);
  return failedResult(run);
}

function failedResult({ issues, environment }: Run): Result {
  return { valid: false, errors: toErrorMap(issues!, environment.wholeKey), issues: issues! };
}
