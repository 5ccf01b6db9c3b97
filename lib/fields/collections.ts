import type { Field, FieldType } from '../contracts/field';
import { badLengths, firstMistake } from '../metadata/mistakes';
import { SIZE_OPTIONS, sizeBounds, type SizeOptions } from './bounds';
import { declareField, fieldOf, type DecoratorFor, type FieldDecorator, type FieldOptions } from './declare';
import { JSONField } from './json';

export interface ManyOptions<Many extends boolean = boolean> extends SizeOptions {
  /** Takes a list of these instead of one. */
  many?: Many;
}

export type OneOrMany<Value, Many> = NoInfer<Many extends true ? Value[] : Value>;

function collectionType(kind: 'list' | 'dictionary', name: string, child: unknown, options: SizeOptions): FieldType {
  return {
    kind,
    name,
    optionNames: SIZE_OPTIONS,
    mistake: firstMistake(
      !fieldOf(child) && `${name} needs a field first, as in ${name}(CharField()).`,
      badLengths(options),
    ),
    child: fieldOf(child) ?? fieldOf(JSONField())!,
    bounds: sizeBounds(options),
    omittedInForm: kind === 'dictionary' ? () => ({}) : undefined,
  };
}

/** A list whose items pass `child`. */
export function ListField<
  Item,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends readonly NoInfer<Item>[] | null = never,
>(
  child: FieldDecorator<Item>,
  options: SizeOptions & FieldOptions<NoInfer<Item>[], Null, Required, Default> = {},
): DecoratorFor<Exclude<Item, undefined>[], Null, Required, Default> {
  return declareField(collectionType('list', 'ListField', child, options), options);
}

/** An object with any keys, whose values pass `child`. */
export function DictField<
  Item,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends Record<string, NoInfer<Item>> | null = never,
>(
  child: FieldDecorator<Item>,
  options: SizeOptions & FieldOptions<Record<string, NoInfer<Item>>, Null, Required, Default> = {},
): DecoratorFor<Record<string, Exclude<Item, undefined>>, Null, Required, Default> {
  return declareField(collectionType('dictionary', 'DictField', child, options), options);
}

/** Declares a field of `type`, or under `many: true` a list of such fields. */
export function declareOneOrMany<Out>(type: FieldType, given: object): FieldDecorator<Out> {
  const options = given as ManyOptions & Field['options'];
  const optionNames = [...type.optionNames, 'many', ...SIZE_OPTIONS];
  if (!options.many) {
    const listOption = SIZE_OPTIONS.find((name) => options[name as keyof SizeOptions] !== undefined);
    const mistake = firstMistake(type.mistake, listOption && `${listOption} applies to a list. Add many: true.`);
    return declareField({ ...type, optionNames, mistake }, options);
  }
  return declareField(
    {
      kind: 'list',
      many: true,
      name: type.name,
      optionNames,
      mistake: badLengths(options),
      child: { type, options: options.errorMessages ? { errorMessages: options.errorMessages } : {} },
      bounds: sizeBounds(options, true),
      omittedInForm: type.kind === 'related' ? () => [] : undefined,
    },
    options,
  );
}
