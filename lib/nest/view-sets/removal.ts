import { is, type Model, type ModelInfo, type Predicate } from '../../index';
import { asPredicate, getOrCreate, isUnrestricted, readCondition, rowIdentity, scopesOf } from '../../internal';
import { rowsToDestroy } from './bulk';
import { not } from './lookups';
import { conflict, type FullStore, type Resource } from './resource';

type Dependent = NonNullable<ModelInfo['dependents']>[number];

const STILL_NEEDED = 'Other objects still refer to this one.';
/** A composite key is an alternative for each row, and SQLite takes fewer than 1,000 of those. */
const ROWS_AT_ONCE = 500;

/** Deletes the row that the path names, or those of `?ids=`: all of them, or none. */
export async function destroy(resource: Resource): Promise<void> {
  const { model, route } = resource;
  const rows = route.isBulk ? await rowsToDestroy(resource) : [await resource.find()];
  const removing = resource.store.transaction(async (store) => {
    if (await new Cascade(resource, store as FullStore).reachesHiddenRow(model, rows)) throw conflict(STILL_NEEDED);
    await store.remove!(model, rows);
  });
  await resource.asConflict(removing, STILL_NEEDED);
}

/** Follows what the database would delete or unlink with some rows, as far as `scopes` may hide any of it. */
class Cascade {
  private readonly seen = new Map<Model, Set<string | undefined>>();

  constructor(
    private readonly resource: Resource,
    private readonly store: FullStore,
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
    const { store } = this;
    const { model, relation } = dependent;
    const refers = asPredicate(readCondition(store, model, { [relation]: is.in(rows) }, 'A delete'));
    const scope = await this.resource.scopes.of(model);
    const isHidden: Predicate = { kind: 'and', parts: [refers, not(asPredicate(scope))] };
    if (!isUnrestricted(scope) && (await store.count(model, {}, isHidden)) > 0) return true;
    if (!this.leadsToScopes(this.beyond(dependent))) return false;

    const order = store.describe(model).primaryKey.map((property) => ({ property, descending: false }));
    const found = (await store.list({ model, where: {}, predicate: refers, order }))!.map(({ row }) => row);
    return this.reachesHiddenRow(model, found);
  }

  private leadsToScopes(dependents: Dependent[], followed = new Set<Model>()): boolean {
    return dependents.some((dependent) => {
      if (scopesOf(this.resource.environment, this.store, dependent.model).length > 0) return true;
      const further = followed.has(dependent.model) ? [] : this.beyond(dependent);
      return further.length > 0 && this.leadsToScopes(further, followed.add(dependent.model));
    });
  }

  private beyond({ model, onDelete }: Dependent): Dependent[] {
    return (onDelete === 'cascade' && this.store.describe(model).dependents) || [];
  }
}
