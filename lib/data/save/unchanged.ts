import type { Store } from '../../core/contracts/store';
import { Failure } from '../../core/errors/problem';
import type { Environment } from '../../core/plan/environment';
import { keyOf } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getOwn, getPath, isRecord } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { foreignKeyOf } from '../model/model-info';
import { holdsForeignKey } from '../scopes/conditions';
import { isSameValue, linkedKeyOf } from './comparison';
import { isSubmitted, type Draft } from './draft';

/**
 * Takes out of an update each value that the client has sent back as it was shown, and notes whether anything is left
 * to change. Such a value may differ from the stored one, as when output leaves out microseconds or input is trimmed.
 */
export function dropUnchanged(draft: Draft, store: Store): void {
  const { values, current, unstored } = draft;
  const { relations } = store.describe(draft.model!);
  draft.isChanged ||= Object.keys(unstored).length > 0;

  for (const [attribute, value] of Object.entries(values)) {
    const relation = getOwn(relations, attribute);
    if (value === undefined || (relation && !holdsForeignKey(relation))) continue;
    const stored = relation ? undefined : getPath(current, attribute);
    if (relation ? keepsLink(draft, store, attribute) : stored !== undefined && isSameValue(value, stored)) continue;
    if (!relation && isSentBack(draft, attribute, stored)) Reflect.deleteProperty(values, attribute);
    else draft.isChanged = true;
  }
}

function keepsLink({ model, values, current }: Draft, store: Store, name: string): boolean {
  const info = store.describe(model!);
  const { model: target, references = store.describe(target).primaryKey } = info.relations[name]!;
  const value = values[name];
  const sent = value === null ? null : isRecord(value) ? Object.values(keyOf(value, references)) : [value];
  const columns = foreignKeyOf(info, name);
  const linked =
    columns.length === references.length ? keyOf(current!, columns) : linkedKeyOf(store, model!, current!, name);
  if (linked === undefined) return false;
  const parts = Object.values(linked ?? { none: null });
  return identityOf(sent) === identityOf(parts.includes(null) ? null : parts);
}

function isSentBack(draft: Draft, attribute: string, stored: unknown): boolean {
  const origin = draft.origins.get(attribute);
  if (!origin?.field.writesOutput || !isSubmitted(draft, attribute)) return false;
  const { field, frame } = origin;
  const input = isRecord(frame.input) ? getOwn(frame.input, field.key) : undefined;
  return isShownAs(field, stored, input, draft.values[attribute], frame.run.environment);
}

/** Whether `input` is the output for `stored`, and `value` is what the field alone makes of it. */
function isShownAs(
  field: BoundField,
  stored: unknown,
  input: unknown,
  value: unknown,
  environment: Environment,
): boolean {
  const { type, child } = field;
  if (stored === undefined || input === undefined) return false;
  if (stored === null || input === null) return stored === input && value === null;
  if (type.kind === 'list') {
    const hasSameLength = (list: unknown): list is unknown[] =>
      Array.isArray(list) && list.length === (stored as unknown[]).length;
    if (!Array.isArray(stored) || !hasSameLength(input) || !hasSameLength(value)) return false;
    return stored.every((item, index) => isShownAs(child!, item, input[index], value[index], environment));
  }
  // A field of the user's own runs only outside the transaction.
  if (type.kind !== 'scalar' || type.mayWait) return false;
  const shown = type.serialize(stored, environment);
  return !(shown instanceof Failure) && isSameValue(shown, input) && isSameValue(type.parse(input, environment), value);
}
