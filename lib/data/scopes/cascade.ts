import type { Predicate } from '../../core/contracts/condition';
import type { Model, ModelInfo, Store } from '../../core/contracts/store';
import { readCondition } from './conditions';
import { is } from './operators';
import { asPredicate, isUnrestricted, readsOtherTables } from './restriction';
import type { CallerScopes } from './scopes';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate } from '../../core/support/objects';

type Dependent = NonNullable<ModelInfo['dependents']>[number];

/** A composite key is an alternative for each row, and SQLite takes fewer than 1,000 of those. */
const ROWS_AT_ONCE = 500;

/** Whether the database would carry the removal of these rows on to one that `scopes` hides, and delete or unlink it. */
export async function removalReachesHiddenRow(
  store: Store,
  scopes: CallerScopes,
  model: Model,
  rows: object[],
): Promise<boolean> {
  return !store.describe(model).softDeletes && new Cascade(store, scopes).reachesHiddenRow(model, rows);
}

/** The models whose scopes `removalReachesHiddenRow` may ask for. */
export function modelsReachedByRemoval(store: Store, model: Model): Set<Model> {
  const [reached, deleted] = [new Set<Model>(), new Set([model])];
  for (const one of store.describe(model).softDeletes ? [] : deleted) {
    for (const { model: dependent, onDelete } of store.describe(one).dependents ?? []) {
      reached.add(dependent);
      if (onDelete === 'cascade') deleted.add(dependent);
    }
  }
  return reached;
}

class Cascade {
  private readonly seen = new Map<Model, Set<string | undefined>>();

  constructor(
    private readonly store: Store,
    private readonly scopes: CallerScopes,
  ) {}

  async reachesHiddenRow(model: Model, all: object[]): Promise<boolean> {
    const { primaryKey, dependents = [] } = this.store.describe(model);
    const seen = getOrCreate(this.seen, model, () => new Set<string | undefined>());
    const rows = all.filter((row) => seen.size < seen.add(rowIdentity(row, primaryKey)).size);
    for (const dependent of dependents.filter((one) => this.leadsToScopes([one]))) {
      for (let start = 0; start < rows.length; start += ROWS_AT_ONCE)
        if (await this.hidesDependent(dependent, rows.slice(start, start + ROWS_AT_ONCE))) return true;
    }
    return false;
  }

  private async hidesDependent(dependent: Dependent, rows: object[]): Promise<boolean> {
    const { model, relation } = dependent;
    const refers = asPredicate(readCondition(this.store, model, { [relation]: is.in(rows) }, 'A delete'));
    const scope = await this.scopes.of(model);
    const isHidden: Predicate = { kind: 'and', parts: [refers, { kind: 'not', part: asPredicate(scope) }] };
    const [isScoped, goesOn] = [!isUnrestricted(scope), this.leadsToScopes(this.beyond(dependent))];
    if (!isScoped && !goesOn) return false;
    if (isScoped && (await this.rowsOf(model, isHidden, 1)).length > 0) return true;
    if (!goesOn && !this.store.lockRows) return false;

    // Under their locks, none of them can leave the scope, or gain a dependent of its own, before it is deleted.
    const dependents = await this.rowsOf(model, refers);
    if (dependents.length === 0) return false;
    await this.store.lockRows?.({ model, objects: dependents, purpose: 'delete' });
    if (isScoped && this.store.lockRows && (await this.hasLeft(model, dependents, isHidden))) return true;
    return goesOn && this.reachesHiddenRow(model, dependents);
  }

  /** A locking read sees what was committed a moment ago. Only a list looks through relations to soft-deleted rows. */
  private async hasLeft(model: Model, objects: object[], isHidden: Predicate): Promise<boolean> {
    const hidden = readsOtherTables(isHidden)
      ? await this.rowsOf(model, isHidden, 1)
      : await this.store.lockRows!({ model, objects, predicate: isHidden, purpose: 'delete' });
    return hidden.some(Boolean);
  }

  /** The database deletes a soft-deleted row like any other. */
  private async rowsOf(model: Model, predicate: Predicate, limit?: number): Promise<object[]> {
    const store = needStore(this.store, 'A delete under scopes', 'list');
    const order = store.describe(model).primaryKey.map((property) => ({ property, descending: false }));
    return (await store.list({ model, where: {}, predicate, order, limit, withDeleted: true }))!.map(({ row }) => row);
  }

  private leadsToScopes(dependents: Dependent[], followed = new Set<Model>()): boolean {
    return dependents.some((dependent) => {
      if (this.scopes.cover(dependent.model)) return true;
      const further = followed.has(dependent.model) ? [] : this.beyond(dependent);
      return further.length > 0 && this.leadsToScopes(further, followed.add(dependent.model));
    });
  }

  private beyond({ model, onDelete }: Dependent): Dependent[] {
    return (onDelete === 'cascade' && this.store.describe(model).dependents) || [];
  }
}
