import type { Store } from '../../core/contracts/store';
import { Frame, rowNumbers } from '../../core/engine/frame';
import { quoting, report } from '../../core/engine/report';
import { resultOf } from '../../core/engine/results';
import { Run } from '../../core/engine/run';
import { problem, type Problem } from '../../core/errors/problem';
import { errorFor, type ValidationError } from '../../core/errors/validation-error';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate } from '../../core/support/objects';

/** The error for one row of a save, or for one of its fields. */
export function refusalOf(
  frame: Frame,
  store: Store,
  reason: Parameters<typeof problem>[0] | Problem,
  field?: BoundField,
): ValidationError {
  const run = runLike(frame.run, store);
  const found = typeof reason === 'string' ? problem(reason) : reason;
  const moved = moveTo(run, frame);
  report(moved, field?.key, found.quotesInput ? quoting(found, undefined, moved, field?.key) : found, field);
  return errorFor(resultOf(run, undefined));
}

/** A copy of a frame and its ancestors that belongs to another run, and has checked nothing yet. */
export function moveTo(run: Run, frame: Frame, moved = new Map<Frame, Frame>()): Frame {
  return getOrCreate(moved, frame, () => {
    const { parent, key, shape, input, instance, mode, data, notes } = frame;
    const copy = new Frame(run, parent && moveTo(run, parent, moved), key, shape, input, instance, mode, data);
    copy.notes = notes && { ...notes, checked: undefined };
    return copy;
  });
}

/** A run with the same options that has found nothing yet. */
export function runLike(first: Run, store: Store): Run {
  const run = new Run(first.environment, { ...first.options, store, trace: undefined }, false);
  Object.assign(run.use(rowNumbers), first.peek(rowNumbers));
  return run;
}
