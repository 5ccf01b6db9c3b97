import type { FieldType } from '../contracts/field';
import type { Context, Info } from '../contracts/info';
import type { SerializeOptions } from '../contracts/settings';
import type { Store } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import type { Path } from '../errors/issue';
import { NO_CONTEXT, storeFor, type Environment } from '../plan/environment';
import type { BoundField, Shape } from '../plan/shape';
import { isThenable, type Row } from '../support/objects';

/** A cycle is looked for only this deep, which spares ordinary output the search. */
const SHALLOW = 16;
/** Getters can make a chain that never repeats an object. */
const DEEPEST = 1000;

/** The wish of one field of one object for a value that is fetched later. */
export interface LateRequest {
  readonly field: BoundField;
  readonly trail: Trail;
  /** Writes the value, for the placeholder that stands in the output. */
  answer(value: unknown): void;
}

/** What `serializeAsync` has fetched for a call, and what it has yet to fetch. */
export interface Fetched {
  /** Copies with loaded relations, which are written in place of the caller's objects. */
  standIns?: ReadonlyMap<Row, Row>;
  /** For a related field, what each object refers to where the relation was not loaded. */
  references?: ReadonlyMap<FieldType, ReadonlyMap<Row, unknown>>;
  /** Those that are still open. */
  requests: LateRequest[];
  requestCount: number;
}

/** One call of `serialize`, or with `fetched` one of `serializeAsync`. */
export class Call {
  #store: Store | undefined;

  constructor(
    readonly environment: Environment,
    readonly options: SerializeOptions,
    readonly fetched?: Fetched,
  ) {}

  standInFor(object: Row): Row {
    return this.fetched?.standIns?.get(object) ?? object;
  }

  /** Most output needs no store, so a `store` function is not asked until a field does. */
  get store(): Store | undefined {
    return (this.#store ??= storeFor(this.environment, this.options));
  }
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
    readonly field?: BoundField,
    readonly index?: number | string,
  ) {
    this.depth = parent === undefined ? 1 : parent.depth + 1;
  }

  /** The trail to the value of `field`. */
  into(field: BoundField, shape: Shape, value: Row, index: number | string | undefined): Trail {
    const object = this.call.standInFor(value);
    const trail = new Trail(this.call, shape, object, this, field, index);
    if (this.depth > SHALLOW && (this.depth > DEEPEST || this.passes(shape, object)))
      throw cycleIn(trail.firstWayBack() ?? field);
    return trail;
  }

  info(field?: BoundField): Info {
    return new TrailInfo(this, field ? [...this.path(), field.key] : this.path());
  }

  private path(): Path {
    return [...(this.parent?.path() ?? []), ...[this.field?.key, this.index].filter((step) => step !== undefined)];
  }

  /** The field that first led to an object which was being written already. */
  private firstWayBack(): BoundField | undefined {
    return this.parent?.firstWayBack() ?? (this.parent?.passes(this.shape, this.object) ? this.field : undefined);
  }

  private passes(shape: Shape, object: Row): boolean {
    return (this.object === object && this.shape === shape) || (this.parent?.passes(shape, object) ?? false);
  }
}

/** What a user function is told during output. `parent` costs nothing until it is read. */
class TrailInfo implements Info {
  readonly context: Context;
  readonly instance: Row;
  readonly partial: boolean;
  readonly action: string | undefined;
  readonly input: Row;
  readonly merged: Row;
  readonly #trail: Trail;

  constructor(
    trail: Trail,
    readonly path: Path,
  ) {
    const { context, action, partial = false } = trail.call.options;
    this.#trail = trail;
    this.context = (context ?? NO_CONTEXT) as Context;
    this.instance = this.input = this.merged = trail.object;
    this.partial = partial;
    this.action = action;
  }

  get parent(): Info | undefined {
    return this.#trail.parent?.info();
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
