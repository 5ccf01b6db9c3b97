import { problem } from '../../errors/problem';
import type { Environment } from '../../plan/environment';
import { targetOf, type BoundField, type Shape } from '../../plan/shape';
import type { Class } from '../../support/objects';
import { TRACED, type Enter, type Rows, type Shortcut, type ValueStep } from '../frame';
import { enterChild } from '../lookups/counterparts';
import type { Run } from '../run';

/** What steps are built with. The phases come in through `entryOf`, since they in turn are made of these steps. */
export interface Planner {
  readonly environment: Environment;
  entryOf(shape: Shape, environment: Environment): Entry;
  /** Lets a plug-in add to, or replace, what phase 1 does with a field before uniqueness. */
  wrap?(field: BoundField, step: ValueStep): ValueStep;
}

/** The functions that validate the objects of a shape. */
export interface Entry {
  readonly enter: Enter;
  /** Made when a list first needs it. `undefined` where rows are entered one by one. */
  rows(): Rows | undefined;
}

export const NOT_AN_OBJECT = problem('invalid.object');

export function shapeFor({ environment: { shapes } }: Planner, target: Class, run: Run): Shape {
  return shapes.forAction(shapes.of(target), run.options.action);
}

export function nestedStep(field: BoundField, planner: Planner): ValueStep {
  const target = targetOf(field)!;
  return (input, frame, key) => {
    const { run } = frame;
    run.checkDepth(frame.depth + 1);
    const shape = shapeFor(planner, target, run);
    const { enter } = planner.entryOf(shape, planner.environment);
    if (frame.instance === undefined) return enter(input, run, frame, key, undefined, frame.mode);
    return enterChild(field, shape, input, frame, key, (instance, mode) =>
      enter(input, run, frame, key, instance, mode),
    );
  };
}

/** Spares the usual nested object, which has no rules, no stored counterpart and no trace, the steps around it. */
export function shortcutOf<Direct>(
  field: BoundField,
  planner: Planner,
  pick: (entry: Entry) => Direct | undefined,
): Shortcut<Direct> | undefined {
  if (field.type.kind !== 'nested' || field.rules.length > 0) return undefined;
  const { environment } = planner;
  // Found on first use, since a class may hold itself.
  let direct: Direct | undefined;
  return ({ run, instance, mode, depth }) => {
    if (
      instance !== undefined ||
      mode & TRACED ||
      run.options.action !== undefined ||
      depth >= environment.limits.maxDepth
    )
      return undefined;
    return (direct ??= pick(planner.entryOf(environment.shapes.of(targetOf(field)!), environment)));
  };
}
