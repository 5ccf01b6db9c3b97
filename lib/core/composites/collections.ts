import type { CollectionType, Field, FieldType, SizeOptions } from '../contracts/field';
import { dictionaryStep, listStep } from '../engine/steps/collections';
import { valueStep, type Validates } from '../engine/steps/value';
import { badLengths, firstMistake } from '../metadata/mistakes';
import { SIZE_OPTIONS, sizeBounds } from '../fields/bounds';
import { declareField, fieldOf, type DecoratorFor, type FieldDecorator, type FieldOptions } from '../fields/declare';
import { JSONField } from '../fields/json';

/** Turns a nested or related field into a list. The bounds apply only under `many`. */
export interface ManyOptions<Many extends boolean = boolean> extends SizeOptions {
  /** Takes a list of these instead of one. `false` by default. */
  many?: Many;
}

/** Bounds a `ListField`, and says how its items are told apart. */
export interface ListOptions extends SizeOptions {
  /** Splits text into items, as for `?tags=red,blue`. By default text is no list. */
  separator?: string;
  /** Refuses an item that equals an earlier one. `false` by default. */
  unique?: boolean;
}

/** Bounds a `DictField`, and checks its keys. */
export interface DictOptions extends SizeOptions {
  /** A field that checks and converts each key. By default any key passes. */
  key?: FieldDecorator<string> | FieldDecorator<number> | FieldDecorator<bigint> | FieldDecorator<never>;
}

/** The type that a field gives: a list under `many: true`. */
export type OneOrMany<Value, Many> = NoInfer<Many extends true ? Value[] : Value>;

type OwnPart = Pick<CollectionType, 'kind' | 'name' | 'optionNames'> & Partial<CollectionType>;

const AS_LIST: Validates & { kind: 'list' } = {
  kind: 'list',
  step: (field, _parts, planner) => listStep(field, field.type as CollectionType, valueStep(field.child!, planner)),
};

const AS_DICTIONARY: Validates & { kind: 'dictionary' } = {
  kind: 'dictionary',
  step: ({ type, child }, [key], planner) => dictionaryStep(type as CollectionType, valueStep(child!, planner), key),
};

function collectionType(own: OwnPart, child: unknown, options: SizeOptions): FieldType {
  return {
    ...own,
    optionNames: [...SIZE_OPTIONS, ...own.optionNames],
    mistake: firstMistake(
      !fieldOf(child) && `${own.name} needs a field first, as in ${own.name}(CharField()).`,
      badLengths(options),
      own.mistake,
    ),
    child: fieldOf(child) ?? fieldOf(JSONField())!,
    bounds: sizeBounds(options),
  };
}

/**
 * A list whose items pass `child`. The error of an item stands under its index.
 *
 * @example
 * ```ts
 * class Article {
 *   @ListField(CharField({ maxLength: 20 }), { maxLength: 5, unique: true }) tags!: string[];
 * }
 * ```
 */
export function ListField<
  Item,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends readonly NoInfer<Item>[] | null = never,
>(
  child: FieldDecorator<Item>,
  options: ListOptions & FieldOptions<NoInfer<Item>[], Null, Required, Default> = {},
): DecoratorFor<Exclude<Item, undefined>[], Null, Required, Default> {
  const { separator, unique } = options;
  const mistake =
    separator !== undefined &&
    !(typeof separator === 'string' && separator !== '') &&
    "separator must be text, such as ','.";
  const own = {
    ...AS_LIST,
    name: 'ListField',
    optionNames: ['separator', 'unique'],
    separator,
    unique,
    mistake,
  } as const;
  return declareField(collectionType(own, child, options), options);
}

/**
 * An object with any keys, whose values pass `child`.
 *
 * @example
 * ```ts
 * class Stock {
 *   @DictField(IntegerField({ minValue: 0 }), { key: SlugField() }) counts!: Record<string, number>;
 * }
 * ```
 */
export function DictField<
  Item,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends Record<string, NoInfer<Item>> | null = never,
>(
  child: FieldDecorator<Item>,
  options: DictOptions & FieldOptions<Record<string, NoInfer<Item>>, Null, Required, Default> = {},
): DecoratorFor<Record<string, Exclude<Item, undefined>>, Null, Required, Default> {
  const key = fieldOf(options.key);
  const mistake =
    options.key !== undefined &&
    (key?.type.kind !== 'scalar' || key.type.isList === true) &&
    'key must be a field for single values, such as SlugField().';
  const own = {
    ...AS_DICTIONARY,
    name: 'DictField',
    optionNames: ['key'],
    key,
    mistake,
    omittedInForm: () => ({}),
  } as const;
  return declareField(collectionType(own, child, options), options);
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
      ...AS_LIST,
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
