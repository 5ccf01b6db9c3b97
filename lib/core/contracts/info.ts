import type { Path } from '../errors/issue';
import type { Condition } from './condition';
import type { Store } from './store';

/** The call's `context`. Augment this interface to type it everywhere, or annotate one function with `Info<Mine>`. */
export interface Context {
  /** Whatever the caller has put there. */
  [key: string]: unknown;
}

/**
 * What rules, hooks and option functions are told about the call.
 *
 * @example
 * ```ts
 * class Transfer {
 *   @IntegerField() amount!: number;
 *
 *   validateAmount(amount: number, info: Info<{ limit: number }>) {
 *     if (amount > info.context.limit) throw new ValidationError('This is above your limit.');
 *     return amount;
 *   }
 * }
 * ```
 */
export interface Info<OwnContext = unknown, Stored = unknown> {
  /** The call's `context`, or an empty object. In Nest it is what the module's `context` function gave. */
  readonly context: OwnContext & Context;
  /** This object's stored counterpart, on an update. */
  readonly instance: (Stored & Record<string, unknown>) | undefined;
  /** Whether absent fields are left alone, as in a `PATCH`. */
  readonly partial: boolean;
  /** The call's `action`, such as `'create'` in a view set. */
  readonly action: string | undefined;
  /** Where the value is in the input. */
  readonly path: Path;
  /** This object's raw input; during output, the object being written. */
  readonly input: Record<string, unknown>;
  /** The stored values with the submitted ones laid over them, by property. Complete from phase 3. */
  readonly merged: Stored & Record<string, unknown>;
  /** The `info` of the enclosing object. The root, and a row of a root list, have none. */
  readonly parent?: Info<OwnContext>;
}

/** What `static create` and `static update` are told. */
export interface SaveInfo<OwnContext = unknown, Stored = unknown> extends Info<OwnContext, Stored> {
  /** The store inside the save's transaction, if the call has a store. */
  readonly store: Store | undefined;
}

/**
 * `SaveInfo` for a class that is saved through one kind of store, whose ORM can then be reached without a cast.
 *
 * @example
 * ```ts
 * class Invitation {
 *   @EmailField() email!: string;
 *
 *   static async create(data: Invitation, info: SaveInfoWith<TypeormStore>) {
 *     return info.store.manager.save('Member', { email: data.email });
 *   }
 * }
 * ```
 */
export interface SaveInfoWith<OwnStore extends Store, OwnContext = unknown, Stored = unknown> extends SaveInfo<
  OwnContext,
  Stored
> {
  /** The store inside the save's transaction. */
  readonly store: OwnStore;
}

/** A function of `info`. Being a method lets its author annotate `info` more narrowly. */
export type InfoFunction<Result> = { call(info: Info): Result }['call'];

/** Passes by returning `true` or nothing; fails by returning a message or anything else, or by throwing. */
export type RuleFunction<Value> = { call(value: Value, info: Info): unknown }['call'];

/** A rule with dependencies, built by the `resolve` setting. */
export type RuleClass<Value = never> = new (...dependencies: never[]) => {
  validate(value: Value, info: Info): unknown;
};

/** A check of a value: a function, or a class with a `validate` method. */
export type Rule<Value> = RuleFunction<Value> | RuleClass<Value>;

/** Gives the condition that a row must meet. `null` matches NULL, and `undefined` is an error. */
export type Scope = InfoFunction<Condition | PromiseLike<Condition>>;
