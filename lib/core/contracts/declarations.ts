import type { Class } from '../support/objects';
import type { Field } from './field';
import type { Info, Rule, Scope } from './info';
import type { Naming, UnknownKeys } from './settings';
import type { Model } from './store';

export interface RuleOptions {
  /** Replaces the rule's own message. */
  message?: string;
  /** `'invalid'` by default. */
  code?: string;
  /** Runs in phase 5, on final values, once the whole input has passed. */
  defer?: boolean;
  /** On a class: runs whenever none of these properties failed, even if others did. */
  requires?: readonly string[];
}

export interface UniqueTogetherOptions<Value = unknown[]> {
  /** By default the class's own model. */
  model?: Model;
  /** Asks without a store: returns those of the values that are taken. */
  lookup?(this: void, values: Value[], info: Info): Iterable<unknown> | PromiseLike<Iterable<unknown>>;
  caseInsensitive?: boolean;
  scope?: Scope;
  /** Asks in phase 5, once the whole input has passed. */
  defer?: boolean;
  message?: string;
}

export interface UniqueOptions<Value = unknown> extends UniqueTogetherOptions<Value> {
  /** The model's property. By default the field's `source`. */
  column?: string;
}

/** How one action reshapes a class, by property name. */
export interface ActionShape {
  fields?: readonly string[];
  exclude?: readonly string[];
  readOnly?: readonly string[];
}

/** The key under which a model's class tells its subclasses which columns are not selected. */
export const HIDDEN_SOURCES = Symbol('fieldwise.hiddenSources');

export interface MetaOptions {
  /** What `save` writes to, and what uniqueness rules ask by default. */
  model?: Model;
  unknown?: UnknownKeys;
  naming?: Naming;
  /** Defers all of the class's uniqueness checks. */
  deferStoreChecks?: boolean;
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
