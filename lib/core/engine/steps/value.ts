import type { ScalarType } from '../../contracts/field';
import type { HintKey } from '../../errors/english';
import { Failure, problem, type Problem } from '../../errors/problem';
import { causeOfRefusal, isUnusual } from '../../fields/formats/diagnosis';
import { formNodeOf } from '../../forms/form-reader';
import type { BoundField } from '../../plan/shape';
import { after, FAILED, Pending, Signal } from '../../support/signal';
import type { Frame, Key, ValueStep } from '../frame';
import { copyJson } from './json';
import type { Planner } from './planner';
import { addIssue, hasRoomForIssue, quoting, report, reportOnValue } from '../report';
import type { Run } from '../run';
import { allOf, trace } from './compose';
import { keepingStoredText } from './stored-text';
import { strictStep } from './strict';
import { callForValue, ruleStep } from './user-code';

export const NULL = problem('null');

/** What a type that is more than a single value brings for validation, so that only its users' bundles have that code. */
export interface Validates {
  /** The conversion of its value. `parts` are the steps of its fields. */
  step(field: BoundField, parts: ValueStep[], planner: Planner): ValueStep;
}

/** Phase 1 for a value that is there: null, conversion, built-in checks, rules. Also serves the items of a list. */
export function valueStep(field: BoundField, planner: Planner): ValueStep {
  const { name } = field.type;
  const allowsNull = field.options.allowNull === true;
  const judgesNull = !allowsNull && field.type.kind === 'composite' && field.type.judgesNull === true;
  const convert = keepingStoredText(field, strictStep(field, conversionOf(field, planner)));
  const inlineRules = field.rules.filter((rule) => !rule.defer);
  const rules = allOf(inlineRules.map((rule) => ruleStep(1, field.label, rule, field)));

  function check(converted: unknown, input: unknown, frame: Frame, key: Key): unknown {
    if (converted instanceof Pending) return converted.chain((late) => check(late, input, frame, key));
    if (converted instanceof Failure) reportFailure(converted, input, field, frame, key);
    trace(1, name, converted instanceof Signal ? FAILED : converted, frame, key);
    if (!(converted instanceof Signal))
      return rules && hasContent(field, converted) ? rules(converted, frame, key) : converted;
    // Rules see a value that is merely out of bounds, but never a malformed one.
    const outOfBounds = converted instanceof Failure ? converted.value : undefined;
    return rules && outOfBounds !== undefined ? after(rules(outOfBounds, frame, key), () => FAILED) : FAILED;
  }

  return (input, frame, key) => {
    if (input === null ? !judgesNull : input === undefined)
      return trace(1, name, allowsNull ? null : report(frame, key, NULL, field), frame, key);
    const converted = convert(input, frame, key);
    return rules === undefined && !(converted instanceof Signal)
      ? trace(1, name, converted, frame, key)
      : check(converted, input, frame, key);
  };
}

/** Rules are spared `null` and blank text. */
export function hasContent({ type }: BoundField, value: unknown): boolean {
  return value !== null && !(value === '' && type.kind === 'scalar' && type.blank === 'skips-rules');
}

export function reportFailure(
  { problems }: Failure,
  input: unknown,
  field: BoundField,
  frame: Frame,
  key: Key,
): Signal {
  for (const found of problems) {
    const hinted = withCause(found, input, field, frame.input, frame.run);
    reportOnValue(frame, key, found.quotesInput ? quoting(hinted, input, frame, key) : hinted, field);
  }
  return FAILED;
}

/** `reportFailure` for a field of the root object, without a frame. Gives the message, or `undefined` if a frame is needed. */
export function reportAtRoot(
  { problems }: Failure,
  input: unknown,
  field: BoundField,
  root: unknown,
  run: Run,
): string | undefined {
  const found = problems[0];
  if (problems.length > 1 || found.quotesInput || !hasRoomForIssue(run)) return undefined;
  return addIssue(run, [field.key], withCause(found, input, field, root, run), field).message;
}

/** `holder` is the input of the object that has the value. */
function withCause(found: Problem, input: unknown, field: BoundField, holder: unknown, run: Run): Problem {
  const hint = isMalformed(found) ? hintFor(input, field, holder, run) : undefined;
  return hint ? found.withHint(hint) : found;
}

/** Whether a problem says no more than that the value is not of its field's kind. */
function isMalformed({ code, hint }: Problem): boolean {
  return hint === undefined && (code === 'invalid' || code === 'invalid_choice');
}

/** Finds the cause by trying the field on mended text. A user's own field is spared that, since it runs just once. */
function hintFor(input: unknown, { type }: BoundField, holder: unknown, run: Run): HintKey | undefined {
  if (type.kind !== 'scalar' || type.mayWait) return undefined;
  const inForm = formNodeOf(holder) !== undefined;
  if (typeof input === 'string' && !inForm && !isUnusual(input)) return undefined;
  const accepts = (value: unknown): boolean => {
    const parsed = type.parse(type.isList ? [value] : value, run.environment);
    return !(parsed instanceof Failure && parsed.problems.some(isMalformed));
  };
  const text: unknown = type.isList && Array.isArray(input) ? input.find((item) => !accepts(item)) : input;
  if (typeof text !== 'string') return undefined;
  return causeOfRefusal(text, accepts, inForm);
}

/** Gives the value, a `Failure` that is still to be reported, or `FAILED` if its parts have reported theirs. */
function conversionOf(field: BoundField, planner: Planner): ValueStep {
  const { type } = field;
  if (type.kind === 'scalar') return scalarStep(field, type, planner);
  if (!('step' in type)) return (input, frame) => copyJson(input, frame.run, frame.depth);
  const parts = field.parts.map((part) => valueStep(part, planner));
  return (type as Validates).step(field, parts, planner);
}

function scalarStep(field: BoundField, type: ScalarType, { environment }: Planner): ValueStep {
  const { parse, isList, forStore } = type;
  if (type.mayWait) return callForValue(`${field.label}: ${type.name}`, (input) => parse(input, environment), field);
  return (input, frame) => {
    if (isList && Array.isArray(input)) frame.run.countItems(input.length);
    const store = forStore && frame.run.store;
    const own = (store && forStore(store)) ?? type;
    return own.parseOwn && frame.readsInstance ? own.parseOwn(input, environment) : own.parse(input, environment);
  };
}
