import type { Context, Info } from '../contracts/info';
import type { Path } from '../errors/issue';
import { NO_CONTEXT } from '../plan/environment';
import { targetOf, type Shape } from '../plan/shape';
import type { Shapes } from '../plan/shapes';
import { getOwn, getPath, isRecord, setOwn, type Row } from '../support/objects';
import { PARTIAL, type Frame, type Key } from './frame';

/** What a user function is told. `path`, `parent` and `merged` cost nothing until they are read. */
export class FrameInfo implements Info {
  declare readonly context: Context;
  declare readonly instance: Row | undefined;
  declare readonly partial: boolean;
  declare readonly action: string | undefined;
  declare readonly input: Row;
  readonly #frame: Frame;
  readonly #key: Key;

  constructor(frame: Frame, key: Key) {
    const { options } = frame.run;
    this.#frame = frame;
    this.#key = key;
    this.context = (options.context ?? NO_CONTEXT) as Context;
    this.instance = frame.instance as Row | undefined;
    this.partial = (frame.mode & PARTIAL) !== 0;
    this.action = options.action;
    this.input = frame.input as Row;
  }

  get path(): Path {
    return this.#frame.pathTo(this.#key);
  }

  get parent(): Info | undefined {
    const holder = this.#frame.owner?.parent?.owner;
    return holder && new FrameInfo(holder, undefined);
  }

  get merged(): Row {
    const { shape, data, instance, run } = this.#frame.owner!;
    return merge(run.environment.shapes, shape!, data, instance);
  }
}

function merge(shapes: Shapes, shape: Shape, data: Row, stored: object | undefined): Row {
  const merged: Row = { ...stored, ...data };
  if (!stored) return merged;
  for (const field of shape.declared.values()) {
    const submitted = getOwn(data, field.property);
    const kept = field.source === '*' ? stored : getPath(stored, field.source);
    if (submitted === undefined && kept !== undefined) setOwn(merged, field.property, kept);
    if (field.type.kind === 'nested' && isRecord(submitted) && isRecord(kept)) {
      setOwn(merged, field.property, merge(shapes, shapes.of(targetOf(field)!), submitted, kept));
    }
  }
  return merged;
}
