import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { hasRelation } from '../../core/plan/keys';
import { getOrCreate, getOwn, getPath, isRecord, type Row } from '../../core/support/objects';
import { setRelation } from '../../core/support/relations';
import { identityOf } from '../../core/support/values';
import { holdsForeignKey } from '../scopes/conditions';
import { checkUnderstood, isUnrestricted, type Restriction } from '../scopes/restriction';
import { findRowsWithin } from '../scopes/visible-rows';
import { nameOfModel } from '../../core/support/model-names';
import { hasKey } from './claims';
import { linkedKeyOf } from './comparison';
import type { Draft } from './draft';
import { refusalOf } from './refusals';

/**
 * The one check after a write. It reads the written rows back through their scopes, since a listener, a hook or a trigger
 * may have taken them out. Gives the rows of `wanted` as they are stored, without their relations.
 */
export async function readBack(store: Store, written: Draft[], wanted: Draft[]): Promise<object[]> {
  const isWanted = new Set(wanted);
  // Any further statement of the save may have set off a listener or a trigger that changed the row again.
  const isOneStatement = written.every(
    (draft) =>
      draft.model === written[0].model && !draft.isWrittenByHook && !draft.via && !changesOtherRows(draft, store),
  );
  const groups = new Map<Model, Map<Restriction, Draft[]>>();
  for (const draft of written) {
    const { model, stored, restriction } = draft;
    if (!model || (isUnrestricted(restriction) && !(isWanted.has(draft) && hasKey(store, model, stored!)))) continue;
    if (isOneStatement && store.isAsStored?.(stored!) && showsScope(store, draft)) continue;
    const own = getOrCreate(groups, model, () => new Map<Restriction, Draft[]>());
    getOrCreate(own, restriction, () => []).push(draft);
  }

  const fresh = new Map<Draft, object>();
  for (const [model, own] of groups) {
    for (const [restriction, drafts] of own) {
      checkUnderstood(store, restriction, `The scope of ${nameOfModel(model)}`);
      const stored = drafts.map((draft) => draft.stored!);
      (await findRowsWithin(store, model, restriction, stored)).forEach((row, index) => {
        const draft = drafts[index];
        if (row) fresh.set(draft, row);
        else if (!isUnrestricted(restriction)) throw refusalOf(draft.frame, store, 'out_of_scope', draft.createdBy);
      });
    }
  }
  return wanted.map((draft) =>
    fresh.has(draft) ? withAdditions(store, draft, fresh.get(draft)!) : bare(store, draft),
  );
}

function changesOtherRows({ model, values, children }: Draft, store: Store): boolean {
  const { relations } = store.describe(model!);
  const isOutside = (relation: RelationInfo | undefined): boolean =>
    relation !== undefined && !holdsForeignKey(relation);
  return children.size > 0 || Object.keys(values).some((attribute) => isOutside(getOwn(relations, attribute)));
}

/** Whether the row's own values prove that it is within its scope. Where they do not, the database decides. */
function showsScope(store: Store, { model, stored, restriction }: Draft): boolean {
  if (restriction.predicate) return false;
  const { relations } = store.describe(model!);
  return Object.entries(restriction.values).every(([property, value]) => {
    if (!getOwn(relations, property)) {
      const own = getPath(stored, property);
      return own !== undefined && identityOf(own) === identityOf(value);
    }
    const key = linkedKeyOf(store, model!, stored!, property);
    if (!key || value === null) return key === value;
    const matches = ([part, own]: [string, unknown]): boolean =>
      identityOf(own) === identityOf(isRecord(value) ? getPath(value, part) : value);
    return Object.entries(key).every(matches);
  });
}

/** What a hook has added beside the columns stays. */
function withAdditions(store: Store, { model, stored }: Draft, fresh: object): object {
  const { relations } = store.describe(model!);
  const isRelation = (name: string): boolean =>
    Object.hasOwn(relations, name.replace(/^__(?:has_|promise_)?(.+)__$/, '$1'));
  const added = Object.entries(stored!).filter(([name]) => !isRelation(name) && (fresh as Row)[name] === undefined);
  return Object.assign(fresh, Object.fromEntries(added));
}

/** A relation that came with the row was read before the write, and not under the scopes of the answer. */
function bare(store: Store, { model, stored }: Draft): object {
  for (const name of model && store.isAsStored?.(stored!) ? Object.keys(store.describe(model).relations) : [])
    if (hasRelation(stored!, name)) setRelation(stored!, name, undefined);
  return stored!;
}
