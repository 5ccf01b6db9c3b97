import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { FrameInfo } from '../../core/engine/frame-info';
import type { Run } from '../../core/engine/run';
import { holdsForeignKey } from '../scopes/conditions';
import { aliasesOf } from '../model/model-info';
import { asPredicate, intersect, isUnrestricted, type Restriction } from '../scopes/restriction';
import { scopesOfRun } from '../scopes/in-validation';
import type { CallerScopes } from '../scopes/scopes';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate, getOwn, isRecord, setOwn, toList } from '../../core/support/objects';
import { relationOf, setRelation } from '../../core/support/relations';
import { removalReachesHiddenRow } from '../scopes/cascade';
import type { Draft } from './draft';
import { checkRawKeys } from './foreign-key-columns';
import { refusalOf } from './refusals';
import { fieldScope, rowsOutside } from '../scopes/visible-rows';

/** Holds one save to what its caller may see. Each row goes by the call that validated it. */
export class SaveScopes {
  private readonly known = new Map<Run, Map<unknown, Restriction>>();
  /** The drafts that have a scope. */
  private readonly scoped = new Map<Draft, Restriction>();
  private readonly keptLinks: { draft: Draft; attribute: string; hidden: Set<object> }[] = [];

  constructor(private readonly store: Store) {}

  /** Gives the rows the values that their scope sets, in place of any others. */
  async impose(drafts: Draft[]): Promise<void> {
    for (const draft of drafts) {
      const { model, via, extra, frame } = draft;
      if (!model) continue;
      const restriction =
        this.known.get(frame.run)?.get(via ?? model) ?? (await this.restrictionOf(frame.run, model, via));
      if (isUnrestricted(restriction)) continue;
      this.scoped.set(draft, restriction);
      // A child's place under its parent is not the scope's to set.
      const parentKey = via?.heldBy ? aliasesOf(this.store.describe(model), via.heldBy) : [];
      for (const [property, value] of Object.entries(restriction.values)) {
        if (parentKey.includes(property)) continue;
        Reflect.deleteProperty(extra, property);
        setOwn(extra, property, value);
      }
    }
  }

  holds(draft: Draft): boolean {
    return this.scoped.has(draft);
  }

  /** Locks the rows to update, and refuses one that is gone or is not the caller's. */
  async lock(model: Model, updates: Draft[]): Promise<void> {
    const groups = new Map<Restriction | undefined, Draft[]>();
    for (const draft of updates) getOrCreate(groups, this.scoped.get(draft), () => []).push(draft);
    const { store } = this;
    for (const [restriction, drafts] of groups) {
      const rows = drafts.map(({ instance }) => instance!);
      const predicate = restriction && store.lock && store.understandsPredicates ? asPredicate(restriction) : undefined;
      const exists = await (predicate ? store.lock!(model, rows, predicate) : store.lock?.(model, rows));
      const [outside] = restriction && !predicate ? await rowsOutside(store, model, [{ rows, restriction }]) : [];
      const missing = drafts.find((_, index) => exists?.[index] === false || outside?.has(rows[index]));
      if (missing) throw refusalOf(missing.frame, store, 'does_not_exist');
    }
  }

  async checkRawKeys(model: Model, drafts: Draft[]): Promise<void> {
    for (const [caller, own] of this.byCaller(drafts, (draft) => draft))
      await checkRawKeys(this.store, caller, model, own);
  }

  /** Refuses to delete orphans if the database would carry that on to a row that the caller cannot see. */
  async checkRemoval(model: Model, families: { parent: Draft; unlisted: object[] }[]): Promise<void> {
    for (const [caller, own] of this.byCaller(families, ({ parent }) => parent)) {
      const reaches = (some: typeof own): Promise<boolean> =>
        removalReachesHiddenRow(
          this.store,
          caller,
          model,
          some.flatMap(({ unlisted }) => unlisted),
        );
      if (!(await reaches(own))) continue;
      for (const family of own)
        if (own.length === 1 || (await reaches([family])))
          throw refusalOf(family.parent.frame, this.store, 'invalid.constraint');
    }
  }

  /** For each parent, those of its rows under a relation that the caller cannot see, and so must not lose. */
  async hiddenAmong(
    parents: Draft[],
    attribute: string,
    relation: RelationInfo,
    rows: () => Promise<object[][]>,
  ): Promise<Set<object>[] | undefined> {
    const restrictions: Restriction[] = [];
    for (const { frame, relatedFields } of parents) {
      const field = relatedFields.get(attribute);
      const { run } = frame;
      const general = await (relation.heldBy
        ? this.restrictionOf(run, relation.model, relation)
        : this.callerOf(run).of(relation.model));
      const own = await fieldScope(this.store, field, () => new FrameInfo(frame, field!.key));
      restrictions.push(isUnrestricted(own) ? general : intersect(own, general));
    }
    if (restrictions.every(isUnrestricted)) return undefined;
    const claims = (await rows()).map((own, index) => ({ rows: own, restriction: restrictions[index] }));
    return rowsOutside(this.store, relation.model, claims);
  }

  /** Adds to each submitted list of keys the linked rows that its caller cannot see. A `null` for such a row changes nothing. */
  async keepHiddenLinks(model: Model, updates: Draft[]): Promise<void> {
    for (const [attribute, relation] of Object.entries(this.store.describe(model).relations)) {
      const mayUnlink = (value: unknown): boolean =>
        value === null || (value !== undefined && (relation!.kind.endsWith('many') || Boolean(relation!.heldBy)));
      const parents = updates.filter(
        ({ values, extra }) => mayUnlink(getOwn(values, attribute)) && !Object.hasOwn(extra, attribute),
      );
      const load = async (): Promise<object[][]> => {
        const current = await needStore(this.store, 'A scoped relation', 'load').load(
          model,
          parents.map(({ instance }) => instance!),
          attribute,
        );
        return current.map((value) => toList(value).filter(isRecord));
      };
      if (parents.length > 0 && holdsForeignKey(relation!) && this.store.hidesRows?.(relation!.model)) {
        // The store has given `null` for a row that it hides, too.
        (await load()).forEach((rows, index) => rows.length > 0 || delete parents[index].values[attribute]);
      }
      (await this.hiddenAmong(parents, attribute, relation!, load))?.forEach((hidden, index) => {
        const draft = parents[index];
        const { values } = draft;
        if (hidden.size === 0) return;
        this.keptLinks.push({ draft, attribute, hidden });
        if (relation!.kind.endsWith('many')) values[attribute] = [...toList(values[attribute] ?? []), ...hidden];
        else if (values[attribute] === null) Reflect.deleteProperty(values, attribute);
        else throw refusalOf(draft.frame, this.store, 'invalid.constraint');
      });
    }
  }

  /** Leaves the kept rows out of what the save gives back. */
  concealKeptLinks(): void {
    for (const { draft, attribute, hidden } of this.keptLinks.splice(0).filter((link) => link.draft.stored)) {
      const { model } = this.store.describe(draft.model!).relations[attribute]!;
      const identify = (row: object): unknown => rowIdentity(row, this.store.describe(model).primaryKey);
      const identities = new Set([...hidden].map(identify));
      const value = relationOf(draft.stored!, attribute);
      setRelation(
        draft.stored!,
        attribute,
        Array.isArray(value) ? value.filter((row: object) => !identities.has(identify(row))) : null,
      );
    }
  }

  /** Reads the written rows back through their scope, since a listener, a hook or a relation may have taken them out of it. */
  async verify(exempt: Set<Draft>): Promise<void> {
    const byModel = new Map<Model, Draft[]>();
    for (const draft of this.scoped.keys())
      if (!exempt.has(draft)) getOrCreate(byModel, draft.model!, () => []).push(draft);
    for (const [model, drafts] of byModel) {
      const claims = drafts.map((draft) => ({ rows: [draft.stored!], restriction: this.scoped.get(draft)! }));
      const lost = (await rowsOutside(this.store, model, claims)).findIndex((rows) => rows.size > 0);
      if (lost >= 0) throw refusalOf(drafts[lost].frame, this.store, 'out_of_scope');
    }
  }

  /** Leaves out what belongs to a call without the `scopes` setting. */
  private byCaller<Item>(items: Item[], draftOf: (item: Item) => Draft): Map<CallerScopes, Item[]> {
    const groups = new Map<CallerScopes, Item[]>();
    for (const item of items) {
      const { run } = draftOf(item).frame;
      if (run.environment.scopes.length > 0) getOrCreate(groups, this.callerOf(run), () => []).push(item);
    }
    return groups;
  }

  private callerOf(run: Run): CallerScopes {
    return scopesOfRun(run, this.store);
  }

  private async restrictionOf(run: Run, model: Model, via: RelationInfo | undefined): Promise<Restriction> {
    const general = await this.callerOf(run).toChange(model, via);
    const known = getOrCreate(this.known, run, () => new Map<unknown, Restriction>());
    return getOrCreate(known, via ?? model, () => general);
  }
}
