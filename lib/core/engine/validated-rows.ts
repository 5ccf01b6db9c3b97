import type { Shape } from '../plan/shape';
import { tagOfInstance } from '../plan/unions';
import { isRecord, toList, type Row } from '../support/objects';
import { Frame } from './frame';
import { noteReturned } from './returned-data';
import type { Run } from './run';

/** Returns the object that it is given, so that a subclass puts its private field on that object. */
class Stamp {
  constructor(object: object) {
    return object;
  }
}

/** Serves as a `WeakMap` from data to its frame. In a real one, each frame leads back to every key, which slows the collector. */
class Origin extends Stamp {
  #frame: Frame | undefined;

  static get(data: unknown): Frame | undefined {
    return isRecord(data) && #frame in data ? data.#frame : sealedOrigins.get(data as object);
  }

  static set(data: object, frame: Frame): void {
    if (#frame in data) data.#frame = frame;
    else if (isRecord(data) && Object.isExtensible(data)) new Origin(data).#frame = frame;
    else sealedOrigins.set(data, frame);
  }
}

const sealedOrigins = new WeakMap<object, Frame>();

/** The frame of a root object or row, or of a matched child, that a successful validation returned. */
export function originOf(data: unknown): Frame | undefined {
  return Origin.get(data);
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
    if (Origin.get(row)?.run === run) return;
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
  if (!union) return Origin.set(data, frame);
  const member = run.environment.shapes.forCall(union.targets.get(tagOfInstance(union, data)!)!, run.options);
  if (member.isSaveable) record(new Frame(run, parent, key, member, input, instance, mode, data));
}

/** One frame for each row or child that has a stored counterpart, which `save` then updates. */
export const matchedFrames = (): Frame[] => [];
