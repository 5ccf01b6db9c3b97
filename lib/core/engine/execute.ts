import type { CallOptions } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { problem } from '../errors/problem';
import { sizeBounds } from '../fields/bounds';
import { FormReader, isFormContainer } from '../forms/form-reader';
import { NO_OPTIONS, type Environment } from '../plan/environment';
import type { Shape } from '../plan/shape';
import type { Row } from '../support/objects';
import { FAILED } from '../support/signal';
import { Frame, PARTIAL, REJECTS_UNKNOWN, rowNumbers, TRACED, type ValueStep } from './frame';
import { addIssue, report } from './report';
import { conclude, stopped, type Result } from './results';
import { Run } from './run';
import { entryOf } from './shape-entry';
import { fill } from './steps/collections';
import { NULL } from './steps/value';
import { storedObjectsAt } from './stored-objects';

const NOT_A_LIST = problem('not_a_list');

/** Validates one input. The result is a promise only if something had to wait for one. */
export function execute(
  environment: Environment,
  shape: Shape,
  input: unknown,
  options: CallOptions,
  isSync: boolean,
): Result | Promise<Result> {
  if (options !== NO_OPTIONS || input === null || input === undefined)
    return executeWithOptions(environment, shape, input, options, isSync);
  return entryOf(shape, environment).start(input, options, isSync, environment.rejectsUnknown ? REJECTS_UNKNOWN : 0);
}

function executeWithOptions(
  environment: Environment,
  shape: Shape,
  given: unknown,
  options: CallOptions,
  isSync: boolean,
): Result | Promise<Result> {
  const { form, many, instance, trace } = options;
  const mode = modeOf(options, environment.rejectsUnknown);
  if (!(form || many || instance || trace) && given !== null && given !== undefined)
    return entryOf(shape, environment).start(given, options, isSync, mode);

  const run = new Run(environment, options, isSync);
  let input: unknown;
  let outcome: unknown;
  try {
    // A single `FormData` or `URLSearchParams` is recognised later, in `enter`, where the test is cheaper.
    input = form || (many && isFormContainer(given)) ? readForm(run, shape, given) : given;
    outcome =
      many || input === null || input === undefined
        ? enterUnusual(run, shape, input, mode)
        : entryOf(shape, environment).enter(input, run, undefined, undefined, instance ?? undefined, mode, undefined);
  } catch (error) {
    return stopped(run, error);
  }
  return conclude(run, outcome, shape, input, mode);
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
  const rows = new Array<unknown>(input.length);
  const list = new Frame(run, undefined, undefined, undefined, undefined, undefined, mode, rows as unknown as Row, 0);
  const { enterRow } = storedObjectsAt(list, shape);
  const step: ValueStep = (row, _, index) => {
    if (row === null || row === undefined) return report(list, index, NULL);
    const { enter } = entry;
    if (!instance) return enter(row, run, list, index, undefined, mode);
    return enterRow(shape, row, list, index, (stored, rowMode) => enter(row, run, list, index, stored, rowMode));
  };
  const fillRows = instance || mode & TRACED ? undefined : entry.rows;
  return (fillRows ?? fill)(list, input, rows, step);
}
