import type { Model, Store } from '../../core/contracts/store';
import { FrameInfo } from '../../core/engine/frame-info';
import type { Run } from '../../core/engine/run';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, getOwn, setOwn } from '../../core/support/objects';
import { aliasesOf } from '../model/model-info';
import { modelsReachedByRemoval } from '../scopes/cascade';
import { scopesOfRun } from '../scopes/in-validation';
import { isUnrestricted, type Restriction } from '../scopes/restriction';
import { rowReadsAt } from '../scopes/row-reads';
import { hidesByOwnScope } from '../scopes/scopes';
import { hasKey, resolveScopesOf, type Claim } from './claims';
import { hookOf, relatedFieldAt, type Draft } from './draft';
import { fillDraft } from './fill-draft';
import { linksIn, type UsedLink } from './linked-rows';
import { refusalOf } from './refusals';
import { checkVersion, noteVersion } from './versions';

/** All that a save knows before it has a connection. */
export interface Plan {
  readonly roots: Draft[];
  /** The stored rows that it updates or links. */
  readonly claims: Claim[];
  /** The rows that `create: true` is to find or make. */
  readonly missing: UsedLink[];
}

export interface PlanOptions {
  /** Code outside the class, such as `authorize`, may have read the stored root rows. */
  readonly watchesRoots?: boolean;
  /** Such code may have read all the data, and with it the rows that it links. */
  readonly watchesData?: boolean;
  /** Makes the error for a root row that is gone, soft-deleted or out of scope. */
  lostRoot?(this: void, row: object): Error;
}

/**
 * Turns validated data into drafts, and runs every scope function that writing them may need. It remembers their
 * answers, so planning again for a repeated transaction runs no user code.
 */
export class Planner {
  private readonly fieldScopes = new Map<object, Map<BoundField, Restriction>>();
  private readonly resolved = new Map<Run, Map<Model, Set<string>>>();

  constructor(
    private readonly store: Store | undefined,
    private readonly options: PlanOptions,
  ) {}

  /** `locksLinksAlone` is for a save that may itself write to the rows that it links. */
  async plan(roots: Draft[], locksLinksAlone: boolean): Promise<Plan> {
    const { store } = this;
    const plan: Plan = { roots, claims: [], missing: [] };
    const drafts = [...roots];
    let hasHooks = false;
    for (let index = 0; index < drafts.length; index++) {
      const draft = drafts[index];
      const hook = hookOf(draft);
      hasHooks ||= hook !== undefined;
      if (!store || !draft.model || (hook && store.knowsModel?.(draft.model) === false)) continue;
      const scope = scopesOfRun(draft.frame.run, store).toChange(draft.model, draft.via);
      this.impose(draft, scope instanceof Promise ? await scope : scope);
      if (!hook) fillDraft(draft, store);
      noteVersion(draft, store);
      if (draft.instance && !(hook && isUnrestricted(draft.restriction) && !hasKey(store, draft.model, draft.instance)))
        plan.claims.push(this.claimOf(draft, index < roots.length));

      for (const children of draft.children.values())
        for (const child of children.drafts) drafts.push(Object.assign(child, { parent: draft }));
      const models = this.modelsNeededBy(draft);
      if (models.length > 0) await scopesOfRun(draft.frame.run, store).resolve(models);
      if (draft.instance) await this.resolveFieldScopes(draft);
    }
    if (!store) return plan;
    for (const link of linksIn(roots, store)) this.addLink(plan, link, locksLinksAlone || hasHooks);
    await resolveScopesOf(store, plan.claims);
    return plan;
  }

  /** Gives a row the values that its scope sets, in place of any others. */
  private impose(draft: Draft, restriction: Restriction): void {
    const { model, via, extra } = draft;
    draft.restriction = restriction;
    // A child's place under its parent is not the scope's to set.
    const parentKey = via?.heldBy ? aliasesOf(this.store!.describe(model!), via.heldBy) : [];
    for (const [property, value] of Object.entries(restriction.values)) {
      if (parentKey.includes(property)) continue;
      Reflect.deleteProperty(extra, property);
      setOwn(extra, property, value);
    }
  }

  private claimOf(draft: Draft, isRoot: boolean): Claim {
    const { frame, instance, restriction } = draft;
    const { run } = frame;
    const { watchesRoots, watchesData, lostRoot } = this.options;
    const store = this.store!;
    const isRouted = isRoot && lostRoot !== undefined;
    const isWatched = Boolean(watchesData) || (isRoot && Boolean(watchesRoots)) || rowReadsAt(frame).instances;
    return {
      model: draft.model!,
      row: instance!,
      purpose: 'update',
      restriction,
      liveOnly: isRouted,
      isWatched,
      isRead: isWatched || draft.version !== undefined,
      viewer: isWatched ? { scopes: scopesOfRun(run, store), shape: frame.shape! } : undefined,
      refusal: () => (isRouted ? lostRoot(instance!) : refusalOf(frame, store, 'does_not_exist')),
      onLocked(current) {
        draft.current = current;
        checkVersion(draft, store);
      },
    };
  }

  private addLink(plan: Plan, link: UsedLink, alone: boolean): void {
    const store = this.store!;
    const { model, row, restriction, root, isChanged } = link;
    if (!row) return void plan.missing.push(link);
    const isWatched = Boolean(this.options.watchesData) || rowReadsAt(root.frame).links;
    // Otherwise the foreign key has the last word.
    const isNeeded = isWatched || isChanged || !isUnrestricted(restriction) || store.describe(model).softDeletes;
    if (!isNeeded || !hasKey(store, model, row)) return;
    const purpose = isChanged ? 'update' : 'link';
    const refusal = (): Error => refusalOf(link.frame, store, 'does_not_exist', link.field);
    plan.claims.push({
      model,
      row,
      purpose,
      alone,
      restriction,
      liveOnly: true,
      isWatched,
      isRead: isWatched,
      refusal,
    });
  }

  /** The related models whose scopes writing this draft may ask for, unless an earlier draft has named them. */
  private modelsNeededBy(draft: Draft): Model[] {
    const { run } = draft.frame;
    if (run.environment.scopes.length === 0) return [];
    const store = this.store!;
    const info = store.describe(draft.model!);
    const byModel = getOrCreate(this.resolved, run, () => new Map<Model, Set<string>>());
    const known = getOrCreate(byModel, draft.model!, () => new Set<string>());
    const models: Model[] = [];
    for (const attribute of Object.keys(draft.values)) {
      if (known.has(attribute) || Object.hasOwn(draft.extra, attribute)) continue;
      known.add(attribute);
      for (const alias of aliasesOf(info, attribute)) models.push(getOwn(info.relations, alias)?.model ?? draft.model!);
    }
    for (const [attribute, { relation, deletesOrphans }] of draft.children) {
      const name = `${attribute} ${deletesOrphans && draft.instance !== undefined}`;
      if (known.size === known.add(name).size) continue;
      models.push(relation.model);
      if (deletesOrphans && draft.instance) models.push(...modelsReachedByRemoval(store, relation.model));
    }
    return models;
  }

  private async resolveFieldScopes(draft: Draft): Promise<void> {
    for (const [attribute, { frame }] of draft.origins) {
      const field = relatedFieldAt(draft, attribute);
      if (!field || !hidesByOwnScope(field)) continue;
      const known = getOrCreate(this.fieldScopes, frame.data, () => new Map<BoundField, Restriction>());
      if (!known.has(field))
        known.set(field, await scopesOfRun(frame.run, this.store).ofField(field, new FrameInfo(frame, field.key)));
      (draft.fieldScopes ??= new Map()).set(attribute, known.get(field)!);
    }
  }
}
