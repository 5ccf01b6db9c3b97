import type { ValueStep, Enter, Frame, Key } from '../../core/engine/frame';
import { storedObjectsAt } from '../../core/engine/stored-objects';
import { report } from '../../core/engine/report';
import type { Run } from '../../core/engine/run';
import { fill } from '../../core/engine/steps/collections';
import type { Planner } from '../../core/engine/steps/planner';
import type { BoundField, Shape } from '../../core/plan/shape';
import { isPlainObject, type Class, type Row } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import { itemsOf } from '../constraints/constraint';
import { constraintProblem, problemMaker } from '../constraints/messages';
import type { PropertyRules } from '../constraints/property-rules';
import type { Options } from '../options';
import { transformsOf } from '../transform/metadata';
import { inputOf } from '../transform/field-previews';
import { isSkipped, type Check } from './property-check';
import { sweepUnknown } from './unknown-keys';

/** Like `Enter`, for an object that this run has built from `input`, and may change. */
export type EnterBuilt = (
  object: Row,
  input: Row,
  run: Run,
  parent: Frame | undefined,
  key: Key,
  instance: object | undefined,
  mode: number,
) => unknown;

/** The `Enter` of a class with class-validator's decorators. */
export type PluginEnter = Enter & { built: EnterBuilt };

interface Target {
  readonly prototype: unknown;
  readonly shape: Shape;
  readonly enter: Enter & Partial<PluginEnter>;
}

/** `@ValidateNested`: each object is checked as the class that it turns out to be an instance of. */
export function nestedCheck(
  dto: Class,
  rules: PropertyRules,
  field: BoundField,
  planner: Planner,
  options: Options,
): Check {
  const { property, takesList } = rules;
  const { message, target: declaredBy, constraints } = rules.nested!;
  const context: unknown = rules.nested!.context;
  const { environment } = planner;
  const { shapes } = environment;
  const NOT_AN_OBJECT = constraintProblem('nestedValidation', `nested property ${property} must be an object`, context);
  const word = problemMaker('nestedValidation', rules.nested!);
  // What a @Transform function returns may be part of the input or shared between calls, so it must not be changed.
  const isTransformed = transformsOf(dto, property, options.transformOptions).length > 0;
  let last: Target | undefined;

  function targetFor(value: object, { options: { action } }: Run): Target | undefined {
    const prototype = Object.getPrototypeOf(value) as { constructor: Class };
    if (last?.prototype === prototype && action === undefined) return last;
    if (isPlainObject(value) || !shapes.isDto(prototype.constructor)) return undefined;
    const shape = shapes.forAction(shapes.of(prototype.constructor), action);
    const target = { prototype, shape, enter: planner.entryOf(shape, environment).enter };
    return action === undefined ? (last = target) : target;
  }

  function checkObject(value: unknown, frame: Frame, key: Key, isOurs: boolean): unknown {
    if (value === undefined || isSkipped(value, options)) return value;
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) {
      const args = { targetName: 'Function', property, object: declaredBy as object, value, constraints };
      return report(frame, key, word(message, args), field);
    }
    if (itemsOf(value)) return report(frame, key, NOT_AN_OBJECT, field);
    const { run } = frame;
    run.checkDepth(frame.depth + 1);
    const target = targetFor(value, run);
    if (!target) return sweepUnknown(value as Row, frame, key, options);

    const input = inputOf(value as Row, run) ?? (isOurs ? (value as Row) : undefined);
    if (frame.instance === undefined)
      return enterTarget(target, value as Row, input, frame, key, undefined, frame.mode);
    return storedObjectsAt(frame).enterChild(field, target.shape, input ?? value, frame, key, (instance, mode) =>
      enterTarget(target, value as Row, input, frame, key, instance, mode),
    );
  }

  const checkOurs: ValueStep = (value, frame, key) => checkObject(value, frame, key, true);
  const checkTheirs: ValueStep = (value, frame, key) => checkObject(value, frame, key, false);

  function checkCollection(value: unknown, items: unknown[], frame: Frame, isOurs: boolean): unknown {
    if (!isOurs) frame.run.countItems(items.length);
    const values = isOurs ? items : items.slice();
    const list = frame.openCollection(property, values, false);
    const step = isOurs ? checkOurs : checkTheirs;
    if (Array.isArray(value)) return fill(list, values, values, step);
    if (value instanceof Set)
      return after(fill(list, values, values, step), (done) => (done instanceof Signal ? done : new Set(values)));

    const keys = [...(value as Map<unknown, unknown>).keys()];
    const names = (list.note().keys = keys.map(String));
    return after(
      fill(list, values, values, (item, _, index) => step(item, list, names[index as number])),
      (done) => (done instanceof Signal ? done : new Map(keys.map((key, index) => [key, values[index]]))),
    );
  }

  return (value, frame) => {
    const isOurs = !isTransformed && (frame.input === frame.data || !frame.readsInstance);
    const items = takesList || !Array.isArray(value) ? itemsOf(value) : undefined;
    const checked = items ? checkCollection(value, items, frame, isOurs) : checkObject(value, frame, property, isOurs);
    return checked === value ? undefined : putBack(checked, frame, property);
  };
}

/** `input` is missing for an instance that is not this run's own, which is then copied. */
function enterTarget(
  { enter }: Target,
  object: Row,
  input: Row | undefined,
  frame: Frame,
  key: Key,
  instance: object | undefined,
  mode: number,
): unknown {
  return input && enter.built
    ? enter.built(object, input, frame.run, frame, key, instance, mode)
    : enter(input ?? object, frame.run, frame, key, instance, mode);
}

function putBack(checked: unknown, frame: Frame, property: string): unknown {
  return after(checked, (value) => {
    if (value instanceof Signal) return value;
    // A getter keeps what it has, and a promise stays one.
    const isPromised = frame.data[property] instanceof Promise;
    Reflect.set(frame.data, property, isPromised ? Promise.resolve(value) : value);
    return undefined;
  });
}
