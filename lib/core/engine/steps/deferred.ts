import { fill } from './collections';
import { Frame, type ValueStep } from '../frame';
import type { Run } from '../run';

export interface DeferredWork {
  frame: Frame;
  step: ValueStep;
}

/** The objects that passed phase 4 and have a phase 5, children before their parents. */
export const deferredFrames = (): DeferredWork[] => [];

/** Runs the steps as the rows of one list, so that their look-ups are batched and their promises bounded. */
export function runTogether(run: Run, work: DeferredWork[]): unknown {
  const list = new Frame(run, undefined, undefined, undefined, undefined, undefined, 0, {});
  return fill(list, work, [], (item) => {
    const { frame, step } = item as DeferredWork;
    return step(frame.data, frame, undefined);
  });
}
