import type { CommonOptions, PlainType } from '../contracts/field';
import type { InfoFunction } from '../contracts/info';
import { declareField, type FieldDecorator } from './declare';

/** The options of a field that takes no input. */
export interface OutputOptions extends Pick<CommonOptions, 'when' | 'name' | 'source' | 'label' | 'helpText'> {
  /** `true` makes a missing attribute an error. By default the key is then left out. */
  required?: boolean;
  /** Writes `null` for a missing attribute, and allows that in schemas. `false` by default. */
  allowNull?: boolean;
  /** Written where the attribute is missing. */
  default?: unknown;
}

/** Where the value of a `HiddenField` comes from, and where it is stored. */
export interface HiddenOptions<Value> extends Pick<
  CommonOptions,
  'when' | 'source' | 'createOnly' | 'label' | 'helpText'
> {
  /** The value, or a function of `info` that gives it. It may be async. */
  default: Value | InfoFunction<Value | PromiseLike<Value>>;
}

/**
 * A value that comes from the server, whatever the input says, and is never written out.
 *
 * @example
 * ```ts
 * class Note {
 *   @HiddenField({ default: (info) => String(info.context.userId) }) ownerId!: string;
 * }
 * ```
 */
export function HiddenField<Value>(options: HiddenOptions<Value>): FieldDecorator<NoInfer<Value>> {
  const mistake = options?.default === undefined && 'HiddenField needs a default, as in { default: (info) => … }.';
  return declareField(
    { kind: 'hidden', name: 'HiddenField', optionNames: [], mistake },
    { ...options, writeOnly: true },
  );
}

export function outputOnly(kind: PlainType['kind'], name: string): PlainType {
  return { kind, name, optionNames: [], isOutputOnly: true };
}

/**
 * An attribute that is written out as JSON, whatever its type.
 *
 * @example
 * ```ts
 * class Book {
 *   @ReadOnlyField({ source: 'author.name' }) authorName!: string;
 * }
 * ```
 */
export function ReadOnlyField(options: OutputOptions = {}): FieldDecorator<never> {
  return declareField(outputOnly('json', 'ReadOnlyField'), options);
}

/**
 * Writes out what the class's `get<Field>(object, info)` returns.
 *
 * @example
 * ```ts
 * class Person {
 *   @SerializerMethodField() fullName!: string;
 *
 *   getFullName(person: { first: string; last: string }) {
 *     return `${person.first} ${person.last}`;
 *   }
 * }
 * ```
 */
export function SerializerMethodField(options: Omit<OutputOptions, 'source'> = {}): FieldDecorator<never> {
  return declareField(outputOnly('method', 'SerializerMethodField'), options);
}
