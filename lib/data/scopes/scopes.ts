import type { RelatedType } from '../../core/contracts/field';
import type { Context, Info, Scope } from '../../core/contracts/info';
import type { SerializeOptions } from '../../core/contracts/settings';
import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { NO_CONTEXT, type Environment } from '../../core/plan/environment';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, isThenable } from '../../core/support/objects';
import { readCondition } from './conditions';
import { aliasesOf } from '../model/model-info';
import { nameOfModel } from '../../core/support/model-names';
import { both, intersect, isUnrestricted, UNRESTRICTED, type Restriction } from './restriction';

/** The entries of the `scopes` setting that hold for a model, also those of a class that it extends. */
export function scopesOf({ scopes }: Environment, store: Store, model: Model): Scope[] {
  const entriesFor = (one: Model): Scope[] => {
    const covers = (listed: Model): boolean =>
      isSameModel(store, listed, one) ||
      (typeof listed === 'function' && (one as () => void).prototype instanceof listed);
    return scopes.filter(([listed]) => covers(listed)).map(([, scope]) => scope);
  };
  const own = entriesFor(model);
  if (own.length > 0 || scopes.length === 0) return own;
  const bypassed = store.describe(model).subtypes?.find((subtype) => entriesFor(subtype).length > 0);
  if (!bypassed) return own;
  const [parent, child] = [model, bypassed].map(nameOfModel);
  throw new DefinitionError(
    `The scopes setting has ${child} but not ${parent}, whose rows include those of ${child}. Add an entry for ${parent}.`,
  );
}

/** A store may know a model by several names, such as its class and its table's name. */
export function isSameModel(store: Store, left: Model, right: Model): boolean {
  if (left === right) return true;
  if (!store.understandsPredicates || (typeof left === 'function' && typeof right === 'function')) return false;
  return store.describe(left) === store.describe(right);
}

/** What the `scopes` setting is told: the call, and nothing of any one object. */
export function callInfo({ context, action, partial = false }: SerializeOptions): Info {
  return {
    context: (context ?? NO_CONTEXT) as Context,
    action,
    partial,
    instance: undefined,
    path: [],
    input: {},
    merged: {},
  };
}

/** The scopes of a call: those that it was handed under `SCOPES`, or else new ones. */
export function scopesFor(environment: Environment, store: Store, options: SerializeOptions): CallerScopes {
  return (options as ScopedOptions)[SCOPES] ?? new CallerScopes(environment, store, callInfo(options));
}

/**
 * Whether a related field's own scope also hides stored rows. It does not hide a single key that is written out as it is.
 * Such a scope often says what may be chosen now, as in "only active plans", and the key is the row's own column.
 */
export function hidesByOwnScope(field: BoundField | undefined): boolean {
  const type = (field?.child ?? field)?.type;
  return type?.kind === 'related' && Boolean(type.scope && type.model && (field!.child ?? type.represent));
}

/** Passes resolved scopes on to a further call of the same request. No option of a user can be taken for a symbol. */
export const SCOPES = Symbol('fieldwise.scopes');

export interface ScopedOptions {
  [SCOPES]?: CallerScopes;
}

/** A restriction, or a promise of it where a scope function is async. */
export type Resolving = Restriction | Promise<Restriction>;

/** The one resolver of scopes. It says which rows one caller may see and change, and runs each function of the setting once. */
export class CallerScopes {
  private readonly writable = new Map<Model | RelationInfo, Restriction>();

  constructor(
    private readonly environment: Environment,
    private readonly store: Store,
    private readonly info: Info,
    private readonly known = new Map<Model, Resolving>(),
    private readonly own?: { model: Model; restriction: Restriction },
  ) {}

  /** The same with a view set's own scope: no row of its model outside it is written, linked or unlinked, at any depth. */
  withOwn(model: Model, restriction: Restriction): CallerScopes {
    return new CallerScopes(this.environment, this.store, this.info, this.known, { model, restriction });
  }

  /** Whether rows that are changed may be under a narrower scope than those that are read. */
  get hasOwn(): boolean {
    return this.own !== undefined && !isUnrestricted(this.own.restriction);
  }

  /** Whether the `scopes` setting has an entry for the model. */
  cover(model: Model): boolean {
    return scopesOf(this.environment, this.store, model).length > 0;
  }

  /** The rows that the caller may see. */
  of(model: Model): Resolving {
    return this.environment.scopes.length === 0 ? UNRESTRICTED : getOrCreate(this.known, model, () => this.ask(model));
  }

  /** The rows that the caller may change. `via` is the relation through which a parent holds them. */
  toChange(model: Model, via?: RelationInfo): Resolving {
    const general = this.of(model);
    if (!this.own || !isSameModel(this.store, this.own.model, model)) return general;
    return then(general, (visible) =>
      getOrCreate(this.writable, via ?? model, () => intersect(this.ownUnder(model, via), visible)),
    );
  }

  /** The rows of `model` that a field shows. Output, filters and orders all go by this. */
  shownBy(field: BoundField | undefined, model: Model, info: () => Info): Resolving {
    const general = this.of(model);
    if (!hidesByOwnScope(field)) return general;
    return then(general, (visible) => then(this.ofField(field!, info()), (own) => both(own, visible)));
  }

  /** What a related field's own scope allows, apart from the setting. */
  ofField(field: BoundField, info: Info): Resolving {
    const { scope, model } = (field.child ?? field).type as RelatedType;
    if (!scope) return UNRESTRICTED;
    const read = (condition: unknown): Restriction =>
      readCondition(this.store, model!, condition, `${field.label}: its scope`);
    const condition: unknown = scope(info);
    return isThenable(condition) ? Promise.resolve(condition).then(read) : read(condition);
  }

  /**
   * Runs the functions for these models now, so that none of them runs while a transaction holds a connection. The
   * failure of one is thrown only if its scope turns out to be needed.
   */
  async resolve(models: Iterable<Model>): Promise<void> {
    if (this.environment.scopes.length === 0) return;
    for (const model of models) {
      if (!this.known.has(model)) {
        try {
          this.known.set(model, this.ask(model));
        } catch (error) {
          this.known.set(model, Promise.reject(error as Error));
        }
      }
      const resolving = this.known.get(model);
      if (resolving instanceof Promise) await resolving.catch(() => undefined);
    }
  }

  private ask(model: Model): Resolving {
    const { environment, store } = this;
    const label = `The scopes setting for ${nameOfModel(model)}`;
    const read = (conditions: unknown[]): Restriction => {
      const restriction = intersect(...conditions.map((condition) => readCondition(store, model, condition, label)));
      this.known.set(model, restriction);
      return restriction;
    };
    const conditions: unknown[] = scopesOf(environment, store, model).map((scope) => scope(this.info));
    return conditions.some(isThenable) ? Promise.all(conditions).then(read) : read(conditions);
  }

  /** A scope such as "the roots" says where a parent stands. Its children stand under it. */
  private ownUnder(model: Model, via: RelationInfo | undefined): Restriction {
    const { restriction } = this.own!;
    if (!via?.heldBy) return restriction;
    const parentKey = aliasesOf(this.store.describe(model), via.heldBy);
    const values = Object.entries(restriction.values).filter(([property]) => !parentKey.includes(property));
    return { ...restriction, values: Object.fromEntries(values) };
  }
}

function then(resolving: Resolving, next: (restriction: Restriction) => Resolving): Resolving {
  return resolving instanceof Promise ? resolving.then(next) : next(resolving);
}
