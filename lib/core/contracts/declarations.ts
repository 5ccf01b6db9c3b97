import type { Class } from '../support/objects';
import type { Field } from './field';
import type { Info, Rule, Scope } from './info';
import type { Naming, UnknownKeys } from './settings';
import type { Model } from './store';

/** When a rule runs, and how its refusal is reported. */
export interface RuleOptions {
  /** Replaces the rule's own message. */
  message?: string;
  /** The code of the rule's issue. `'invalid'` by default. */
  code?: string;
  /**
   * Runs in phase 5, on final values, once the whole input has passed. `false` by default.
   *
   * @example
   * ```ts
   * declare function isDeliverable(email: string): Promise<boolean>;
   *
   * class Signup {
   *   @EmailField() @ValidateWith(isDeliverable, { defer: true, message: 'No mail reaches this address.' }) email!: string;
   * }
   * ```
   */
  defer?: boolean;
  /** On a class: runs whenever none of these properties failed, even if others did. By default it needs all. */
  requires?: readonly string[];
}

/** Where a uniqueness rule looks for its values, and when. */
export interface UniqueTogetherOptions<Value = unknown[]> {
  /** The model whose rows are searched. By default the class's own. */
  model?: Model;
  /** Asks without a store: returns those of the values that are taken. */
  lookup?(this: void, values: Value[], info: Info): Iterable<unknown> | PromiseLike<Iterable<unknown>>;
  /** Takes `Ann` and `ann` for one value. `false` by default. */
  caseInsensitive?: boolean;
  /** A function of `info` that says among which rows the value must be unique. All rows by default. */
  scope?: Scope;
  /** Asks in phase 5, once the whole input has passed. By default, as the class's `deferStoreChecks` says. */
  defer?: boolean;
  /** Replaces the built-in text for a value that is taken. */
  message?: string;
}

/** Where `@Unique` looks for a value, and when. */
export interface UniqueOptions<Value = unknown> extends UniqueTogetherOptions<Value> {
  /** The model's property. By default the field's `source`. */
  column?: string;
}

/** How one action reshapes a class, by property name. */
export interface ActionShape {
  /** The only fields that the action has. All by default. */
  fields?: readonly string[];
  /** The fields that the action neither reads nor writes out. */
  exclude?: readonly string[];
  /** The fields that the action writes out, and ignores in input. */
  readOnly?: readonly string[];
}

/** The key under which a model's class tells its subclasses which columns are not selected. */
export const HIDDEN_SOURCES = Symbol('fieldwise.hiddenSources');

/** What `@Meta` says of a whole class. */
export interface MetaOptions {
  /** What `save` writes to, and what uniqueness rules ask by default. */
  model?: Model;
  /** Whether a key without a field is dropped or reported, also in nested classes. By default, as in the settings. */
  unknown?: UnknownKeys;
  /** How wire names are derived from this class's properties. By default, as in the settings. */
  naming?: Naming;
  /** Defers all of the class's uniqueness checks. `false` by default. */
  deferStoreChecks?: boolean;
  /**
   * The fields of each action, which a call or a view set names.
   *
   * @example
   * ```ts
   * @Meta({ actions: { list: { exclude: ['body'] }, update: { readOnly: ['slug'] } } })
   * class Article {
   *   @SlugField() slug!: string;
   *   @CharField() body!: string;
   * }
   * ```
   */
  actions?: Readonly<Record<string, ActionShape>>;
}

export interface RuleDeclaration extends RuleOptions {
  readonly rule: Rule<never>;
}

export interface TogetherDeclaration extends Omit<UniqueOptions, 'column'> {
  readonly properties: readonly string[];
  /** Set on a rule that mirrors an index. Its `properties` are the model's, which the class need not all have. */
  readonly index?: { readonly defaults: Readonly<Record<string, unknown>> };
}

export interface PropertyDeclaration {
  field?: Field;
  rules: RuleDeclaration[];
  uniques: UniqueOptions[];
  /** What the compiler emitted as the property's type. */
  reflectedType?: unknown;
  /** The class that declares the field. An initializer further up the line is no default of it. */
  declaredBy?: Class;
  /** Gives the class to use in place of each nested one. */
  mapClass?: (nested: Class) => Class;
  /** What a generated field was derived from, for `explain`. */
  note?: string;
  /** The default that the database applies, for schemas. */
  storedDefault?: unknown;
}

/** What the decorators of a class say. Rules are in the order in which they run. */
export interface Declaration {
  properties: Map<string, PropertyDeclaration>;
  rules: RuleDeclaration[];
  together: TogetherDeclaration[];
  meta: MetaOptions & { [HIDDEN_SOURCES]?: readonly string[] };
  /** Properties that a mapped type took away. Their hooks are not misspelt. */
  removed: string[];
}
