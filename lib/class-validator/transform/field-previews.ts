import type { Run } from '../../core/engine/run';
import type { Environment } from '../../core/plan/environment';
import { ownFieldsOf, type BoundField } from '../../core/plan/shape';
import { defineOwn, getAttribute, getOwn, setOwn, type Class, type Row } from '../../core/support/objects';
import { Signal } from '../../core/support/signal';

/** What an instance was built from, and what its fieldwise fields held then. */
interface Origin {
  readonly input: Row;
  readonly previews: ReadonlyMap<BoundField, unknown>;
}

const origins = (): Map<object, Origin> => new Map();

/**
 * An instance is built before anything is checked, and a fieldwise field reads its input only when its turn comes.
 * Until then the instance holds a preview of that field's value, for constraints and transforms that look at it.
 */
export interface Preview {
  /** Whether this key or property is a fieldwise field's. */
  owns(name: string): boolean;
  /** Puts the previews on a new instance, and remembers its input where that will be needed. */
  add(object: Row, input: Row, run: Run): void;
}

/** For a builder that knows nothing of fields. */
export const NO_PREVIEW: Preview = { owns: () => false, add: () => undefined };

export function previewOf(type: Class, environment: Environment): Preview {
  const shape = environment.shapes.isDto(type) ? environment.shapes.of(type) : undefined;
  const fields = shape ? ownFieldsOf(shape) : [];
  const names = new Set(fields.flatMap(({ key, property }) => [key, property]));
  const inputs = fields.filter((field) => field.readsInput && field.type.kind !== 'hidden');
  const needsInput = shape !== undefined && (shape.plugin?.hasOwnRules ?? true);

  function convert({ type: own }: BoundField, raw: unknown): unknown {
    const parsed = raw !== null && own.kind === 'scalar' && !own.mayWait ? own.parse(raw, environment) : raw;
    return parsed instanceof Signal ? raw : parsed;
  }

  function remember(object: Row, input: Row, run: Run): void {
    for (const field of inputs) {
      const raw = getAttribute(input, field.key);
      if (raw !== undefined) defineOwn(object, field.property, convert(field, raw));
    }
    const previews = new Map(inputs.map((field) => [field, getOwn(object, field.property)]));
    run.use(origins).set(object, { input, previews });
  }

  return {
    owns: (name) => names.has(name),
    add(object, input, run) {
      if (needsInput || run.options.partial) remember(object, input, run);
    },
  };
}

/** The input of an instance that this run has built, with what a parent's `@Transform` has changed in its previews. */
export function inputOf(object: Row, run: Run): Row | undefined {
  const origin = run.peek(origins)?.get(object);
  if (!origin) return undefined;
  let { input } = origin;
  for (const [{ key, property }, preview] of origin.previews) {
    const value = getOwn(object, property);
    if (!Object.is(value, preview)) setOwn((input = { ...input }), key, value);
  }
  return input;
}

/** The instances that a pipe has built ahead of their validation, each with the run that built it. */
const prebuilt = new WeakMap<object, Run>();

export function markPrebuilt(object: Row, run: Run): Row {
  prebuilt.set(object, run);
  return object;
}

/** Whether the input is such an instance. If so, this run may change it, and learns what its parts were built from. */
export function adoptPrebuilt(input: unknown, run: Run): input is Row {
  const builtBy = prebuilt.get(input as object);
  if (!builtBy) return false;
  prebuilt.delete(input as object);
  for (const [object, origin] of builtBy.peek(origins) ?? []) run.use(origins).set(object, origin);
  return true;
}
