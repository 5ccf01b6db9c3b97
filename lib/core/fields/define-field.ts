import type { Direction, JsonSchema } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import type { Message } from '../errors/english';
import { Failure, Problem } from '../errors/problem';
import { closestName, snakeCase } from '../support/names';
import { getOwn } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';

/** What `fail` gives. Return it from `parse`. */
export interface Refusal {
  /** Why the value was refused. */
  readonly problems: readonly { readonly code: string }[];
}

/** The second argument of a custom field's `parse` and `serialize`. */
export interface FieldTools<Options> {
  /** The options of this declaration. */
  readonly options: Options;
  /** Refuses the value with one of the field's `messages`, or with a built-in code. */
  fail(this: void, code: string, params?: Record<string, unknown>): Refusal;
}

/** How a field of your own reads, writes and documents its values. */
export interface FieldDefinition<Value, Options> {
  /** Stands for the field in `explain` and in messages to the programmer. */
  name: string;
  /** Converts input that is neither `null` nor absent. Should accept its own results too. */
  parse(input: unknown, tools: FieldTools<Options>): Value | Refusal | PromiseLike<Value | Refusal>;
  /** Makes the JSON-ready output. By default the value is written as it is. */
  serialize?(value: Value, tools: FieldTools<Options>): unknown;
  /** The schema of its values, for `toJsonSchema` and Swagger. By default it allows any value. */
  jsonSchema?: JsonSchema | ((options: Options, io: Direction) => JsonSchema);
  /** Texts by code. */
  messages?: Record<string, Message>;
}

const MEMBERS = ['name', 'parse', 'serialize', 'jsonSchema', 'messages'];
const DRF_NAMES = { to_representation: 'serialize', default_error_messages: 'messages', error_messages: 'messages' };

/**
 * Makes a field decorator of your own, which takes the common options as the built-in ones do.
 *
 * @example
 * ```ts
 * const ColorField = defineField<string>({
 *   name: 'ColorField',
 *   messages: { not_a_color: 'Enter a color such as #ff8800.' },
 *   parse: (input, { fail }) => (typeof input === 'string' && /^#[\da-f]{6}$/.test(input) ? input : fail('not_a_color')),
 * });
 *
 * class Theme {
 *   @ColorField() accent!: string;
 * }
 * ```
 */
export function defineField<Value, Options extends object = object>(
  definition: FieldDefinition<Value, Options>,
): FieldFactory<Exclude<Value, Refusal>, Options> {
  const { name, jsonSchema = {}, messages = {} } = definition;
  if (typeof name !== 'string' || typeof definition.parse !== 'function') {
    throw new DefinitionError('defineField needs a name and a parse function.');
  }
  // A definition may have helpers of its own, so only what looks meant for us is refused.
  for (const key of Object.keys(definition).filter((one) => !MEMBERS.includes(one))) {
    const meant = getOwn(DRF_NAMES, snakeCase(key)) ?? closestName(key, MEMBERS);
    if (meant && !(meant in definition))
      throw new DefinitionError(`${name}: defineField has no "${key}". Did you mean "${meant}"?`);
  }
  const fail = (code: string, params?: Record<string, unknown>): Refusal =>
    new Failure([new Problem(code, code, params, undefined, getOwn(messages, code))]);

  return fieldFactory<Exclude<Value, Refusal>, Options>((options) => {
    const tools: FieldTools<Options> = { options, fail };
    return {
      kind: 'scalar',
      name,
      optionNames: ['*'],
      mayWait: true,
      parse: (input) => definition.parse(input, tools),
      serialize: (value) => (definition.serialize ? definition.serialize(value as Value, tools) : value),
      jsonSchema: (io) => structuredClone(typeof jsonSchema === 'function' ? jsonSchema(options, io) : jsonSchema),
    };
  });
}
