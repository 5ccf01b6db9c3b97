import { aliasesOf, foreignKeyOf } from '../model/model-info';
import type { Restriction } from '../scopes/restriction';
import { primaryKeyOf } from '../../core/plan/keys';
import type { BoundUnique } from '../../core/plan/shape';
import { getOrCreate, getOwn, getPath, isRecord } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import { PARTIAL, type Frame } from '../../core/engine/frame';
import { callerScope } from '../scopes/in-validation';
import { modelOf, relationTo, storedValue } from './stored-values';
import { callForValue } from '../../core/engine/steps/user-code';

/** Stands in a key for a parent that is not stored yet. No stored row can collide with such a key, but a sibling can. */
export class NewParent {}

const newParents = (): Map<Frame, NewParent> => new Map();
const completedParts = (): Map<Frame, Map<object, unknown>> => new Map();

/** The values that the row will have in a composite key's columns. One that cannot be known is `undefined`. */
export function completeKey(rule: BoundUnique, frame: Frame, values: unknown[] = []): unknown {
  if (values.length === rule.parts.length) return values;
  if (
    values.length === 0 &&
    frame.instance &&
    !rule.parts.some(
      (part) => submitted(part, frame) !== undefined || fromSubmittedRelation(rule, part, frame) !== undefined,
    )
  ) {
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

/** What a submitted relation will put into a column of its composite foreign key. */
function fromSubmittedRelation({ model }: BoundUnique, { column }: Part, { run, shape, data }: Frame): unknown {
  const { store } = run;
  if (!store || model === undefined || model !== shape!.model) return undefined;
  for (const { source, property, type } of shape!.fields) {
    const row = type.kind === 'related' ? getOwn(data, property) : undefined;
    const relation = isRecord(row) ? getOwn(store.describe(model).relations, source) : undefined;
    const position = relation?.foreignKey?.indexOf(column) ?? -1;
    if (position >= 0) return getPath(row, (relation!.references ?? primaryKeyOf(store, relation!.model))[position]);
  }
  return undefined;
}

function valueOf(rule: BoundUnique, part: Part, frame: Frame): unknown {
  const { run, shape, parent } = frame;
  const { store, environment } = run;
  const via = relationTo(frame);
  const isScoped = environment.scopes.length > 0 && rule.model === shape!.model;
  if (!rule.model || !store || !(via?.heldBy || isScoped)) return ownValueOf(rule, part, frame);
  const info = store.describe(rule.model);
  const names = aliasesOf(info, part.column);
  /** What the part holds for a related object that is known under `name`. */
  const keyIn = (name: string, object: object, referenced: string[]): unknown =>
    getOwn(info.relations, part.column)
      ? object
      : getPath(object, referenced[Math.max(foreignKeyOf(info, name).indexOf(part.column), 0)]);

  if (via?.heldBy && names.includes(via.heldBy)) {
    const holder = parent!.owner!;
    if (!holder.instance) return getOrCreate(run.use(newParents), holder, () => new NewParent());
    return part.column !== via.heldBy
      ? keyIn(via.heldBy, holder.instance, via.references ?? primaryKeyOf(store, modelOf(holder)))
      : holder.instance;
  }
  if (!isScoped) return ownValueOf(rule, part, frame);
  // What the caller's scope sets is stored in place of any input.
  return after(callerScope(run, rule.model), ({ values }: Restriction) => {
    const name = names.find((one) => Object.hasOwn(values, one));
    if (name === undefined) return ownValueOf(rule, part, frame);
    const [value, relation] = [values[name], getOwn(info.relations, name)];
    return relation && isRecord(value)
      ? keyIn(name, value, relation.references ?? primaryKeyOf(store, relation.model))
      : value;
  });
}

function ownValueOf(rule: BoundUnique, part: Part, frame: Frame): unknown {
  const { run, instance, shape } = frame;
  const value = submitted(part, frame);
  if (value !== undefined) return value;
  const throughRelation = fromSubmittedRelation(rule, part, frame);
  if (throughRelation !== undefined) return throughRelation;
  if (instance) return storedValue(rule.label, part.column, frame, undefined, rule.model);

  const field = part.property === undefined ? undefined : shape!.declared.get(part.property);
  if (!field?.makeDefault || frame.mode & PARTIAL) return part.storedDefault;
  // The default of a read-only field. It is kept, since the key is completed again in phase 5.
  const defaults = getOrCreate(run.use(completedParts), frame, () => new Map<object, unknown>());
  if (defaults.has(field)) return defaults.get(field);
  const makeDefault = callForValue(`${field.label}: its default`, (_, info) => field.makeDefault!(info), field);
  return after(makeDefault(undefined, frame, field.key), (made) => defaults.set(field, made).get(field));
}
