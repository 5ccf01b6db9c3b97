/** A type without the brands of its texts and numbers, which exist only for the compiler. */
export type Unbranded<Declared> = Declared extends string
  ? [Exclude<keyof Declared, keyof string>] extends [never]
    ? Declared
    : string
  : Declared extends number
    ? [Exclude<keyof Declared, keyof number>] extends [never]
      ? Declared
      : number
    : Declared extends bigint
      ? [Exclude<keyof Declared, keyof bigint>] extends [never]
        ? Declared
        : bigint
      : Declared extends readonly unknown[]
        ? { [Index in keyof Declared]: Unbranded<Declared[Index]> }
        : string extends keyof Declared
          ? { [Key in keyof Declared]: Unbranded<Declared[Key]> }
          : Declared;

/** What to change where a property's type does not accept what its field gives. */
export type Advice<Declared, Out> = [NonNullable<Out>] extends [Declared]
  ? null extends Exclude<Out, Declared>
    ? 'Add | null to the type of the property, or remove allowNull'
    : 'Add ? after the name of the property, or give the field a default'
  : [NonNullable<Out>] extends [Declared[]]
    ? 'The field gives a list: add [] to the type of the property'
    : [NonNullable<Out>[]] extends [Declared]
      ? 'The property is a list: use ListField, or many: true'
      : 'Use another field, or change the type of the property to accept what this one gives';

/** `unknown` if a property of type `Declared` accepts `Out`. Otherwise, a type whose key tells what to change. */
export type Fits<Declared, Out> = [Out] extends [Declared]
  ? unknown
  : [Out] extends [Unbranded<Declared>]
    ? unknown
    : Record<Advice<Unbranded<Declared>, Out>, Out>;
