import type { Model, RelationInfo } from '../../core/contracts/store';
import { problem } from '../../core/errors/problem';
import { PAIRED, type OwnOptions } from '../scopes/call-options';
import { aliasesOf, foreignKeyOf } from '../model/model-info';
import { isUnrestricted, type Restriction } from '../scopes/restriction';
import { keyAttributeOf, keyOf, primaryKeyOf, rowIdentity } from '../../core/plan/keys';
import type { BoundField, Shape } from '../../core/plan/shape';
import { getAttribute, getPath, isIterable, isRecord, type Row } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import { markOriginal } from '../../core/engine/follow-hooks';
import { Frame, PARTIAL, type Key } from '../../core/engine/frame';
import { findInStore } from './loader';
import { report } from '../../core/engine/report';
import { matchedFrames } from '../../core/engine/validated-rows';
import { callerScope, findVisible } from './scope-step';
import { isInsideColumn, relationAt, storedValue } from './stored-values';

/** Validates an object, given its stored counterpart. */
export type EnterWith = (instance: object | undefined, mode: number) => unknown;

const MISSING = problem('does_not_exist');
const REPEATED = problem('unique.repeat');

/** Finds the stored counterpart of the nested object at `key`, among what the stored parent holds there. */
export function enterChild(
  field: BoundField,
  shape: Shape,
  input: unknown,
  frame: Frame,
  key: Key,
  enter: EnterWith,
): unknown {
  const holder = frame.fieldAt(key)!;
  const relation = relationAt(frame, key);
  return after(storedValue(field.label, holder.source, frame, key), (stored) => {
    if (relation) {
      const ifVisible = visibilityIn(relation, shape, frame, key);
      return match({ shape, model: relation.model, relation, stored, ifVisible }, input, frame, key, enter);
    }
    // Without a relation nothing is known of keys, so a row that matches no `id` is no error.
    const counterpart = frame.shape
      ? stored
      : typeof key === 'string'
        ? isRecord(stored) && getAttribute(stored, key)
        : isRecord(input) && indexOf(frame, stored, ['id']).get(rowIdentity(input, ['id']) ?? '');
    const instance = isRecord(counterpart) ? counterpart : undefined;
    // In a column a list is replaced as a whole, and so is an object that is not there yet. Nothing would fill their gaps.
    const isWhole = frame.mode & PARTIAL && !(frame.shape && instance) && isInsideColumn(frame, key);
    return enter(instance, isWhole ? frame.mode & ~PARTIAL : frame.mode);
  });
}

/** Goes on with a stored child, or refuses it if it is out of the caller's scope. */
type IfVisible = (instance: object, goOn: () => unknown, refuse: () => unknown) => unknown;

function visibilityIn(relation: RelationInfo, shape: Shape, frame: Frame, key: Key): IfVisible {
  const { model } = relation;
  return (instance, goOn, refuse) =>
    after(callerScope(frame.run, model, relation), (scope: Restriction) => {
      if (isUnrestricted(scope)) return goOn();
      const wanted = keyOf(instance, primaryKeyOf(frame.run.store, model));
      return findVisible(shape.dto.name, model, scope, wanted, frame, key, ({ rows }) =>
        rows.length > 0 ? goOn() : refuse(),
      );
    });
}

/** Finds the stored counterpart of a row of the root list. */
export function enterRow(shape: Shape, input: unknown, list: Frame, index: Key, enter: EnterWith): unknown {
  return match({ shape, model: shape.model, stored: list.run.options.instance }, input, list, index, enter);
}

interface Candidates {
  shape: Shape;
  model: Model | undefined;
  relation?: RelationInfo;
  ifVisible?: IfVisible;
  /** One object or a list of them. */
  stored: unknown;
}

function match(candidates: Candidates, input: unknown, frame: Frame, key: Key, enter: EnterWith): unknown {
  const { shape, model, relation, stored, ifVisible } = candidates;
  const { run, mode } = frame;
  if (!isRecord(input)) return enter(undefined, mode);
  const asNew = (): unknown => enter(undefined, mode & ~PARTIAL);
  const update = (instance: object): unknown =>
    after(enter(instance, mode), (data) => {
      if (data instanceof Signal) return data;
      // A hook of the parent may copy, filter or sort its list.
      if (relation && !frame.shape) markOriginal(data as Row);
      run.use(matchedFrames).push(new Frame(run, frame, key, shape, input, instance, mode, data as Row));
      return data;
    });

  const wholeKey = primaryKeyOf(run.store, model);
  const info = model ? run.store?.describe(model) : undefined;
  // In a key such as (orderId, position), siblings share the part that refers to their parent.
  const parentKey = relation?.heldBy ? [relation.heldBy, ...foreignKeyOf(info!, relation.heldBy)] : [];
  const ownKey = wholeKey.filter((property) => !parentKey.includes(property));
  const primaryKey = ownKey.length > 0 ? ownKey : wholeKey;
  // Also for a row without a key: a uniqueness check reads this index to tell which rows are orphans.
  const siblings = frame.shape ? indexRows([stored], primaryKey) : indexOf(frame, stored, primaryKey);
  if (!relation && (run.options as OwnOptions)[PAIRED]) return update((stored as object[])[key as number]);
  const parts = primaryKey.map((property) =>
    readKey(shape, info ? aliasesOf(info, property) : [property], input, frame),
  );
  const [{ name, field }] = parts;
  const refuse = (): unknown => report(frame, key, MISSING, field, [name]);
  const asUpdateOf = (instance: object): unknown =>
    ifVisible ? ifVisible(instance, () => update(instance), refuse) : update(instance);

  if (parts.some(({ value }) => value === undefined || value === null || value === '')) {
    // A parent has one such child at most, so there is no doubt which is meant.
    return relation?.kind === 'one-to-one' && isRecord(stored) ? asUpdateOf(stored) : asNew();
  }

  const identity = parts.every(({ value }) => value instanceof Date || typeof value !== 'object')
    ? identityOf(parts.map(({ value }) => value))
    : '';
  const instance = siblings.get(identity);
  if (instance) {
    const taken = frame.shape ? new Set<string>() : (frame.note().taken ??= new Set());
    if (taken.has(identity)) return report(frame, key, REPEATED, field, [name]);
    taken.add(identity);
    return asUpdateOf(instance);
  }

  if (!model || !info || identity === '' || info.generatesKey) return refuse();
  if (primaryKey.length < wholeKey.length) return asNew();
  // Where clients choose the keys, one that no row has yet belongs to a new row.
  const values = Object.fromEntries(primaryKey.map((property, index) => [property, parts[index].value]));
  const query = { model, ignoreCase: [], purpose: 'unique' as const };
  return findInStore(shape.dto.name, query, values, frame, key, ({ rows }) => (rows.length > 0 ? refuse() : asNew()));
}

/** Reads a part of the key from raw input, since its field is usually read-only. A relation may stand for its column. */
function readKey(
  shape: Shape,
  sources: string[],
  input: Row,
  frame: Frame,
): { name: string; field?: BoundField; value: unknown } {
  const read = (one: BoundField): unknown =>
    (input instanceof shape.dto ? getAttribute(input, one.property) : undefined) ?? getAttribute(input, one.key);
  const holdsKey = ({ source, type }: BoundField): boolean =>
    source === sources[0] ||
    (type.kind === 'related' && !type.viewName && (type.isPrimaryKey ?? type.keyAttribute === undefined));
  const fields = sources.flatMap((source) =>
    [...shape.declared.values()].filter((one) => one.source === source && holdsKey(one)),
  );
  const field =
    fields.find((one) => one.readsInput && read(one) !== undefined) ??
    fields.find((one) => read(one) !== undefined) ??
    fields.at(0);
  const name = field?.key ?? sources[0];
  const given = field ? read(field) : getAttribute(input, name);
  const related = field?.type.kind === 'related' ? field.type : undefined;
  const isStoredObject = related && isRecord(given) && input instanceof shape.dto;
  const raw = isStoredObject ? getPath(given, keyAttributeOf(related, field!.label, frame.run.store)) : given;
  const type = related ? related.keyField?.type : field?.type;
  if (raw === undefined || raw === null || type?.kind !== 'scalar' || type.mayWait) return { name, field, value: raw };
  const parsed = type.parse(raw, frame.run.environment);
  return { name, field, value: parsed instanceof Signal ? raw : parsed };
}

function indexOf(list: Frame, stored: unknown, primaryKey: string[]): Map<string | undefined, object> {
  return (list.note().stored ??= indexRows(isIterable(stored) ? [...stored] : [], primaryKey));
}

function indexRows(rows: unknown[], primaryKey: string[]): Map<string | undefined, object> {
  return new Map(rows.filter(isRecord).map((row) => [rowIdentity(row, primaryKey), row]));
}
