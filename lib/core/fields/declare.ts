import type { CommonOptions, Field, FieldType } from '../contracts/field';
import type { Info, InfoFunction } from '../contracts/info';
import { mistakeIn } from '../metadata/mistakes';
import { decorateProperty } from '../metadata/registry';
import { isRecord } from '../support/objects';
import type { Fits } from './fits';

/** A legacy and standard decorator for a property whose type accepts `Out`. Also a child for lists. */
export interface FieldDecorator<Out> {
  /** Under `experimentalDecorators`. */
  <Target extends object, Key extends string | symbol>(
    target: Target & (Key extends keyof Target ? Fits<Target[Key], Out> : unknown),
    key: Key,
  ): void;
  /** Under standard decorators, on a property. */
  <This, Declared>(value: undefined, context: ClassFieldDecoratorContext<This, Declared> & Fits<Declared, Out>): void;
  /** Under standard decorators, on a getter. */
  <This, Declared>(
    getter: (this: This) => Declared,
    context: ClassGetterDecoratorContext<This, Declared> & Fits<Declared, Out>,
  ): void;
}

/** The types that a list of fields give. */
export type ValuesOf<Fields> = {
  -readonly [Index in keyof Fields]: Fields[Index] extends FieldDecorator<infer Out>
    ? Exclude<Out, undefined>
    : unknown;
};

/** A function of the other fields' values. It may declare `data` to be of its class, which the second member allows. */
export type RequiredIf<Verdict = boolean> =
  { call(data: Record<string, unknown>, info: Info): Verdict | PromiseLike<Verdict> }['call'] | CallableFunction;

/** The options of every field. The last three parameters let the compiler work out the property's type. */
export interface FieldOptions<
  Value = unknown,
  Null extends boolean = boolean,
  Required extends boolean = boolean,
  Default = Value,
> extends CommonOptions<Value> {
  /** Accepts `null`. `false` by default. */
  allowNull?: Null;
  /** `true` unless the field has a default or is `readOnly`. */
  required?: Required;
  /**
   * Makes the field optional, but for when this holds. It sees the other fields converted, over the stored ones.
   *
   * @example
   * ```ts
   * class Customer {
   *   @BooleanField() isCompany!: boolean;
   *   @CharField({ requiredIf: (data) => data.isCompany === true }) vatId?: string;
   * }
   * ```
   */
  requiredIf?: RequiredIf<Required>;
  /** Stands in for an absent value, except under `partial`: a value, or a function of `info`. It is not validated. */
  default?: Default | InfoFunction<Default | PromiseLike<Default>>;
}

/** The decorator for a field of `Value` under these presence options. */
export type DecoratorFor<Value, Null, Required, Default> = FieldDecorator<
  NoInfer<
    | Value
    | (true extends Null ? null : never)
    | ([Default] extends [never] ? (false extends Required ? undefined : never) : never)
  >
>;

/** Makes decorators for fields of `Value`, with `Own` options beside the common ones. */
export interface FieldFactory<Value, Own = object> {
  /** Declares the field. It is required and refuses `null`, unless the options say otherwise. */
  <Null extends boolean = false, Required extends boolean = true, Default extends Value | null = never>(
    options?: Own & FieldOptions<Value, Null, Required, Default>,
  ): DecoratorFor<Value, Null, Required, Default>;
}

const fields = new WeakMap<object, Field>();

export function declareField<Out>(type: FieldType, options: object): FieldDecorator<Out> {
  const misplaced = !isRecord(options) && `${type.name} takes its options as an object, as in { required: false }.`;
  const field: Field = misplaced
    ? { type: { ...type, mistake: misplaced }, options: {} }
    : { type, options: { ...options } };
  const decorator = (target: unknown, keyOrContext: unknown): void =>
    decorateProperty(target, keyOrContext, (declaration) => {
      const other = declaration.field?.type.name;
      declaration.field = field;
      return other ? `it has both @${type.name} and @${other}. Keep one field decorator.` : mistakeIn(field);
    });
  fields.set(decorator, field);
  return decorator;
}

/** Makes the decorator factory of a field whose only argument is its options. */
export function fieldFactory<Value, Own extends object>(
  typeFor: (options: Own & Field['options']) => FieldType,
): FieldFactory<Value, Own> {
  return (options = {} as never) => {
    const own = options as Own & Field['options'];
    return declareField({ ...typeFor(own), withOptions: (more) => typeFor({ ...own, ...more }) }, options);
  };
}

/** The field behind a decorator, or `undefined` for anything else. */
export function fieldOf(decorator: unknown): Field | undefined {
  return fields.get(decorator as object);
}
