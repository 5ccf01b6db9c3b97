import { problem } from '../../errors/problem';
import { targetOf, type BoundField, type Shape } from '../../plan/shape';
import type { Class } from '../../support/objects';
import type { ValueStep } from '../frame';
import { storedObjectsAt } from '../stored-objects';
import type { Run } from '../run';
import type { Planner } from './planner';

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
    const { enterChild, enterNewChild } = storedObjectsAt(frame);
    const through = frame.instance === undefined ? enterNewChild : enterChild;
    if (!through) return enter(input, run, frame, key, undefined, frame.mode);
    return through(field, shape, input, frame, key, (instance, mode) => enter(input, run, frame, key, instance, mode));
  };
}
