import type { Context, Info, Scope } from '../../core/contracts/info';
import type { SerializeOptions } from '../../core/contracts/settings';
import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { NO_CONTEXT, type Environment } from '../../core/plan/environment';
import { getOrCreate } from '../../core/support/objects';
import { WRITE_SCOPE, type OwnOptions } from './call-options';
import { readCondition } from './conditions';
import { aliasesOf, nameOfModel } from '../model/model-info';
import { intersect, UNRESTRICTED, type Restriction } from './restriction';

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

export function scopeLabel(model: Model): string {
  return `The scopes setting for ${nameOfModel(model)}`;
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

/** A view set's own scope, if it is about this model. `via` is the relation through which a parent holds the rows. */
export function writeScopeOf(options: object, store: Store, model: Model, via?: RelationInfo): Restriction {
  const scope = (options as OwnOptions)[WRITE_SCOPE];
  if (!scope || !isSameModel(store, scope.model, model)) return UNRESTRICTED;
  if (!via?.heldBy) return scope.restriction;
  // A scope such as "the roots" says where the parent stands. Its children stand under it.
  const parentKey = aliasesOf(store.describe(model), via.heldBy);
  const values = Object.entries(scope.restriction.values).filter(([property]) => !parentKey.includes(property));
  return { ...scope.restriction, values: Object.fromEntries(values) };
}

/** What the `scopes` setting lets one caller see. Each model's functions run once. */
export class CallerScopes {
  private readonly known = new Map<Model, Promise<Restriction>>();

  constructor(
    private readonly environment: Environment,
    private readonly store: Store,
    private readonly info: Info,
  ) {}

  cover(model: Model): boolean {
    return scopesOf(this.environment, this.store, model).length > 0;
  }

  of(model: Model): Promise<Restriction> {
    const read = async (scope: Scope): Promise<Restriction> =>
      readCondition(this.store, model, await scope(this.info), scopeLabel(model));
    return getOrCreate(this.known, model, async () =>
      intersect(...(await Promise.all(scopesOf(this.environment, this.store, model).map(read)))),
    );
  }
}
