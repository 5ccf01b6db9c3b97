import type { Model, ModelInfo, Store, Values } from '../../core/contracts/store';
import { needStore } from '../../core/plan/environment';
import { primaryKeyOf, referenceTo, rowIdentity } from '../../core/plan/keys';
import { getOwn, isDate, isRecord, setOwn } from '../../core/support/objects';
import { keysWithin, UNRESTRICTED } from '../scopes/restriction';
import { isSameModel } from '../scopes/scopes';
import { identityOfKey } from './loader';
import { findInStore, identityOfPredicate, NO_PROPERTIES } from './store-lookups';
import { lowerCase, type UniqueCheck } from './unique-check';
import { NewParent } from './unique-key';

/** Asks the store whether another row has the values. */
export function askStore(check: UniqueCheck, model: Model): unknown {
  const { scope, frame, key } = check;
  const { rule, columns, layout } = check.of;
  const store = frame.run.store ?? needStore(undefined, `${rule.label}: @${rule.name}`);
  const own: Values = {};
  for (let index = 0; index < columns.length; index++) setOwn(own, columns[index], check.values[index]);
  const within = scope === UNRESTRICTED ? undefined : keysWithin(store, scope, [own]);
  const values = within ? within.keys[0] : own;
  if (!values) return true;

  const predicate = within?.predicate;
  const isStorable = replaceRowsByKeys(store, model, values);
  const ignoreCase = rule.caseInsensitive ? columns.filter((one) => typeof values[one] === 'string') : NO_PROPERTIES;
  const group = within ? Object.keys(values).join() + (predicate ? identityOfPredicate(predicate) : '') : layout;
  if (!isStorable) return check.claim(model, group, foldedKey(values, ignoreCase));

  return findInStore(rule.label, { model, ignoreCase, purpose: 'unique', predicate }, values, frame, key, (match) =>
    match.rows.length > 0 && hasOtherRow(check, model, store.describe(model), match.rows)
      ? check.refuse(check.of.taken)
      : check.claim(model, group, match.identity ?? foldedKey(values, ignoreCase)),
  );
}

/** Gives `false` if a related row is yet to be created. No stored row can collide with such a key, but a sibling can. */
function replaceRowsByKeys(store: Store, model: Model, values: Values): boolean {
  let isStorable = true;
  for (const column in values) {
    const value = values[column];
    if (value instanceof NewParent) isStorable = false;
    const relation = isRecord(value) ? getOwn(store.describe(model).relations, column) : undefined;
    if (!relation || value instanceof NewParent || isDate(value) || ArrayBuffer.isView(value)) continue;
    const referenced = relation.references ?? primaryKeyOf(store, relation.model);
    if (rowIdentity(value as object, referenced) === undefined) isStorable = false;
    else values[column] = referenceTo(value as object, referenced);
  }
  return isStorable;
}

function foldedKey(values: Values, ignoreCase: string[]): string {
  if (ignoreCase.length === 0) return identityOfKey(Object.values(values));
  return identityOfKey(
    Object.entries(values).map(([column, value]) => (ignoreCase.includes(column) ? lowerCase(value) : value)),
  );
}

function hasOtherRow(check: UniqueCheck, model: Model, { primaryKey }: ModelInfo, rows: object[]): boolean {
  return rows.some((row) => !isOwnRow(check, model, rowIdentity(row, primaryKey), primaryKey));
}

/** Whether a stored row is the one being updated, or a sibling that this input replaces. */
function isOwnRow(check: UniqueCheck, model: Model, identity: string | undefined, primaryKey: string[]): boolean {
  const { frame } = check;
  const { rule } = check.of;
  const list = frame.parent;
  if (list?.fieldAt(frame.key)?.options.orphans === 'delete' && list.notes?.stored?.has(identity)) return true;

  // The rule of an embedded column stands in a nested class, below the row that it belongs to.
  let row = frame;
  const levels =
    rule.parts[0].column.split('.').length -
    (frame.fieldAt(check.key)?.source ?? rule.parts[0].column).split('.').length;
  for (let level = 0; level < levels && row.parent; level++) row = row.parent;
  while (row.parent?.shape && row.parent.instance === row.instance && !row.shape?.model) row = row.parent;

  const { instance, shape } = row;
  if (
    !instance ||
    !(shape?.model === undefined || isSameModel(frame.run.store!, shape.model, model) || isInstance(instance, model))
  )
    return false;
  const ownIdentity = rowIdentity(instance, primaryKey);
  return ownIdentity === undefined ? check.isUnchanged : ownIdentity === identity;
}

function isInstance(object: object, model: Model): boolean {
  return typeof model === 'function' && object instanceof model;
}
