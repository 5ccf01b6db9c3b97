import { getAttribute, isRecord, type Row } from '../support/objects';
import { fill } from './collections';
import { Frame, type ValueStep } from './frame';
import type { Run } from './run';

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

/**
 * Points each frame at what the hooks of its ancestors left of it. An object that they moved is found by identity, and
 * one that they replaced by its place. The frames of objects that they dropped are left out.
 */
export function withFinalData<Item>(items: Item[], frameOf: (item: Item) => Frame): Item[] {
  const originals = new Set<unknown>(items.map((item) => frameOf(item).data));
  const finals = new Map<Frame, unknown>();
  const members = new Map<unknown, Set<unknown>>();

  function finalOf(frame: Frame): unknown {
    const { parent, key, data } = frame;
    if (parent === undefined) return data;
    if (!finals.has(parent)) finals.set(parent, finalOf(parent));
    const holder = finals.get(parent);
    if (typeof holder !== 'object' || holder === null) return undefined;
    const current = getAttribute(holder, parent.shape ? parent.fieldAt(key)!.property : String(key));
    if (current === data || !Array.isArray(holder)) return current;
    if (!members.has(holder)) members.set(holder, new Set(holder));
    return members.get(holder)!.has(data) ? data : originals.has(current) ? undefined : current;
  }

  const found = items.map((item) => finalOf(frameOf(item)));
  return items.filter((item, index) => {
    if (isRecord(found[index])) frameOf(item).data = found[index] satisfies Row;
    return isRecord(found[index]);
  });
}
