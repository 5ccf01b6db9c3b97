import type { BoundField, BoundRule, BoundUnique, Shape } from '../plan/shape';
import { getOwn } from '../support/objects';
import { ABSENT, FAILED } from '../support/signal';
import type { Frame, ValueStep } from './frame';
import { immutableStep } from './steps/create-only';
import { presenceStep, readerOf, transformStep } from './steps/input';
import type { Planner } from './steps/planner';
import { allOf, pipe, type Phase } from './steps/compose';
import { requiredIfStep } from './steps/required-if';
import { fieldHookStep, isRuleClass, objectHookStep, prepareStep, ruleStep } from './steps/user-code';
import { hasContent, valueStep } from './steps/value';

/** What runs for one object, in this order. `pipe` stops at the first failure; `allOf` keeps the errors of all. */
export interface Phases {
  prepare: ValueStep | undefined;
  fields: { field: BoundField; step: ValueStep }[];
  object: ValueStep | undefined;
  deferred: ValueStep | undefined;
  /** The functions of the class's rules, where `object` does nothing but call them. */
  plainRules: object[] | undefined;
}

/** A uniqueness rule brings its own step, so that only its users' bundles have that code. */
export interface MakesUniqueStep {
  makeStep(this: void, phase: Phase, shape: Shape, rule: BoundUnique, field?: BoundField): ValueStep;
}

export function phasesOf(shape: Shape, planner: Planner): Phases {
  const inputs = shape.fields.filter((field) => field.readsInput);
  const wrap = (field: BoundField, step: ValueStep): ValueStep => planner.wrap?.(field, step) ?? step;
  const classRules = (phase: Phase, defer: boolean): ValueStep[] =>
    shape.rules
      .filter((rule) => Boolean(rule.defer) === defer)
      .map((rule) => ifFieldsPassed(rule, ruleStep(phase, shape.dto.name, rule)));
  const conditions = inputs.flatMap((field) => requiredIfStep(shape, field) ?? []);
  const functions = shape.rules.filter(({ defer }) => !defer).map(({ rule }) => rule);
  const hasOnlyRules = conditions.length === 0 && shape.together.length === 0 && !shape.hook;

  return {
    plainRules: hasOnlyRules && !functions.some(isRuleClass) ? functions : undefined,

    // 0. prepare
    prepare: pipe(transformStep(shape), prepareStep(shape)),

    fields: inputs.map((field) => ({
      field,
      step: pipe(
        // 1. field: presence, conversion, built-in checks and rules, and then uniqueness
        wrap(field, presenceStep(field, pipe(valueStep(field, planner), immutableStep(field, !field.hook)))),
        uniques(1, shape, field),
        // 2. field hook, and uniqueness again if that changed the value
        fieldHookStep(shape, field),
        field.hook && immutableStep(field, true),
        field.hook && uniques(2, shape, field),
      ),
    })),

    object: pipe(
      // 1, once all fields are known: those that are required only sometimes
      ...conditions,
      // 3. object rules, and then composite uniqueness
      allOf(classRules(3, false)),
      shape.together.length > 0 || shape.hook ? stopIfAFieldFailed : undefined,
      uniques(3, shape),
      // 4. object hook
      objectHookStep(shape),
    ),

    // 5. deferred rules, in the same order, with the uniqueness checks whose values have changed since
    deferred: allOf([
      ...inputs.map((field) => deferredFieldStep(shape, field)),
      pipe(allOf(classRules(5, true)), uniques(5, shape)),
    ]),
  };
}

/** Whether the class has nothing for phase 5, and no code that could change a value after its uniqueness check. */
export function checksOnce({ fields, rules, together, hook, plugin }: Shape): boolean {
  const isDeferred = ({ defer }: BoundRule | BoundUnique): boolean => Boolean(defer);
  const isPlain = (field: BoundField): boolean =>
    !field.hook &&
    !field.options.requiredIf &&
    !field.holdsObjects &&
    ![...field.rules, ...field.uniques].some(isDeferred);
  return !hook && !plugin && rules.length === 0 && !together.some(isDeferred) && fields.every(isPlain);
}

/** The uniqueness checks of a field, or of the class. Before phase 5, only those that are not deferred. */
export function uniques(phase: Phase, shape: Shape, field?: BoundField): ValueStep | undefined {
  const rules = (field ? field.uniques : shape.together).filter((rule) => phase === 5 || !rule.defer);
  return allOf(rules.map((rule) => (rule as BoundUnique & MakesUniqueStep).makeStep(phase, shape, rule, field)));
}

/** A class rule needs the fields that it `requires`, or else all of them. */
function ifFieldsPassed({ requires }: BoundRule, step: ValueStep): ValueStep {
  const hasItsFields = (frame: Frame): boolean =>
    requires !== undefined && !requires.some((property) => frame.notes?.failedProperties?.includes(property));
  return (data, frame, key) => (!frame.failed || hasItsFields(frame) ? step(data, frame, key) : data);
}

const stopIfAFieldFailed: ValueStep = (data, frame) => (frame.failed ? FAILED : data);

function deferredFieldStep(shape: Shape, field: BoundField): ValueStep | undefined {
  const rules = allOf(field.rules.filter((rule) => rule.defer).map((rule) => ruleStep(5, field.label, rule, field)));
  const read = readerOf(shape, field);
  // Like inline rules, deferred ones are spared defaults, null and blanks.
  const isSubmitted = (frame: Frame): boolean =>
    !field.makeDefault || read(frame.prepared as never, frame.readsInstance) !== undefined;
  const step = pipe(
    rules &&
      ((value, frame, key) => (hasContent(field, value) && isSubmitted(frame) ? rules(value, frame, key) : value)),
    uniques(5, shape, field),
  );
  return (
    step &&
    ((_, frame) => {
      const value = getOwn(frame.data, field.property);
      return value === undefined ? ABSENT : step(value, frame, field.key);
    })
  );
}
