// Rows that a save finds by a unique value, or else creates: those of `create: true` and of `matchBy`.
import type { KeyQuery, Model, Store, Values } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { keyAttributeOf } from '../../core/plan/keys';
import type { Shapes } from '../../core/plan/shapes';
import { getOrCreate, getOwn, getPath, isPlainObject, isRecord, setOwn } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { nameOfModel } from '../../core/support/model-names';
import { findWithin, type Restriction } from '../scopes/restriction';
import { draftFor, type Children, type Draft } from './draft';
import type { UsedLink } from './linked-rows';
import { keepLocked } from './locks';

/** One unique value to look for. */
interface Sought {
  readonly model: Model;
  readonly column: string;
  readonly value: unknown;
  readonly restriction: Restriction;
}

interface Outcome {
  readonly row: object | undefined;
  /** The same for all values that the database takes as equal. */
  readonly identity: string;
}

/** Serves one transaction. Of two saves that race to create a row, the loser starts over and then finds it. */
export class SharedRows {
  /** The drafts of the rows that `create: true` has made. */
  readonly created: Draft[] = [];
  private readonly absent = new Map<string, Model>();
  private readonly rows = new Map<unknown, object>();
  private readonly creators = new Map<string, Draft>();

  constructor(
    private readonly store: Store,
    /** An earlier attempt has lost a race, so the row may be newer than the transaction's snapshot. */
    private readonly hasLostRace: boolean,
  ) {}

  /** Names the values that were not found. If that has not changed after a refusal, starting over is no use. */
  get absence(): string {
    return [...this.absent.keys()].sort().join();
  }

  triesToCreate(model: Model | undefined): boolean {
    return [...this.absent.values()].some((one) => model === undefined || one === model);
  }

  /** Gives each placeholder of `create: true` its row. */
  async findOrCreate(links: UsedLink[]): Promise<void> {
    const sought = links.map(({ model, type, value, restriction, field }): Sought => {
      const column = keyAttributeOf(type, field?.label ?? '', this.store);
      return { model, column, value: getPath(value, column), restriction };
    });
    const outcomes = await this.find(sought);
    const drafts = new Map<string, Draft>();
    outcomes.forEach(({ row, identity }, index) => {
      if (!row && !drafts.has(identity)) drafts.set(identity, draftOf(links[index], sought[index]));
    });

    const byModel = new Map<Model, Draft[]>();
    // In one order, so that two saves with the same new values cannot hold each other up.
    for (const identity of [...drafts.keys()].sort()) {
      const draft = drafts.get(identity)!;
      getOrCreate(byModel, draft.model!, () => []).push(draft);
      this.created.push(draft);
    }
    for (const [model, own] of byModel) {
      const values = own.map((draft) => draft.values);
      const stored = await needStore(this.store, 'create: true', 'insert').insert(model, values);
      own.forEach((draft, index) => (draft.stored = stored[index]));
    }
    outcomes.forEach(({ row, identity }, index) =>
      this.rows.set(links[index].value, row ?? drafts.get(identity)!.stored!),
    );
  }

  /** Puts rows in place of the placeholders among a draft's values. */
  fillIn({ values, origins, frame }: Draft): void {
    for (const attribute of this.rows.size > 0 ? origins.keys() : [])
      if (Object.hasOwn(values, attribute))
        values[attribute] = this.withRows(values[attribute], frame.run.environment.shapes);
  }

  /** The value with rows in place of placeholders. The caller's data stays as it is, since the transaction may fail. */
  withRows(value: unknown, shapes: Shapes): unknown {
    if (this.rows.size === 0 || typeof value !== 'object' || value === null) return value;
    if (this.rows.has(value)) return this.rows.get(value);
    if (Array.isArray(value)) return value.map((item) => this.withRows(item, shapes));
    if (isPlainObject(value) || !isRecord(value) || !shapes.isDto(value.constructor)) return value;
    const copy = Object.create(Object.getPrototypeOf(value) as object) as object;
    for (const [key, part] of Object.entries(value)) setOwn(copy, key, this.withRows(part, shapes));
    return copy;
  }

  /** Puts a link to the stored row in place of each child that `matchBy` finds, and lets equal new ones share a row. */
  async match(all: Children[]): Promise<void> {
    const asked = all.flatMap((children) =>
      children.drafts.flatMap((draft, index) => {
        const property = children.field?.options.matchBy;
        const field = property === undefined ? undefined : draft.frame.shape!.declared.get(property);
        const value = field && (getOwn(draft.extra, field.source) ?? getOwn(draft.frame.data, field.property));
        if (!field || draft.instance || value === undefined || value === null) return [];
        return [{ children, index, model: draft.model!, column: field.source, value, restriction: draft.restriction }];
      }),
    );
    if (asked.length === 0) return;
    const outcomes = await this.find(asked);
    asked.forEach(({ children: { drafts, relation }, index }, at) => {
      const { row, identity } = outcomes[at];
      const given = drafts[index];
      const creator = row ? undefined : getOrCreate(this.creators, identity, () => given);
      if (creator === given) return void (given.matchKey = identity);
      const link = draftFor(given.frame, relation, {}, true);
      const { restriction, parent } = given;
      drafts[index] = Object.assign(link, {
        isMatch: true,
        matchKey: identity,
        instance: row,
        sameAs: creator,
        restriction,
        parent,
      });
    });
  }

  private async find(all: Sought[]): Promise<Outcome[]> {
    const { store } = this;
    const groups = new Map<Model, Map<string, number[]>>();
    const identities = new Map<Restriction, string>();
    all.forEach(({ model, column, restriction }, index) => {
      const scope = getOrCreate(identities, restriction, () => identityOf(restriction));
      const own = getOrCreate(groups, model, () => new Map<string, number[]>());
      getOrCreate(own, `${column} ${scope}`, () => []).push(index);
    });

    const outcomes = new Array<Outcome>(all.length);
    for (const indexes of [...groups.values()].flatMap((own) => [...own.values()])) {
      const { model, column, restriction } = all[indexes[0]];
      const keys = indexes.map((index): Values => ({ [column]: all[index].value }));
      const more: Partial<KeyQuery> = this.hasLostRace ? { current: true } : {};
      const matches = await findWithin(store, model, restriction, keys, more);
      const rows = await keepLocked(store, model, restriction, matches);

      indexes.forEach((index, at) => {
        const { identity: folded = identityOf(all[index].value) } = matches[at];
        const identity = `${nameOfModel(model)} ${column} ${identityOf(restriction.values)} ${folded}`;
        outcomes[index] = { row: rows[at], identity };
        if (!outcomes[index].row) this.absent.set(identity, model);
      });
    }
    return outcomes;
  }
}

function draftOf({ frame, field }: UsedLink, { model, column, value, restriction }: Sought): Draft {
  const draft = draftFor(frame, { model }, { ...restriction.values }, true);
  draft.values = { [column]: value, ...restriction.values };
  draft.restriction = restriction;
  draft.createdBy = field;
  return draft;
}
