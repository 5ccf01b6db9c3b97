import type { Shape } from '../plan/shape';
import { tagOfInstance } from '../plan/unions';
import { toList, type Row } from '../support/objects';
import { sideTable } from '../support/side-table';
import { Frame } from './frame';
import { noteReturned } from './returned-data';
import type { Run } from './run';

const origins = sideTable<Frame>();

/** The frame of a root object or row, or of a matched child, that a successful validation returned. */
export function originOf(data: unknown): Frame | undefined {
  return origins.get(data);
}

/** Remembers, for `save`, which call each object came from and which stored object it updates. */
export function recordOrigins(
  run: Run,
  shape: Shape,
  input: unknown,
  data: unknown,
  mode: number,
  matched: Frame[],
): void {
  for (const frame of matched) record(frame);
  const { many, instance } = run.options;
  noteReturned(run, shape, data);
  const list = many
    ? new Frame(run, undefined, undefined, undefined, undefined, undefined, mode, data as Row, 0)
    : undefined;
  toList<Row>(data as Row).forEach((row, index) => {
    if (origins.get(row)?.run === run) return;
    const origin = list
      ? new Frame(run, list, index, shape, (input as unknown[])[index], undefined, mode, row)
      : new Frame(run, undefined, undefined, shape, input, instance ?? undefined, mode, row);
    record(origin);
  });
}

/** A row of a class that stands for several is saved as the member that it is. */
function record(frame: Frame): void {
  const { run, parent, key, shape, input, instance, mode, data } = frame;
  const union = shape?.union;
  if (!union) return void origins.set(data, frame);
  const member = run.environment.shapes.forCall(union.targets.get(tagOfInstance(union, data)!)!, run.options);
  if (member.isSaveable) record(new Frame(run, parent, key, member, input, instance, mode, data));
}

/** One frame for each row or child that has a stored counterpart, which `save` then updates. */
export const matchedFrames = (): Frame[] => [];
