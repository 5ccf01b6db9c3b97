import type { NestedType, UnionType } from '../contracts/field';
import { nestedStep } from '../engine/steps/nested';
import { unionStep } from '../engine/steps/union';
import type { Validates } from '../engine/steps/value';
import { firstMistake, unknownOption } from '../metadata/mistakes';
import { isRecord, type Class } from '../support/objects';
import { declareOneOrMany, type ManyOptions, type OneOrMany } from './collections';
import type { DecoratorFor, FieldOptions } from '../fields/declare';

/** Whether a `NestedField` is a list, and how `save` treats its rows. */
export interface NestedOptions<Many extends boolean = boolean> extends ManyOptions<Many> {
  /** What `save` does with stored children that an update does not list. `'keep'` by default. */
  orphans?: 'keep' | 'delete';
  /**
   * A unique property of the nested class. `save` links the row that has this value, unchanged, or else creates one.
   * By default an object is matched by its primary key, among the parent's own children.
   */
  matchBy?: string;
}

/** The classes of a union, and how one of them is chosen. */
export interface UnionDefinition<Types> {
  /** The key that holds the tag, or a function of the object that returns it. */
  discriminator: string | { call(value: Record<string, unknown>): unknown }['call'];
  /** The class of each tag. */
  types: Types;
}

/** An instance of any of a union's classes. */
export type MemberOf<Types> = {
  [Tag in keyof Types]: Types[Tag] extends () => Class<infer Dto> ? Dto : never;
}[keyof Types];

/** A class is a function too, but one that cannot be called. */
export function isClassThunk(value: unknown): boolean {
  return typeof value === 'function' && !/^class\b/.test(Function.prototype.toString.call(value));
}

/**
 * An object of another DTO class, which runs its own phases. Its errors stand under the field's key.
 *
 * @example
 * ```ts
 * class Line {
 *   @CharField() sku!: string;
 * }
 * class Order {
 *   @NestedField(() => Line, { many: true, allowEmpty: false }) lines!: Line[];
 * }
 * ```
 */
export function NestedField<
  Dto extends object,
  Many extends boolean = false,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends OneOrMany<Dto, Many> | null = never,
>(
  type: () => Class<Dto>,
  options?: NestedOptions<Many> & FieldOptions<OneOrMany<Dto, Many>, Null, Required, Default>,
): DecoratorFor<OneOrMany<Dto, Many>, Null, Required, Default>;
/** An object of the class that `@Type` names, or that the compiler emitted as the property's type. */
export function NestedField<Null extends boolean = false, Required extends boolean = true, Default = never>(
  options?: NestedOptions & FieldOptions<unknown, Null, Required, Default>,
): DecoratorFor<never, Null, Required, Default>;
export function NestedField(first?: (() => Class) | NestedOptions, second?: NestedOptions): unknown {
  const target = typeof first === 'function' ? first : undefined;
  const options = (typeof first === 'object' ? first : second) ?? {};
  const mistake = firstMistake(
    target && !isClassThunk(target) && `wrap the class in a function: NestedField(() => ${target.name}).`,
    ![undefined, 'keep', 'delete'].includes(options.orphans) && "orphans must be 'keep' or 'delete'.",
    options.matchBy !== undefined &&
      (typeof options.matchBy !== 'string' || options.matchBy === '') &&
      "matchBy must name one property of the nested class, as in matchBy: 'name'.",
  );
  const type: NestedType & Validates = {
    kind: 'nested',
    name: 'NestedField',
    optionNames: ['orphans', 'matchBy'],
    mistake,
    target,
    step: (field, _parts, planner) => nestedStep(field, planner),
  };
  return declareOneOrMany(type, options);
}

/**
 * An object of one of several DTO classes, chosen by a tag.
 *
 * @example
 * ```ts
 * class Video {
 *   @URLField() url!: string;
 * }
 * class Quote {
 *   @CharField() text!: string;
 * }
 * class Post {
 *   @UnionField({ discriminator: 'type', types: { video: () => Video, quote: () => Quote } }) body!: Video | Quote;
 * }
 * ```
 */
export function UnionField<
  Types extends Record<string, () => Class>,
  Many extends boolean = false,
  Null extends boolean = false,
  Required extends boolean = true,
  Default extends OneOrMany<MemberOf<Types>, Many> | null = never,
>(
  definition: UnionDefinition<Types>,
  options: ManyOptions<Many> & FieldOptions<OneOrMany<MemberOf<Types>, Many>, Null, Required, Default> = {},
): DecoratorFor<OneOrMany<MemberOf<Types>, Many>, Null, Required, Default> {
  return declareOneOrMany(unionTypeOf('UnionField', definition), options);
}

export function unionTypeOf(name: string, definition: UnionDefinition<UnionType['types']>): UnionType & Validates {
  const { discriminator, types } = definition ?? {};
  const thunks = isRecord(types) ? Object.values(types) : [];
  const mistake = firstMistake(
    !['string', 'function'].includes(typeof discriminator) &&
      `${name} needs a discriminator: a key, or a function that returns the tag.`,
    (thunks.length === 0 || !thunks.every(isClassThunk)) &&
      `${name} needs types that map each tag to a function, as in { video: () => Video }.`,
    unknownOption(`the first argument of ${name}`, definition, ['discriminator', 'types']),
  );
  const step: Validates['step'] = (field, _parts, planner) => unionStep(field, planner);
  return { kind: 'union', name, optionNames: [], mistake, discriminator, types, step };
}
