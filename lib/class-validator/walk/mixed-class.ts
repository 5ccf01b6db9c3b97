import { PARTIAL, type Frame, type ValueStep } from '../../core/engine/frame';
import { allOf } from '../../core/engine/steps/compose';
import type { Planner } from '../../core/engine/steps/planner';
import { ruleStep } from '../../core/engine/steps/user-code';
import { hasContent } from '../../core/engine/steps/value';
import { ObjectSteps } from '../../core/engine/walk';
import { ownFieldsOf, type BoundField, type Shape } from '../../core/plan/shape';
import { defineOwn, setOwn, type Row } from '../../core/support/objects';
import { ABSENT, after, FAILED, Signal } from '../../core/support/signal';
import type { PropertyRules } from '../constraints/property-rules';
import type { Options } from '../options';
import type { Walk } from './plain-class';
import { PropertyCheck } from './property-check';
import type { Sweeper } from './unknown-keys';

/** The constraints that are about there being a value at all. */
const PRESENCE = ['isDefined', 'isNotEmpty'];

/** The walk of a class with decorators of both kinds: the engine's own, with the constraints in phase 1. */
export function mixedWalk(
  shape: Shape,
  planner: Planner,
  rules: ReadonlyMap<string, PropertyRules>,
  checks: readonly PropertyCheck[],
  sweeper: Sweeper,
  options: Options,
): { prepare: ValueStep | undefined; walk: Walk } {
  const wrap: Planner['wrap'] = (field, step) =>
    shape.plugin!.properties.has(field.property)
      ? standInStep(
          field,
          checks.find((check) => check.property === field.property),
        )
      : fieldStep(field, step, rules.get(field.property), options);
  // The builder has applied the transforms of the stand-ins.
  const fields = shape.fields.map((field) =>
    shape.plugin!.properties.has(field.property)
      ? { ...field, transformation: { ...field.transformation, type: undefined, toClass: [] } }
      : field,
  );
  const plan = new ObjectSteps({ ...shape, fields }, { ...planner, wrap });
  const ownNames = ownFieldsOf({ ...shape, fields: [...shape.declared.values()] }).flatMap(({ key, property }) => [
    key,
    property,
  ]);

  return {
    prepare: plan.prepare,
    walk(frame) {
      sweeper.sweep(frame);
      // The other keys have been swept, and the engine must not call them unknown.
      const prepared = frame.prepared as Row;
      frame.prepared = only(ownNames, prepared);
      if (frame.readsInstance) Object.setPrototypeOf(frame.prepared, prepared);
      return plan.walk(frame, 0);
    },
  };
}

function only(keys: string[], input: Row): Row {
  const picked: Row = {};
  for (const key of keys) if (Object.hasOwn(input, key)) setOwn(picked, key, input[key]);
  return picked;
}

/** Phase 1 of a property without a field: the constraints and, if they pass, fieldwise's rules. */
function standInStep(field: BoundField, check: PropertyCheck | undefined): ValueStep {
  const { property, label } = field;
  const rules = allOf(field.rules.filter((rule) => !rule.defer).map((rule) => ruleStep(1, label, rule, field)));
  const hasMoreSteps = field.rules.length + field.uniques.length > 0 || field.hook !== undefined;
  return (_, frame, key) =>
    after(check?.run(frame.data[property], frame), (outcome) => {
      if (outcome === FAILED) return FAILED;
      // The value is in its place already.
      const value = hasMoreSteps ? frame.data[property] : undefined;
      if (value === undefined) return ABSENT;
      return rules && value !== null ? rules(value, frame, key) : value;
    });
}

/** Phase 1 of a fieldwise field, and then the constraints beside it. Like rules, most are spared an empty value. */
function fieldStep(field: BoundField, step: ValueStep, rules: PropertyRules | undefined, options: Options): ValueStep {
  const { property } = field;
  const checkOf = (keeps: (name: string) => boolean): PropertyCheck | undefined =>
    rules &&
    new PropertyCheck(
      { ...rules, constraints: rules.constraints.filter(({ name }) => keeps(name)) },
      field,
      undefined,
      options,
    );
  const [full, presence] = [checkOf(() => true), checkOf((name) => PRESENCE.includes(name))];
  const isLeftOut = (frame: Frame): boolean =>
    (frame.mode & PARTIAL) !== 0 ||
    (frame.notes?.omitted?.includes(field) ?? false) ||
    (Boolean(field.options.createOnly) && frame.instance !== undefined);

  return (input, frame, key) =>
    after(step(input, frame, key), (outcome) => {
      if (outcome instanceof Signal && outcome !== ABSENT) return outcome;
      const value = outcome === ABSENT ? undefined : outcome;
      if (value === undefined) delete frame.data[property];
      else defineOwn(frame.data, property, value);
      if (value === undefined && isLeftOut(frame)) return outcome;
      const check = input !== undefined && value !== undefined && hasContent(field, value) ? full : presence;
      return after(check?.run(value, frame), (verdict) => (verdict === FAILED ? FAILED : outcome));
    });
}
