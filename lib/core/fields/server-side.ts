import type { CommonOptions, PlainType } from '../contracts/field';
import type { InfoFunction } from '../contracts/info';
import { declareField, type FieldDecorator } from './declare';

/** The options of a field that takes no input. */
export interface OutputOptions extends Pick<CommonOptions, 'when' | 'name' | 'source' | 'label' | 'helpText'> {
  /** `true` makes a missing attribute an error. */
  required?: boolean;
  allowNull?: boolean;
  /** Written where the attribute is missing. */
  default?: unknown;
}

export interface HiddenOptions<Value> extends Pick<
  CommonOptions,
  'when' | 'source' | 'createOnly' | 'label' | 'helpText'
> {
  default: Value | InfoFunction<Value | PromiseLike<Value>>;
}

/** A value that comes from the server, whatever the input says, and is never written out. */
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

/** An attribute that is written out as JSON, whatever its type. */
export function ReadOnlyField(options: OutputOptions = {}): FieldDecorator<never> {
  return declareField(outputOnly('json', 'ReadOnlyField'), options);
}

/** Writes out what the class's `get<Field>(object, info)` returns. */
export function SerializerMethodField(options: Omit<OutputOptions, 'source'> = {}): FieldDecorator<never> {
  return declareField(outputOnly('method', 'SerializerMethodField'), options);
}
