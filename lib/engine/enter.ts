import type { Environment } from '../plan/environment';
import type { Shape } from '../plan/shape';
import { after, Signal } from '../support/signal';
import { Frame, REJECTS_UNKNOWN } from './frame';
import type { Enter } from './nested';
import { Plan } from './plan';
import { generateBody, type Body } from './skeleton';

/** The function that validates one object of a shape. It is built once. */
export function enterOf(shape: Shape, environment: Environment): Enter {
  return (shape.cache.validation ??= buildEnter(shape, environment)) as Enter;
}

function buildEnter(shape: Shape, environment: Environment): Enter {
  const plan = new Plan(shape, { environment, enterOf });
  const { Blank, meta } = shape;
  const walk: Body = (input, run, parent, key, instance, mode, frame) =>
    plan.walk(frame ?? new Frame(run, parent, key, shape, input, instance, mode, new Blank()), 0);
  const body = (environment.compile && generateBody(plan, environment, walk)) || walk;

  const { prepare } = plan;
  const enter: Enter = !prepare
    ? body
    : (input, run, parent, key, instance, mode) => {
        const frame = new Frame(run, parent, key, shape, input, instance, mode, new Blank());
        return after(prepare(input, frame, undefined), (prepared) => {
          if (prepared instanceof Signal) return prepared;
          frame.prepared = prepared;
          return body(prepared, run, parent, key, instance, mode, frame);
        });
      };

  if (meta.unknown === undefined) return enter;
  // The call's option wins over the class's, and that over its parent's.
  const flag = meta.unknown === 'reject' ? REJECTS_UNKNOWN : 0;
  return (input, run, parent, key, instance, mode) =>
    enter(input, run, parent, key, instance, run.options.unknown ? mode : (mode & ~REJECTS_UNKNOWN) | flag);
}
