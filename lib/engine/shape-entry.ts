import { FormReader, isFormContainer } from '../forms/form-reader';
import type { Environment } from '../plan/environment';
import type { Shape } from '../plan/shape';
import { after, Signal } from '../support/signal';
import { Frame, REJECTS_UNKNOWN, type Enter, type Rows } from './frame';
import type { Entry } from './steps/nested';
import { unionEntry } from './steps/union';
import { Plan } from './walk';
import { generateEnter, generateRows } from './generated/skeleton';

export function entryOf(shape: Shape, environment: Environment): Entry {
  return (shape.cache.validation ??= buildEntry(shape, environment)) as Entry;
}

function buildEntry(shape: Shape, environment: Environment): Entry {
  const planner = { environment, entryOf };
  if (shape.union) return { enter: unionEntry(shape, planner), rows: () => undefined };
  if (shape.plugin) return { enter: shape.plugin.enter(shape, planner) as Enter, rows: () => undefined };
  const plan = new Plan(shape, planner);
  const { Blank, meta } = shape;
  const { prepare } = plan;

  const open = (...[given, run, parent, key, instance, mode]: Parameters<Enter>): Frame => {
    const input = isFormContainer(given)
      ? new FormReader(environment, run.options.action).read(given, shape, false)
      : given;
    return new Frame(run, parent, key, shape, input, instance, mode, new Blank());
  };
  const walk: Enter = (input, run, parent, key, instance, mode, frame) =>
    plan.walk(frame ?? open(input, run, parent, key, instance, mode), 0);
  const body = (environment.compile && generateEnter(plan, environment, walk)) || walk;

  const prepared: Enter = !prepare
    ? body
    : (given, run, parent, key, instance, mode) => {
        const frame = open(given, run, parent, key, instance, mode);
        return after(prepare(frame.input, frame, undefined), (input) => {
          if (input instanceof Signal) return input;
          frame.prepared = input;
          return body(input, run, parent, key, instance, mode, frame);
        });
      };

  // The call's `unknown` wins over the class's, and that over its parent's.
  const flag = meta.unknown === 'reject' ? REJECTS_UNKNOWN : 0;
  const enter: Enter =
    meta.unknown === undefined
      ? prepared
      : (input, run, parent, key, instance, mode) =>
          prepared(input, run, parent, key, instance, run.options.unknown ? mode : (mode & ~REJECTS_UNKNOWN) | flag);

  let rows: Rows | undefined;
  return {
    enter,
    rows: () => (enter === body && body !== walk ? (rows ??= generateRows(plan, environment, walk)) : undefined),
  };
}
