import type { Model, Store } from '../../core/contracts/store';
import { holdsForeignKey } from '../scopes/conditions';
import { foreignKeyOf } from '../model/model-info';
import { isUnrestricted } from '../scopes/restriction';
import { scopesOfRun } from '../scopes/in-validation';
import type { CallerScopes } from '../scopes/scopes';
import { getOwn, getPath, isRecord, toList } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { isSubmitted, relatedFieldAt, type Draft } from './draft';
import { findAndLock } from './locks';
import { refusalOf } from './refusals';

/**
 * Refuses a foreign key that leads out of `scopes`, where no related field has looked its row up: the key is composite, or
 * a plain field stands over its column. All drafts are of one call.
 */
export async function checkForeignKeyColumns(
  store: Store,
  scopes: CallerScopes,
  model: Model,
  drafts: Draft[],
): Promise<void> {
  const info = store.describe(model);
  for (const [name, relation] of Object.entries(info.relations)) {
    const columns = holdsForeignKey(relation!) ? foreignKeyOf(info, name) : [];
    const changing = drafts.filter((draft) => columns.some((column) => isChangedUnseen(draft, column, columns)));
    const scope = changing.length > 0 ? await scopes.of(relation!.model) : undefined;
    if (!scope || isUnrestricted(scope)) continue;

    const referenced = relation!.references ?? store.describe(relation!.model).primaryKey;
    const asked = changing
      .map((draft) => ({ draft, parts: columns.map((column) => valueOf(draft, column)) }))
      .filter(({ parts }) => parts.length === referenced.length && !parts.includes(null));
    const keys = asked.map(({ parts }) => Object.fromEntries(referenced.map((part, index) => [part, parts[index]])));
    const rows = await findAndLock(store, relation!.model, scope, keys);
    const { draft } = asked.find((_, index) => !rows[index]) ?? {};
    if (!draft) continue;
    const field = draft.frame.shape!.fields.findLast(
      ({ source }) => columns.includes(source) && isSubmitted(draft, source),
    );
    throw refusalOf(draft.frame, store, 'does_not_exist', field);
  }
}

/** Puts rows in place of the keys that a plain field, such as a list of text, has given to a relation. */
export async function lookUpPlainKeys(store: Store, model: Model, drafts: Draft[]): Promise<void> {
  for (const [name, relation] of Object.entries(store.describe(model).relations)) {
    const given = drafts.filter(
      (draft) => draft.origins.has(name) && !relatedFieldAt(draft, name) && isSubmitted(draft, name),
    );
    const [part, ...others] =
      given.length > 0 ? (relation!.references ?? store.describe(relation!.model).primaryKey) : [];
    for (const draft of others.length === 0 ? given : []) {
      const value = draft.values[name];
      const keys = toList<unknown>(value ?? []);
      if (keys.length === 0 || keys.some(isRecord)) continue;
      const { field, frame } = draft.origins.get(name)!;
      const scopes = scopesOfRun(frame.run, store);
      const scope = await (relation!.heldBy ? scopes.toChange(relation!.model, relation) : scopes.of(relation!.model));
      // Without a scope, the foreign key checks a single key at no cost.
      if (holdsForeignKey(relation!) && isUnrestricted(scope)) continue;
      const rows = keys.includes(null)
        ? [undefined]
        : await findAndLock(
            store,
            relation!.model,
            scope,
            keys.map((key) => ({ [part]: key })),
          );
      if (rows.includes(undefined)) throw refusalOf(frame, store, 'does_not_exist', field);
      draft.values[name] = Array.isArray(value) ? rows : rows[0];
    }
  }
}

function isChangedUnseen(draft: Draft, column: string, wholeKey: string[]): boolean {
  const { values, current } = draft;
  if (!isSubmitted(draft, column) || (wholeKey.length === 1 && relatedFieldAt(draft, column))) return false;
  return !current || identityOf(values[column]) !== identityOf(getPath(current, column));
}

function valueOf({ values, current }: Draft, column: string): unknown {
  return (getOwn(values, column) === undefined ? getPath(current, column) : values[column]) ?? null;
}
