import { aliasesOf, foreignKeyOf } from '../../model/model-info';
import type { Restriction } from '../../model/restriction';
import type { BoundUnique } from '../../plan/shape';
import { getOrCreate, getOwn, getPath, isRecord } from '../../support/objects';
import { after, Signal } from '../../support/signal';
import { PARTIAL, type Frame } from '../frame';
import { callerScope } from './scopes';
import { relationTo, storedValue } from './stored-values';
import { callForValue } from '../steps/user-code';

/** Stands in a key for a parent that is not stored yet. No stored row can collide with such a key, but a sibling can. */
export class NewParent {}

const newParents = (): Map<Frame, NewParent> => new Map();
const completedParts = (): Map<Frame, Map<object, unknown>> => new Map();

/** The values that the row will have in a composite key's columns. One that cannot be known is `undefined`. */
export function completeKey(rule: BoundUnique, frame: Frame, values: unknown[] = []): unknown {
  if (values.length === rule.parts.length) return values;
  if (values.length === 0 && frame.instance && !rule.parts.some((part) => submitted(part, frame) !== undefined)) {
    return [undefined];
  }
  const part = rule.parts[values.length];
  return after(valueOf(rule, part, frame), (value) =>
    value instanceof Signal ? value : completeKey(rule, frame, [...values, value]),
  );
}

type Part = BoundUnique['parts'][number];

function submitted({ property, column }: Part, { data }: Frame): unknown {
  return property === undefined ? getPath(data, column) : getOwn(data, property);
}

function valueOf(rule: BoundUnique, part: Part, frame: Frame): unknown {
  const { run, shape, parent } = frame;
  if (rule.model && relationTo(frame)?.heldBy === part.column) {
    const holder = parent!.owner!;
    return holder.instance ?? getOrCreate(run.use(newParents), holder, () => new NewParent());
  }
  if (!rule.model || rule.model !== shape!.model || !run.store || run.environment.scopes.length === 0)
    return ownValueOf(rule, part, frame);
  // What the caller's scope sets is stored in place of any input.
  return after(callerScope(run, rule.model), ({ values }: Restriction) => {
    const info = run.store!.describe(rule.model!);
    const name = aliasesOf(info, part.column).find((one) => Object.hasOwn(values, one));
    if (name === undefined) return ownValueOf(rule, part, frame);
    const relation = name === part.column ? undefined : info.relations[name];
    if (!relation || !isRecord(values[name])) return values[name];
    const referenced = relation.references ?? run.store!.describe(relation.model).primaryKey;
    return getPath(values[name], referenced[foreignKeyOf(info, name).indexOf(part.column)]);
  });
}

function ownValueOf(rule: BoundUnique, part: Part, frame: Frame): unknown {
  const { run, instance, shape } = frame;
  const value = submitted(part, frame);
  if (value !== undefined) return value;
  if (instance) return storedValue(rule.label, part.column, frame, undefined, rule.model);

  const field = part.property === undefined ? undefined : shape!.declared.get(part.property);
  if (!field?.makeDefault || frame.mode & PARTIAL) return part.storedDefault;
  // The default of a read-only field. It is kept, since the key is completed again in phase 5.
  const defaults = getOrCreate(run.use(completedParts), frame, () => new Map<object, unknown>());
  if (defaults.has(field)) return defaults.get(field);
  const makeDefault = callForValue(`${field.label}: its default`, (_, info) => field.makeDefault!(info), field);
  return after(makeDefault(undefined, frame, field.key), (made) => defaults.set(field, made).get(field));
}
