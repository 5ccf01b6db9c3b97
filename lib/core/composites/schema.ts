import type { Direction, JsonSchema } from '../contracts/field';
import type { ValueStep } from '../engine/frame';
import { isSecret, report } from '../engine/report';
import { checkSize } from '../engine/steps/json';
import { callForValue } from '../engine/steps/user-code';
import type { Path } from '../errors/issue';
import { failure, problem } from '../errors/problem';
import { declareField, type DecoratorFor, type FieldOptions } from '../fields/declare';
import { parseJson } from '../forms/form-values';
import { jsonWriter } from '../output/value-writer';
import type { BoundField } from '../plan/shape';
import { after, FAILED, Signal } from '../support/signal';
import type { Composite } from './composite';

/** A Standard Schema of any library, whose values are of type `Value`. */
export interface ForeignSchema<Value = unknown> {
  /** The part of the Standard Schema interface that a field calls. */
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: Value };
  };
}

interface Verdict {
  value?: unknown;
  issues?: readonly { message: string; path?: readonly (PropertyKey | { key: PropertyKey })[] }[];
}

type Standard = ForeignSchema['~standard'] & {
  jsonSchema?: Record<Direction, (options: { target: string }) => JsonSchema>;
};

const INVALID = problem('invalid');
const NULL = failure('null');

function stepOf(standard: Standard, field: BoundField): ValueStep {
  const ask = callForValue(`${field.label}: its schema`, (input) => standard.validate(input), field);
  return (input, frame, key) => {
    checkSize(input, frame.run, frame.depth);
    return after<Verdict | Signal>(ask(input, frame, key), (verdict) => {
      if (verdict instanceof Signal) return verdict;
      if (!verdict.issues) return verdict.value;
      if (input === null) return NULL;
      // Some libraries quote the value in their messages.
      const mayQuote = !isSecret(frame, key);
      for (const { message, path = [] } of verdict.issues) {
        const tail: Path = Array.from(path, (segment) => {
          const name = typeof segment === 'object' ? segment.key : segment;
          return typeof name === 'number' ? name : String(name);
        });
        report(frame, key, INVALID.withText(mayQuote ? message : undefined), field, tail);
      }
      return verdict.issues.length > 0 ? FAILED : failure('invalid');
    });
  };
}

/** What the schema says of itself; any value, if it cannot say or refers to parts of its own document. */
function jsonSchemaOf(standard: Standard, io: Direction, target: string): JsonSchema {
  try {
    const { $schema: _dialect, ...schema } = standard.jsonSchema?.[io]({ target }) ?? {};
    return JSON.stringify(schema).includes('"$ref"') ? {} : schema;
  } catch {
    return {};
  }
}

/**
 * Any Standard Schema, such as Zod's or Valibot's, as a field. The field's own options say whether it may be absent.
 *
 * @example
 * ```ts
 * import { z } from 'zod';
 *
 * class Widget {
 *   @SchemaField(z.object({ zoom: z.number() })) view!: { zoom: number };
 * }
 * ```
 */
export function SchemaField<
  Value,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends NoInfer<Value> | null = never,
>(
  schema: ForeignSchema<Value>,
  options: FieldOptions<NoInfer<Value>, Null, Required, Default> = {},
): DecoratorFor<Value, Null, Required, Default> {
  const standard: Standard = schema?.['~standard'];
  let jsonType: unknown;
  const type: Composite = {
    kind: 'composite',
    name: 'SchemaField',
    optionNames: [],
    argument: standard?.vendor,
    mistake:
      typeof standard?.validate !== 'function' && 'SchemaField needs a Standard Schema first, such as z.string().',
    parts: [],
    judgesNull: true,
    step: (field) => stepOf(standard, field),
    readForm(node, _field, depth, reader) {
      const value = reader.untyped(node, depth);
      if (typeof value !== 'string') return value;
      jsonType ??= jsonSchemaOf(standard, 'input', 'draft-2020-12').type ?? '';
      const parsed = jsonType === 'array' || jsonType === 'object' ? parseJson(value) : undefined;
      if (typeof parsed === 'object') return parsed;
      return jsonType === 'array' ? [value] : value;
    },
    writer: jsonWriter,
    schema: (_parts, io, target) => jsonSchemaOf(standard, io, target),
    mapParts: (_field, value) => value,
  };
  return declareField(type, options);
}
