import type { Frame, Key, ValueStep } from '../engine/frame';
import { deferredFrames } from '../engine/steps/deferred';
import { DefinitionError } from '../errors/definition-error';
import { failure } from '../errors/problem';
import { declareField, type DecoratorFor, type FieldOptions, type ValuesOf } from '../fields/declare';
import type { FormNode } from '../forms/form-node';
import { formNodeOf, FormReader } from '../forms/form-reader';
import { isStructured, singleValue } from '../forms/form-values';
import type { Writer } from '../output/trail';
import { unfit, valueWriter, type OutputPlanner } from '../output/value-writer';
import type { BoundField } from '../plan/shape';
import { classesIn } from '../plan/shapes';
import { isRecord } from '../support/objects';
import { after, FAILED } from '../support/signal';
import { madeOf, type Composite } from './composite';
import { couldGive, isOfKind, needsNoConversion, wouldTake } from './value-fits';

const NO_FIELD_FITS = failure('invalid');

/** The indexes of the fields, the nearest first, and otherwise in their order. */
function ranked(parts: readonly BoundField[], distanceOf: (part: BoundField) => number): number[] {
  const distances = parts.map(distanceOf);
  return [...parts.keys()].sort((left, right) => distances[left] - distances[right]);
}

function step({ parts }: BoundField, steps: ValueStep[]): ValueStep {
  return (input, frame, key) => {
    const { environment, options } = frame.run;
    const form = formNodeOf(frame.input);
    // All of a form is text, so its type prefers no field.
    const order = ranked(parts, (part) => (form || needsNoConversion(part, input) ? 0 : 1));
    const inputFor = (part: BoundField): unknown =>
      form && isStructured(part)
        ? new FormReader(environment, options.action).reread(form, input, part, frame.depth)
        : input;
    const reports = parts.map((): (() => void)[] => []);

    function tryFrom(rank: number): unknown {
      if (rank === order.length) return refuse();
      const index = order[rank];
      const outcome = attempt(() => steps[index](inputFor(parts[index]), frame, key), reports[index], frame, key);
      return after(outcome, (value) => (value === FAILED ? tryFrom(rank + 1) : value));
    }
    /** If only one field is of the input's kind, that is the one which was meant, and its errors say most. */
    function refuse(): unknown {
      const meant = reports.filter((_, index) => isOfKind(parts[index], input));
      if (meant.length !== 1) return NO_FIELD_FITS;
      for (const report of meant[0]) report();
      return FAILED;
    }
    return tryFrom(0);
  };
}

/** Runs a step with its errors held back in `reports`. If it fails, it leaves no deferred rule behind. */
function attempt(run: () => unknown, reports: (() => void)[], frame: Frame, key: Key): unknown {
  const held = (frame.note().held ??= new Map<Key, (() => void)[] | undefined>());
  const outer = held.get(key);
  const start = frame.run.peek(deferredFrames)?.length ?? 0;
  const isWithin = (inner: Frame): boolean =>
    inner.parent === frame ? inner.key === key : inner.parent !== undefined && isWithin(inner.parent);
  held.set(key, reports);
  return after(run(), (value) => {
    held.set(key, outer);
    if (value !== FAILED) return value;
    // Classes that hold each other could otherwise be tried in a number of ways that doubles with each level.
    frame.run.countItems(1);
    for (const work of frame.run.peek(deferredFrames)?.slice(start) ?? []) {
      if (isWithin(work.frame)) work.step = (data) => data;
    }
    return FAILED;
  });
}

/** Leaves the form as it is, since each field reads it in its own way. Only here can an upload be told from JSON. */
function readForm(node: FormNode, { parts }: BoundField, depth: number, reader: FormReader): unknown {
  if (!node.isSingle) return reader.untyped(node, depth);
  return parts.filter((part) => !isStructured(part)).reduce((value, part) => singleValue(value, part), node.values[0]);
}

function writer(field: BoundField, planner: OutputPlanner): Writer {
  const { parts } = field;
  const writers = parts.map((part) => valueWriter(part, planner));
  // A stored object is no instance, so it goes to the class that knows most of its attributes.
  function distanceOf(part: BoundField, value: unknown): number {
    if (couldGive(part, value)) return 0;
    // A cache may have made text of the value. Some fields would write such text that they would never have taken.
    if (classesIn(part).length === 0) return wouldTake(part, value) ? 1 : 2;
    const { shapes } = planner.environment;
    const sources = classesIn(part).flatMap((type) => shapes.of(type).fields.map(({ source }) => source.split('.')[0]));
    const keys = new Set([value].flat().filter(isRecord).flatMap(Object.keys));
    return 1 + [...keys].filter((key) => !sources.includes(key)).length;
  }

  return (value, trail, index) => {
    for (const place of ranked(parts, (part) => distanceOf(part, value))) {
      try {
        return writers[place](value, trail, index);
      } catch (error) {
        // An instance belongs to its own class: another might write what that one hides.
        if (!(error instanceof DefinitionError) || couldGive(parts[place], value)) throw error;
      }
    }
    return unfit(field, value, 'None of its fields can.');
  };
}

/**
 * The first of these fields that takes the value, preferring one that need not convert it.
 *
 * @example
 * ```ts
 * class Page {
 *   @AnyOfField([IntegerField(), ChoiceField(['all'])]) limit!: number | 'all';
 * }
 * ```
 */
export function AnyOfField<
  const Fields extends readonly CallableFunction[],
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends NoInfer<ValuesOf<Fields>[number]> | null = never,
>(
  fields: Fields,
  options: FieldOptions<NoInfer<ValuesOf<Fields>[number]>, Null, Required, Default> = {},
): DecoratorFor<ValuesOf<Fields>[number], Null, Required, Default> {
  const type: Composite = {
    ...madeOf('AnyOfField', fields),
    partsAre: 'alternatives',
    step,
    readForm,
    writer,
    schema: (parts) => ({ anyOf: parts }),
    mapParts({ parts }, value, convert) {
      const part = parts.find((candidate) => couldGive(candidate, value));
      return part ? convert(part, value) : value;
    },
  };
  const takesNull = type.parts.some((part) => part.options.allowNull);
  return declareField(type, takesNull ? { allowNull: true, ...options } : options);
}
