import type { Messages } from '../errors/english';
import type { ErrorMap, Issue, Path } from '../errors/issue';
import type { FieldDefaults, SizeOptions } from './field';
import type { Context, Info, RuleClass, Scope } from './info';
import type { ValidatorPlugin } from './plugin';
import type { SavedLike } from './saved-row';
import type { Model, Store } from './store';

/** What becomes of an input key that no field knows: it is dropped, or it is an `unknown` error. */
export type UnknownKeys = 'drop' | 'reject';
/** How a property is spelt on the wire: as it is, or `firstName` as `first_name`. */
export type Naming = 'as-declared' | 'snake_case';

/** Past a limit, validation stops and says so under `non_field_errors`. */
export interface Limits {
  /** Levels of nesting. 100 by default. */
  maxDepth: number;
  /** List and dictionary entries in one input. 1,000,000 by default. */
  maxItems: number;
  /** How many errors one call reports. 1,000 by default. */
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

/** The settings of a `Validator`, of `configure` and of `FieldwiseModule`. */
export interface Settings {
  /**
   * The database for uniqueness checks, related fields and `save`, or a function that chooses it for each call. None by
   * default.
   */
  store?: StoreOption;
  /**
   * Which rows of a model a caller may see, for every read and write of it. By default all rows.
   *
   * @example
   * ```ts
   * declare class Project {}
   * configure({ scopes: [[Project, ({ context }) => ({ tenantId: context.tenantId })]] });
   * ```
   */
  scopes?: readonly (readonly [Model, Scope])[];
  /** Builds a rule class, once per call. By default with `new`. */
  resolve?(this: void, rule: RuleClass): unknown;
  /** What becomes of input keys that no field knows. `'drop'` by default. */
  unknown?: UnknownKeys;
  /** How properties are spelt on the wire. `'as-declared'` by default. */
  naming?: Naming;
  /** Options for every field that does not set them. None by default. */
  fieldDefaults?: FieldDefaults;
  /** The IANA zone of date-times that come without an offset. UTC by default. */
  timeZone?: string;
  /** The language tag of messages, for calls that give none. English by default. */
  locale?: string;
  /** The translations by language tag, as in `{ de, ptBR }`. Only English by default. */
  locales?: Readonly<Record<string, Messages>>;
  /** Texts by code, which override every locale. None by default. */
  messages?: Messages;
  /** The key of the errors on an object as a whole. `'non_field_errors'` by default. */
  nonFieldErrorsKey?: string;
  /** Bounds the depth and size of input, and the number of errors. Each has its own default. */
  limits?: Partial<Limits>;
  /** `false` generates no code, as a strict Content Security Policy may demand. `true` by default. */
  compile?: boolean;
  /** Makes and reads the links of hyperlinked fields. None by default, except that `FieldwiseModule` brings its own. */
  urls?: UrlResolver;
  /** Runs the decorators of other libraries too, as in `[classValidator()]`. None by default. */
  plugins?: readonly ValidatorPlugin[];
}

/** A step that has run. */
export interface TraceEvent {
  /** When the step ran: 0 is `prepare`, 1 a field, 2 its hook, 3 a class rule, 4 the object hook, 5 a deferred rule. */
  phase: 0 | 1 | 2 | 3 | 4 | 5;
  /** Where its value is in the input. */
  path: Path;
  /** The name of the field, rule or hook, as `explain` shows it. */
  rule: string;
  /** Whether the step reported an error. */
  outcome: 'passed' | 'failed';
}

/** The options that choose which fields of a class take part. */
export interface ShapeOptions {
  /** Picks an entry of `@Meta({ actions })`, and becomes `info.action`. None by default. */
  action?: string;
  /** Only these properties. Names that the class lacks are ignored. All by default. */
  fields?: readonly string[];
  /** All but these properties. None by default. */
  exclude?: readonly string[];
}

/** The options of `serialize`, `serializeAsync` and `loadRelations`. A validation takes them too. */
export interface SerializeOptions extends ShapeOptions {
  /** Takes a list of objects in place of one. `false` by default. */
  many?: boolean;
  /** No field is required and no default applies, as in a `PATCH`. `false` by default. */
  partial?: boolean;
  /** Becomes `info.context`, for rules, hooks and scopes. An empty object by default. */
  context?: unknown;
  /** The store of this call, such as that of a transaction, or a function that chooses it. By default the setting's. */
  store?: StoreOption;
}

/** The options of a validation. `allowEmpty`, `minLength` and `maxLength` bound the list under `many`. */
export interface CallOptions extends SerializeOptions, SizeOptions {
  /**
   * The stored object being updated; with `many`, a list matched by primary key. By default the input is a new object.
   */
  instance?: object | null;
  /**
   * Reads a plain object as a parsed form or query string. `false` by default; `FormData` and `URLSearchParams` always
   * are.
   */
  form?: boolean;
  /** What becomes of input keys that no field knows. By default the class's `@Meta` decides, and else the setting. */
  unknown?: UnknownKeys;
  /** The language tag of this call's messages. By default the setting's. */
  locale?: string;
  /** Is told of each step once it has run, for debugging. None by default. */
  trace?(this: void, event: TraceEvent): void;
}

/** The options of `save`. All else is as it was for the validation. */
export interface SaveOptions {
  /** Server-side values, by attribute of the stored object. They win over the submitted ones. None by default. */
  extra?: object;
  /** The store to write to, or a function that chooses it. By default the validation's; a function is asked again. */
  store?: StoreOption;
}

/** What `validate` gives: `data` if `valid` is true, and else `errors` as a map and `issues` as a list. */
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
