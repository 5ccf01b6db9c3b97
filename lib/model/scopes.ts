import type { Info, Scope } from '../contracts/info';
import type { Model, Store } from '../contracts/store';
import type { Environment } from '../plan/environment';
import { getOrCreate } from '../support/objects';
import { readCondition } from './conditions';
import { nameOfModel } from './model-info';
import { intersect, type Restriction } from './restriction';

/** The entries of the `scopes` setting that hold for a model, also those of a class that it extends. */
export function scopesOf({ scopes }: Environment, store: Store, model: Model): Scope[] {
  if (scopes.length === 0) return [];
  const covers = (listed: Model): boolean =>
    isSameModel(store, listed, model) ||
    (typeof listed === 'function' && (model as () => void).prototype instanceof listed);
  return scopes.filter(([listed]) => covers(listed)).map(([, scope]) => scope);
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

/** What the `scopes` setting lets one caller see. Each model's functions run once. */
export class CallerScopes {
  private readonly known = new Map<Model, Promise<Restriction>>();

  constructor(
    private readonly environment: Environment,
    private readonly store: Store,
    private readonly info: Info,
  ) {}

  of(model: Model): Promise<Restriction> {
    const read = async (scope: Scope): Promise<Restriction> =>
      readCondition(this.store, model, await scope(this.info), scopeLabel(model));
    return getOrCreate(this.known, model, async () =>
      intersect(...(await Promise.all(scopesOf(this.environment, this.store, model).map(read)))),
    );
  }
}
