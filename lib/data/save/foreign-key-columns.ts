import type { Model, Store } from '../../core/contracts/store';
import { holdsForeignKey } from '../scopes/conditions';
import { foreignKeyOf } from '../model/model-info';
import { findWithin, isUnrestricted } from '../scopes/restriction';
import type { CallerScopes } from '../scopes/scopes';
import { getOwn, getPath } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { Draft } from './draft';
import { refusalOf } from './refusals';

/**
 * Refuses a foreign key that leads out of `scopes`, where no related field has looked its row up: the key is composite, or
 * a plain field stands over its column. All drafts are of one call.
 */
export async function checkRawKeys(store: Store, scopes: CallerScopes, model: Model, drafts: Draft[]): Promise<void> {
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
    const matches = await findWithin(store, relation!.model, scope, keys);
    const { draft } = asked.find((_, index) => matches[index].rows.length === 0) ?? {};
    if (!draft) continue;
    const field = draft.frame.shape!.fields.findLast(({ source }) => columns.includes(source) && isSent(draft, source));
    throw refusalOf(draft.frame, store, 'does_not_exist', field);
  }
}

function isSent({ values, extra }: Draft, column: string): boolean {
  return getOwn(values, column) !== undefined && !Object.hasOwn(extra, column);
}

function isChangedUnseen(draft: Draft, column: string, wholeKey: string[]): boolean {
  const { values, instance, relatedFields } = draft;
  if (!isSent(draft, column) || (wholeKey.length === 1 && relatedFields.has(column))) return false;
  return !instance || identityOf(values[column]) !== identityOf(getPath(instance, column));
}

function valueOf({ values, instance }: Draft, column: string): unknown {
  return (getOwn(values, column) === undefined ? getPath(instance, column) : values[column]) ?? null;
}
