import type { Joined, Model, Store } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { hasRelation, rowIdentity } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, getOwn, isRecord, toList, type Row } from '../../core/support/objects';
import { relationOf } from '../../core/support/relations';
import { asPredicate, intersect, isUnrestricted, type Restriction } from '../scopes/restriction';
import { rowsOutside } from '../scopes/visible-rows';
import type { LoadedRelations } from './loaded-relations';
import { groupByRestriction, type OutputScopes } from './output-scopes';

/** One relation of a model. */
export interface RelationAt {
  readonly model: Model;
  readonly name: string;
  readonly related: Model;
}

/** What one caller's earlier queries have established, so that no later one repeats them. */
export class KnownRows {
  /** The to-one relations that a store fetched along with a row, within the caller's scopes. */
  readonly joined = new Map<object, Joined>();
  /** Rows that were read within the caller's scopes. */
  readonly visible = new Set<object>();
}

/** Gives the value of a relation for many objects at once, without the rows that the caller may not see. */
export class RelationReader {
  /** One object per row, so that rows which refer to each other end the search. */
  private readonly rows = new Map<Model, Map<string, Row>>();

  constructor(
    private readonly store: Store,
    private readonly scopes: OutputScopes,
    private readonly loaded: LoadedRelations,
    private readonly known: KnownRows,
  ) {}

  /** One value per object, within the `scopes` setting. */
  async visible(relation: RelationAt, objects: Row[]): Promise<unknown[]> {
    const states = objects.map((object) => this.loaded.of(object, relation.name));
    const open = [...objects.keys()].filter((index) => states[index].visible === undefined);
    if (open.length > 0) {
      const general = await this.scopes.general(relation.related);
      const asked = open.map((index) => objects[index]);
      const values = await this.within(relation, asked, general, true);
      open.forEach((index, position) => (states[index].visible = values[position]));
    }
    return states.map(({ visible }) => visible);
  }

  /** The same within a field's own scope too. */
  async narrowed(relation: RelationAt, objects: Row[], field: BoundField): Promise<unknown[]> {
    const general = await this.scopes.general(relation.related);
    const ownScopes = await this.scopes.ofField(field, objects);
    const values = new Map<Row, unknown>();
    for (const [own, group] of groupByRestriction(objects, ownScopes)) {
      const found = await this.within(relation, group, intersect(own, general), false);
      group.forEach((object, index) => values.set(object, found[index]));
    }
    for (const [object, value] of values) {
      if (value !== undefined) (this.loaded.of(object, relation.name).narrowed ??= new Map()).set(field.type, value);
    }
    return objects.map((object) => values.get(object));
  }

  private async within(
    relation: RelationAt,
    objects: Row[],
    scope: Restriction,
    isGeneral: boolean,
  ): Promise<unknown[]> {
    const { primaryKey } = this.store.describe(relation.model);
    const held = objects.map((object) => this.heldBy(object, relation));
    const isLacking = objects.map(
      (object, index) => held[index] === undefined && rowIdentity(object, primaryKey) !== undefined,
    );
    const lacking = objects.filter((_, index) => isLacking[index]);
    const fetched = lacking.length > 0 ? await this.fetch(relation, lacking, scope) : [];

    // An object that is not stored has nothing to load, but may refer to a row.
    const given = objects.map((object, index) =>
      isLacking[index] || held[index] !== undefined ? held[index] : relationOf(object, relation.name),
    );
    const kept = await this.withoutHidden(relation.related, given, scope, isGeneral);
    let next = 0;
    return kept.map((value, index) => (isLacking[index] ? fetched[next++] : value));
  }

  /** The relation's value, where that takes no query. */
  private heldBy(object: Row, { model, name, related }: RelationAt): unknown {
    const { visible } = this.loaded.of(object, name);
    if (visible !== undefined) return visible;
    if (hasRelation(object, name)) {
      const held = relationOf(object, name);
      // A relation may have the name of its own column, which holds a key until the relation is loaded.
      if (typeof held === 'object' || !this.store.describe(model).columns.includes(name)) return held;
    }
    const joined = this.known.joined.get(object);
    return joined && this.adopt(related, getOwn(joined, name));
  }

  private async fetch({ model, name, related }: RelationAt, objects: Row[], scope: Restriction): Promise<unknown[]> {
    const { store } = this;
    let values: unknown[];
    if (!isUnrestricted(scope) && store.loadRelated) {
      values = await store.loadRelated({ model, objects, relation: name, predicate: asPredicate(scope) });
    } else {
      values = await needStore(store, 'Loading a relation', 'load').load(model, objects, name);
      if (!isUnrestricted(scope)) values = await this.withoutHidden(related, values, scope, false);
    }
    return values.map((value) => this.adopt(related, value));
  }

  private async withoutHidden(
    model: Model,
    values: unknown[],
    scope: Restriction,
    isGeneral: boolean,
  ): Promise<unknown[]> {
    if (isUnrestricted(scope) && !this.store.hidesRows?.(model)) return values;
    const rows = rowsIn(values).filter((row) => !(isGeneral && this.known.visible.has(row)));
    if (rows.length === 0) return values;
    const [hidden] = await rowsOutside(this.store, model, [{ rows, restriction: scope }]);
    return values.map((value) => {
      if (!toList(value).some((row) => hidden.has(row as object))) return value;
      return Array.isArray(value) ? value.filter((row: object) => !hidden.has(row)) : null;
    });
  }

  /** Takes in what the store gave within the caller's scopes. */
  private adopt(model: Model, value: unknown): unknown {
    const { primaryKey } = this.store.describe(model);
    const byIdentity = getOrCreate(this.rows, model, () => new Map<string, Row>());
    const adoptRow = (row: unknown): unknown => {
      const identity = isRecord(row) ? rowIdentity(row, primaryKey) : undefined;
      if (identity === undefined) return row;
      const first = getOrCreate(byIdentity, identity, () => row as Row);
      this.known.visible.add(first);
      return first;
    };
    return Array.isArray(value) ? value.map(adoptRow) : adoptRow(value);
  }
}

/** The distinct rows in the values of a relation. */
export function rowsIn(values: unknown[]): Row[] {
  const rows = new Set<Row>();
  for (const value of values) for (const row of toList(value)) if (isRecord(row)) rows.add(row);
  return [...rows];
}
