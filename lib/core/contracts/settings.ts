import type { Messages } from '../errors/english';
import type { ErrorMap, Issue, Path } from '../errors/issue';
import type { FieldDefaults, SizeOptions } from './field';
import type { Context, Info, RuleClass, Scope } from './info';
import type { ValidatorPlugin } from './plugin';
import type { SavedLike } from './saved-row';
import type { Model, Store } from './store';

export type UnknownKeys = 'drop' | 'reject';
export type Naming = 'as-declared' | 'snake_case';

/** Past a limit, validation stops and says so under `non_field_errors`. */
export interface Limits {
  /** Levels of nesting. 100 by default. */
  maxDepth: number;
  /** List and dictionary entries in one input. 1,000,000 by default. */
  maxItems: number;
  /** 1,000 by default. */
  maxErrors: number;
}

/** Turns keys into links and back, for the hyperlinked fields. */
export interface UrlResolver {
  /** The URL of the object with this key. */
  reverse(viewName: string, key: string, info: Info): string;
  /** The key in a URL of that view; `false` for a URL of another view, and `undefined` for any other text. */
  resolve(viewName: string, url: string, info: Info): string | false | undefined;
}

/** What a `store` function is told about the call that needs a store. */
export interface StoreInfo<OwnContext = unknown> {
  /** The call's `context`, or an empty object. */
  readonly context: OwnContext & Context;
  /** The call's `action`, such as `'list'` in a view set. */
  readonly action: string | undefined;
}

/**
 * A store, or a synchronous function that chooses one. The function is asked once for each call that needs a store, so
 * `validate` and `save` each ask it.
 *
 * @example
 * ```ts
 * declare const storesByTenant: Map<unknown, Store>;
 * configure({ store: ({ context }) => storesByTenant.get(context.tenant)! });
 * ```
 */
export type StoreOption = Store | { choose(info: StoreInfo): Store }['choose'];

export interface Settings {
  store?: StoreOption;
  /** Which rows of a model a caller may see, for every read and write of it. */
  scopes?: readonly (readonly [Model, Scope])[];
  /** Builds a rule class, once per call. By default with `new`. */
  resolve?(this: void, rule: RuleClass): unknown;
  unknown?: UnknownKeys;
  naming?: Naming;
  /** Options for every field that does not set them. */
  fieldDefaults?: FieldDefaults;
  /** The IANA zone of date-times that come without an offset. UTC by default. */
  timeZone?: string;
  locale?: string;
  /** Texts by language tag, as in `{ de, ptBR }`. */
  locales?: Readonly<Record<string, Messages>>;
  /** Texts by code, which override every locale. */
  messages?: Messages;
  nonFieldErrorsKey?: string;
  limits?: Partial<Limits>;
  /** `false` generates no code. */
  compile?: boolean;
  urls?: UrlResolver;
  /** Runs the decorators of other libraries too, as in `[classValidator()]`. */
  plugins?: readonly ValidatorPlugin[];
}

/** A step that has run. */
export interface TraceEvent {
  phase: 0 | 1 | 2 | 3 | 4 | 5;
  path: Path;
  /** The name of the field, rule or hook, as `explain` shows it. */
  rule: string;
  outcome: 'passed' | 'failed';
}

/** The options that choose which fields of a class take part. */
export interface ShapeOptions {
  /** Picks an entry of `@Meta({ actions })`. */
  action?: string;
  /** Only these properties. Names that the class lacks are ignored. */
  fields?: readonly string[];
  /** All but these properties. */
  exclude?: readonly string[];
}

export interface SerializeOptions extends ShapeOptions {
  many?: boolean;
  /** No field is required, and no default applies. */
  partial?: boolean;
  /** Becomes `info.context`. */
  context?: unknown;
  store?: StoreOption;
}

/** The options of a validation. `allowEmpty`, `minLength` and `maxLength` bound the list under `many`. */
export interface CallOptions extends SerializeOptions, SizeOptions {
  /** The stored object being updated; with `many`, a list matched by primary key. */
  instance?: object | null;
  /** Reads a plain object as a parsed form or query string. */
  form?: boolean;
  unknown?: UnknownKeys;
  locale?: string;
  trace?(this: void, event: TraceEvent): void;
}

export interface SaveOptions {
  /** Server-side values, by attribute of the stored object. They win over the submitted ones. */
  extra?: object;
  store?: StoreOption;
}

/** Narrows on `valid`. */
export type ValidationResult<Data> =
  | { valid: true; data: Data; errors: ErrorMap<Data>; issues: readonly Issue[] }
  | { valid: false; data?: undefined; errors: ErrorMap<Data>; issues: Issue[] };

/** The type of `data` under the call's `many` and `partial`. */
export type DataOf<Dto, Many extends boolean, IsPartial extends boolean> = Many extends true
  ? (true extends IsPartial ? Partial<Dto> & SavedLike<Dto> : Dto)[]
  : true extends IsPartial
    ? Partial<Dto> & SavedLike<Dto>
    : Dto;

/** Call options whose `many` and `partial` are known to the compiler. */
export type OptionsOf<Many extends boolean, IsPartial extends boolean> = CallOptions & {
  many?: Many;
  partial?: IsPartial;
};
