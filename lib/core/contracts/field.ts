import type { Messages } from '../errors/english';
import type { Failure } from '../errors/problem';
import type { Class, Row } from '../support/objects';
import type { Info, InfoFunction, Rule, Scope } from './info';
import type { Model, Store } from './store';

/** A JSON Schema, as a plain object. */
export type JsonSchema = Record<string, unknown>;
/** Which side a schema describes: what a client sends, or what it gets back. */
export type Direction = 'input' | 'output';

/** The options that every field takes, apart from those that decide the property's type. */
export interface CommonOptions<Value = unknown> {
  /** Written out, and ignored in input. `false` by default. */
  readOnly?: boolean;
  /** Read in, and never written out. `false` by default, except over a column that is not selected. */
  writeOnly?: boolean;
  /** With an `instance` the field may be left out or repeated, but not changed. `false` by default. */
  createOnly?: boolean;
  /**
   * Where this gives `false`, the field is left out, in both directions. By default it is always there.
   *
   * @example
   * ```ts
   * class Account {
   *   @IntegerField({ when: (info) => info.context.isAdmin }) credit!: number;
   * }
   * ```
   */
  when?: InfoFunction<unknown>;
  /** The key on the wire. By default the property's name, as `naming` spells it. */
  name?: string;
  /**
   * The attribute of the stored object: a dotted path, a method's name, or `'*'` for the whole object. By default the
   * property's name.
   */
  source?: string;
  /**
   * `false` takes only the field's own JSON type: no `"42"` for 42, and no 42 for text. Forms still convert. `true` by
   * default.
   */
  convert?: boolean;
  /** Rules for the converted value, which run before those of `@ValidateWith`. */
  validators?: readonly Rule<Value>[];
  /** Texts by code, in place of the built-in ones, as in `{ required: 'Tell us your name.' }`. */
  errorMessages?: Messages;
  /** The field's `title` in JSON Schema and Swagger. */
  label?: string;
  /** The field's `description` in JSON Schema and Swagger. */
  helpText?: string;
}

export interface PresenceOptions {
  allowNull?: boolean;
  required?: boolean;
  default?: unknown;
  requiredIf?: (data: Row, info: Info) => unknown;
}

/** Bounds a list or a dictionary. */
export interface SizeOptions {
  /** Accepts a collection without items. `true` by default. */
  allowEmpty?: boolean;
  /** The fewest items that pass. No limit by default. */
  minLength?: number;
  /** The most items that pass. A longer input is refused before its items are read. No limit by default. */
  maxLength?: number;
}

/** Options for every field that takes them and does not set them. All but `convert` are those of text fields. */
export interface FieldDefaults {
  /** Removes the spaces around text. `true` by default. */
  trimWhitespace?: boolean;
  /** Accepts `''` as text. `false` by default. */
  allowBlank?: boolean;
  /** `false` takes only each field's own JSON type. `true` by default. */
  convert?: boolean;
  /** The Unicode form that text is brought into. None by default. */
  normalize?: 'NFC' | 'NFKC';
}

/** A declared field: its type, with the type's own options built in, and the options that all fields share. */
export interface Field {
  readonly type: FieldType;
  readonly options: CommonOptions & PresenceOptions & { orphans?: 'keep' | 'delete'; matchBy?: string };
}

export interface FieldEnvironment {
  readonly timeZone: string;
}

interface TypeBase {
  readonly name: string;
  /** The names of the type's own options; `'*'` where they are not known. */
  readonly optionNames: readonly string[];
  /** What is wrong with the declaration, and how to fix it. */
  readonly mistake?: string | false;
  /** The first argument, for `explain`. */
  readonly argument?: string;
  readonly isOutputOnly?: boolean;
  /** The same type, had it been declared with these options too. */
  readonly withOptions?: (options: FieldDefaults) => FieldType;
  /** Makes what a form means by leaving out a required field: an unticked box, an empty selection. */
  readonly omittedInForm?: () => unknown;
}

/** Text that is not empty, and needs neither trimming nor respelling. */
export interface UsualText {
  readonly type: 'text';
  /** In code points. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** Matches only visible ASCII. Without one, any text is usual that has no NUL and no lone surrogate. */
  readonly pattern?: RegExp;
  /** What the pattern cannot tell. */
  readonly test?: (text: string) => boolean;
}

export interface UsualNumber {
  readonly type: 'integer' | 'number';
  readonly minValue?: number;
  readonly maxValue?: number;
}

export type Usual =
  | UsualText
  | UsualNumber
  | { readonly type: 'boolean' }
  | { readonly type: 'choice'; readonly values: readonly unknown[] };

/** The contract of a field for single values, built-in or made by `defineField`. */
export interface ScalarType extends TypeBase {
  readonly kind: 'scalar';
  /** The value for `data`, or a `Failure`. Never given `null` or `undefined`. */
  readonly parse: (input: unknown, environment: FieldEnvironment) => unknown;
  /** Input that `parse` returns as it is. Generated code tests for it in place, and gives all else to `parse`. */
  readonly usual?: Usual;
  /** The same text for all spellings of one value, where `parse` keeps several. */
  readonly identify?: (value: never) => string;
  /** Whether input has the field's own JSON type. By default, the type in its schema decides. */
  readonly isExact?: (input: unknown) => boolean;
  /** Replaces `parse` for an instance, where the field's own values differ from its input. */
  readonly parseOwn?: (input: unknown, environment: FieldEnvironment) => unknown;
  /** Gives the type that parses in place of this one for a store whose database holds less. */
  readonly forStore?: (store: Store) => ScalarType | undefined;
  /** The JSON-ready value, or a `Failure` for one that is not of the field's type. */
  readonly serialize: (value: unknown, environment: FieldEnvironment) => unknown;
  /** Has the last word on what `serialize` gave, for output that depends on the call. */
  readonly present?: (written: unknown, info: Info) => unknown;
  readonly jsonSchema: (io: Direction) => JsonSchema;
  /** `parse` may return a promise, or throw a `ValidationError`. */
  readonly mayWait?: boolean;
  /** `''` is a value of this field: `'skips-rules'` for text, where it means that there is nothing to check. */
  readonly blank?: 'skips-rules' | 'allowed';
  /** The input is a list, whose entries count towards `limits.maxItems`. A form gives all values under the key. */
  readonly isList?: boolean;
  /** The field is a `VersionField`: a create ignores it, and an update must repeat the stored value. */
  readonly isVersion?: boolean;
  /** Sees the field's input when that comes from a form. */
  readonly fromForm?: (value: unknown) => unknown;
}

export interface Bounds {
  /** Refuses a collection by its size alone, before any item is read. */
  readonly before: (size: number) => Failure | undefined;
  /** The check that waits for the items, so that their errors come first. */
  readonly after: (size: number) => Failure | undefined;
  readonly min: number;
  readonly max: number | undefined;
}

export interface CollectionType extends TypeBase {
  readonly kind: 'list' | 'dictionary';
  readonly child: Field;
  readonly bounds: Bounds;
  /** Set where the list comes from `many: true` on its child. */
  readonly many?: boolean;
  /** Splits text into the items of a list. */
  readonly separator?: string;
  /** A list may not repeat an item. */
  readonly unique?: boolean;
  /** Checks the keys of a dictionary. */
  readonly key?: Field;
}

export interface NestedType extends TypeBase {
  readonly kind: 'nested';
  /** Missing until the reflected type is filled in. */
  readonly target: (() => Class) | undefined;
}

export interface UnionType extends TypeBase {
  readonly kind: 'union';
  readonly discriminator: string | ((value: never) => unknown);
  readonly types: Readonly<Record<string, () => Class>>;
}

export interface RelatedType extends TypeBase {
  readonly kind: 'related';
  readonly model: Model | undefined;
  /** The attribute that stands for the object. By default, its primary key. */
  readonly keyAttribute: string | undefined;
  /** `keyAttribute` is known to be the primary key. */
  readonly isPrimaryKey?: boolean;
  /** Converts, writes and documents the key. */
  readonly keyField: Field | undefined;
  /** `data` holds the key of the object that was found, as a foreign key column does. */
  readonly keepsKey?: boolean;
  /** A value that no row has stands for a row that the save creates. */
  readonly creates?: boolean;
  /** The attribute that has the key while the relation is not loaded; `null` where none has. */
  readonly keyHolder?: string | null;
  /** The same for a composite key: the attribute that has each of its parts. */
  readonly keyHolders?: Readonly<Record<string, string>>;
  readonly wrongType: Failure;
  readonly scope: Scope | undefined;
  readonly represent: (() => Class) | undefined;
  /** Set where the key travels inside a link. */
  readonly viewName: string | undefined;
}

/** Fields that need no more than their kind: any JSON, a server-side value, a method's result, an object as text. */
export interface PlainType extends TypeBase {
  readonly kind: 'json' | 'hidden' | 'method' | 'label';
}

/**
 * A field that brings its own code for each layer, so that a program without it does not carry that code. Each layer
 * states what it needs in an interface of its own; `lib/core/composites` has the fields.
 */
export interface CompositeType extends TypeBase {
  readonly kind: 'composite';
  /** The fields that it is made of. */
  readonly parts: readonly Field[];
  /** Judges `null` itself, unless the field has `allowNull`. */
  readonly judgesNull?: boolean;
}

export type FieldType = CompositeType | ScalarType | CollectionType | NestedType | UnionType | RelatedType | PlainType;
