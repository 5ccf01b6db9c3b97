import type { JsonSchema } from '../contracts/field';
import type { ValueStep } from '../engine/frame';
import { fill } from '../engine/steps/collections';
import { NOT_A_LIST, sizeBounds } from '../fields/bounds';
import { declareField, type DecoratorFor, type FieldOptions, type ValuesOf } from '../fields/declare';
import type { FormNode } from '../forms/form-node';
import type { FormReader } from '../forms/form-reader';
import { parseJson } from '../forms/form-values';
import type { SchemaTarget } from '../output/json-schema';
import type { Writer } from '../output/trail';
import { itemWriter, unfit, type OutputPlanner } from '../output/value-writer';
import type { BoundField } from '../plan/shape';
import { isIterable } from '../support/objects';
import { madeOf, type Composite } from './composite';

function step(_field: BoundField, parts: ValueStep[]): ValueStep {
  const bounds = sizeBounds({ minLength: parts.length, maxLength: parts.length }, true);
  const item: ValueStep = (input, list, index) => parts[index as number](input, list, index);
  return (input, frame, key) => {
    if (!Array.isArray(input)) return NOT_A_LIST;
    const refused = bounds.before(input.length);
    if (refused !== undefined) return refused;
    frame.run.countItems(input.length);
    const values = new Array<unknown>(input.length);
    const list = frame.openCollection(key, values, true);
    frame.run.checkDepth(list.depth);
    return fill(list, input, values, item);
  };
}

function readForm(node: FormNode, { parts }: BoundField, depth: number, reader: FormReader): unknown {
  const parsed = node.isSingle ? parseJson(node.values[0]) : undefined;
  if (Array.isArray(parsed) || parsed === null) return parsed;
  reader.checkDepth(depth + 1);
  const read = (item: FormNode, index: number): unknown =>
    index < parts.length ? reader.value(item, parts[index], depth + 1) : null;
  return node.items()?.map(read) ?? reader.untyped(node, depth);
}

function writer(field: BoundField, planner: OutputPlanner): Writer {
  const writers = field.parts.map((part) => itemWriter(part, planner));
  return (value, trail) => {
    const items = isIterable(value) ? [...value] : [];
    if (items.length !== writers.length) return unfit(field, value, `It must be a list of ${writers.length}.`);
    return items.map((item, index) => writers[index](item, trail, index));
  };
}

function schemaOf(parts: JsonSchema[], target: SchemaTarget): JsonSchema {
  const list = { type: 'array', minItems: parts.length, maxItems: parts.length };
  if (target !== 'openapi-3.0') return { ...list, [target === 'draft-07' ? 'items' : 'prefixItems']: parts };
  // OpenAPI 3.0 has no way to tell the places apart.
  const kinds = [...new Map(parts.map((part) => [JSON.stringify(part), part])).values()];
  return { ...list, items: kinds.length === 1 ? kinds[0] : { anyOf: kinds } };
}

/**
 * A list of fixed length, with a field for each place.
 *
 * @example
 * ```ts
 * class Place {
 *   @TupleField([FloatField(), FloatField()]) position!: [number, number];
 * }
 * ```
 */
export function TupleField<
  const Fields extends readonly CallableFunction[],
  Null extends boolean = false,
  Required extends boolean = true,
  const Default extends Readonly<NoInfer<ValuesOf<Fields>>> | null = never,
>(
  fields: Fields,
  options: FieldOptions<NoInfer<ValuesOf<Fields>>, Null, Required, Default> = {},
): DecoratorFor<ValuesOf<Fields>, Null, Required, Default> {
  const type: Composite = {
    ...madeOf('TupleField', fields),
    partsAre: 'places',
    step,
    readForm,
    writer,
    schema: (parts, _io, target) => schemaOf(parts, target),
    mapParts: ({ parts }, value, convert) =>
      Array.isArray(value) && value.length === parts.length
        ? value.map((item, index) => convert(parts[index], item))
        : value,
  };
  return declareField(type, options);
}
