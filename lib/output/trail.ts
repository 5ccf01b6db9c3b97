import type { Context, Info } from '../contracts/info';
import type { SerializeOptions } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import type { Path } from '../errors/issue';
import { NO_CONTEXT, type Environment } from '../plan/environment';
import type { BoundField, Shape } from '../plan/shape';
import { isThenable, type Row } from '../support/objects';

/** A cycle is looked for only this deep, which spares ordinary output the search. */
const SHALLOW = 16;
/** Getters can make a chain that never repeats an object. */
const DEEPEST = 1000;

/** One call of `serialize`. */
export interface Call {
  readonly environment: Environment;
  readonly options: SerializeOptions;
}

/** Writes the value of a field of the trail's object. `index` is its place if it is an item of a list. */
export type Writer = (value: unknown, trail: Trail, index?: number | string) => unknown;

/** Writes one object. */
export type ObjectWriter = (trail: Trail) => unknown;

/** An object being written, and the way that led to it. */
export class Trail {
  readonly depth: number;

  constructor(
    readonly call: Call,
    readonly shape: Shape,
    readonly object: Row,
    readonly parent?: Trail,
    readonly key?: string,
    readonly index?: number | string,
  ) {
    this.depth = parent === undefined ? 1 : parent.depth + 1;
  }

  /** The trail to the value of `field`. */
  into(field: BoundField, shape: Shape, object: Row, index: number | string | undefined): Trail {
    if (this.depth > SHALLOW && (this.depth > DEEPEST || this.passes(shape, object))) throw cycleIn(field);
    return new Trail(this.call, shape, object, this, field.key, index);
  }

  info(field?: BoundField): Info {
    const { context, action, partial = false } = this.call.options;
    const { object } = this;
    const path = field ? [...this.path(), field.key] : this.path();
    return {
      context: (context ?? NO_CONTEXT) as Context,
      instance: object,
      partial,
      action,
      path,
      input: object,
      merged: object,
    };
  }

  private path(): Path {
    return [...(this.parent?.path() ?? []), ...[this.key, this.index].filter((step) => step !== undefined)];
  }

  private passes(shape: Shape, object: Row): boolean {
    return (this.object === object && this.shape === shape) || (this.parent?.passes(shape, object) ?? false);
  }
}

export function cycleIn({ label }: BoundField): DefinitionError {
  return new DefinitionError(
    `${label}: the objects form a cycle, or never end. Write this side as a key, or leave it out.`,
  );
}

/** Gives `value` back, unless it is a promise. */
export function settled<Value>(value: Value, label: string): Value {
  if (!isThenable(value)) return value;
  // Its rejection would otherwise end the process, and hide this error.
  if (value instanceof Promise) value.catch(() => undefined);
  throw new DefinitionError(
    `${label} is a promise, and output is synchronous. Await it, or load it, before you serialize.`,
  );
}
