import { NON_FIELD_ERRORS, type Issue, type Path } from '../errors/issue';
import { LimitReached } from '../plan/limit-reached';
import { Problem } from '../errors/problem';
import { shorten } from '../errors/template';
import type { ValidationError } from '../errors/validation-error';
import { targetOf, type BoundField, type Shape } from '../plan/shape';
import { FAILED, type Signal } from '../support/signal';
import type { Frame, Key } from './frame';
import type { Run } from './run';
import { comparePositions } from './scheduler';

/** Where each issue stands in the input. Needed only once rows can overtake each other. */
const positions = (): Map<Issue, number[]> => new Map();

export function addIssue(run: Run, path: Path, problem: Problem, field?: BoundField): Issue {
  const { environment, options } = run;
  const wording = environment.languages.wordingFor(options.locale ?? environment.locale);
  const message = wording.messageFor(problem, field?.errorMessages);
  const issue = { path, code: problem.code, message, params: problem.params };
  if (run.issues === undefined) run.issues = [issue];
  else run.issues.push(issue);
  return issue;
}

export function hasRoomForIssue({ issues, environment }: Run): boolean {
  return issues === undefined || issues.length < environment.limits.maxErrors;
}

/** Records a problem at `key` of a frame, or deeper by `tail`. Without either, it is the frame's as a whole. */
export function report(frame: Frame, key: Key, problem: Problem, field?: BoundField, tail?: Path): Signal {
  const { run } = frame;
  const { limits, wholeKey } = run.environment;
  if (frame.notes?.isFlat) {
    const isFirst = !frame.failed;
    frame.failed = true;
    return isFirst ? report(frame.parent!, frame.key, problem, field) : FAILED;
  }
  const held = heldReportsAt(frame, key);
  if (held !== undefined) {
    if (held.length <= limits.maxErrors) held.push(() => report(frame, key, problem, field, tail));
    return FAILED;
  }
  if (!hasRoomForIssue(run)) throw new LimitReached('maxErrors', limits);

  const path = frame.pathTo(key);
  if (tail !== undefined) path.push(...tail);
  else if (key === undefined) path.push(wholeKey);
  const issue = addIssue(run, path, problem, field);
  if (run.scheduler !== undefined) run.use(positions).set(issue, frame.positionOf(key));
  return FAILED;
}

function heldReportsAt({ notes, parent, key: ownKey }: Frame, key: Key): (() => void)[] | undefined {
  return notes?.held?.get(key) ?? (parent && heldReportsAt(parent, ownKey));
}

/** Records a problem of a field's value. An object, or a list of objects, has its own under `non_field_errors`. */
export function reportOnValue(frame: Frame, key: Key, problem: Problem, field: BoundField | undefined): Signal {
  return report(frame, key, problem, field, field?.holdsObjects ? [frame.run.environment.wholeKey] : undefined);
}

/** Lets a custom message quote the input as `{input}`, unless it is or lies within a field that is never written. */
export function quoting(problem: Problem, input: unknown, frame: Frame, key: Key): Problem {
  const isQuotable = ['string', 'number', 'boolean'].includes(typeof input) && !isSecret(frame, key);
  return problem.withParams({ input: isQuotable ? shorten(String(input)) : '…' });
}

export function isSecret(frame: Frame, key: Key): boolean {
  return (
    frame.fieldAt(key)?.writesOutput === false || (frame.parent !== undefined && isSecret(frame.parent, frame.key))
  );
}

export interface Blame {
  /** The field whose function threw. Missing for a function of the class. */
  field?: BoundField;
  /** Whether a plain message counts against the value as an object would, under `non_field_errors`. */
  isRule?: boolean;
  code?: string;
  message?: string;
}

/** Records what a user function threw. The keys of a thrown map are properties, and become wire names. */
export function reportThrown(frame: Frame, key: Key, error: ValidationError, blame: Blame): Signal {
  const { field } = blame;
  const { shapes, wholeKey } = frame.run.environment;
  const shapeIn = (holder: BoundField | undefined): Shape | undefined => {
    const target = holder && targetOf(holder);
    return holder?.child ? shapeIn(holder.child) : target && shapes.of(target);
  };
  const fallback = { path: [NON_FIELD_ERRORS], code: 'invalid', message: undefined, params: undefined };

  for (const issue of error.issues.length > 0 ? error.issues : [fallback]) {
    const code = issue.code === 'invalid' ? (blame.code ?? issue.code) : issue.code;
    const problem = new Problem(code, code, issue.params, blame.message ?? issue.message);
    const [first, ...deeper] = issue.path;
    if (deeper.length === 0 && (first === NON_FIELD_ERRORS || first === wholeKey)) {
      (blame.isRule ? reportOnValue : report)(frame, key, problem, field);
      continue;
    }
    let shape = field ? shapeIn(field) : frame.shape;
    let named = field;
    const tail = issue.path.map((name) => {
      const inner = typeof name === 'string' ? shape?.declared.get(name) : undefined;
      if (inner) [shape, named] = [shapeIn(inner), inner];
      return inner?.key ?? (name === NON_FIELD_ERRORS ? wholeKey : name);
    });
    report(frame, key, problem, named, tail);
  }
  return FAILED;
}

/** Restores the order of the input. What was found before anything waited is in order, and comes first. */
export function sortIssues(run: Run): void {
  const known = run.peek(positions);
  if (known) run.issues?.sort((left, right) => comparePositions(known.get(left) ?? [], known.get(right) ?? []));
}
