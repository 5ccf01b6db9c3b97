// Pairs input with stored rows by the keys and relations of a model.
import type { MetaOptions } from '../../core/contracts/declarations';
import type { Model, RelationInfo } from '../../core/contracts/store';
import { counterpartIn, enterMatch, type Candidates, type EnterWith } from '../../core/engine/counterparts';
import { PARTIAL, type Frame, type Key } from '../../core/engine/frame';
import { STORED_OBJECTS, type ReadsStoredObjects, type StoredObjects } from '../../core/engine/stored-objects';
import { DefinitionError } from '../../core/errors/definition-error';
import { needStore } from '../../core/plan/environment';
import { keyOf, primaryKeyOf } from '../../core/plan/keys';
import type { Shape } from '../../core/plan/shape';
import { after } from '../../core/support/signal';
import { aliasesOf, foreignKeyOf } from '../model/model-info';
import { isUnrestricted, type Restriction } from '../scopes/restriction';
import { callerScope } from '../scopes/in-validation';
import { findInStore, findVisible } from './store-lookups';
import { checkUniqueIndex, isMatched, matchedField } from './shared-rows';
import { isInsideColumn, relationAt, storedValue } from './stored-values';

const THROUGH_STORE: StoredObjects = {
  storedValue,

  enterChild(field, shape, input, frame, key, enter) {
    if (isMatched(frame, key)) return enterMatched(shape, frame, key, enter);
    const relation = relationAt(frame, key);
    return after(storedValue(field.label, frame.fieldAt(key)!.source, frame, key), (stored) => {
      if (relation) return enterMatch(childrenOf(relation, shape, stored, frame, key), input, frame, key, enter);
      const instance = counterpartIn(stored, input, frame, key);
      // In a column a list is replaced as a whole, and so is an object that is not there yet. Nothing would fill their gaps.
      const isWhole = frame.mode & PARTIAL && !(frame.shape && instance) && isInsideColumn(frame, key);
      return enter(instance, isWhole ? frame.mode & ~PARTIAL : frame.mode);
    });
  },

  enterNewChild(_field, shape, input, frame, key, enter) {
    if (isMatched(frame, key)) return enterMatched(shape, frame, key, enter);
    const relation = relationAt(frame, key);
    if (!relation || !wouldCopySharedRow(relation, shape, frame)) return enter(undefined, frame.mode);
    // As in an update, a key must be that of one of the parent's own rows, and a new parent has none.
    const none = rowsOf(relation.model, shape, [], frame, key);
    return enterMatch({ ...none, children: 'several' }, input, frame, key, () => enter(undefined, frame.mode));
  },

  enterRow: (shape, input, list, index, enter) =>
    enterMatch(rowsOf(shape.model!, shape, list.run.options.instance, list, index), input, list, index, enter),
};

/** The options of a class with a model, with the steps that read its stored rows. */
export function withStoredRows(options: MetaOptions): ReadsStoredObjects {
  return { ...options, [STORED_OBJECTS]: THROUGH_STORE };
}

/** Whether a save would pass over the key of a row that others may refer to, and store that row a second time. */
function wouldCopySharedRow({ kind, model }: RelationInfo, shape: Shape, frame: Frame): boolean {
  if (!kind.startsWith('many') || shape.create) return false;
  for (let outer: Frame | undefined = frame; outer; outer = outer.parent) if (outer.shape?.create) return false;
  const { primaryKey, generatesKey } = frame.run.store!.describe(model);
  const keyFields = shape.fields.filter(({ source }) => primaryKey.includes(source));
  return generatesKey && keyFields.length > 0 && !keyFields.some(({ readsInput }) => readsInput);
}

/** Under `matchBy` an object never updates a row. It is checked as the whole new row that it may become. */
function enterMatched(shape: Shape, frame: Frame, key: Key, enter: EnterWith): unknown {
  const holder = frame.fieldAt(key)!;
  const store = needStore(frame.run.store, `${holder.label}: matchBy`);
  const relation = relationAt(frame, key);
  const { source } = matchedField(holder, shape);
  if (!relation || relation.heldBy) {
    throw new DefinitionError(
      `${holder.label}: matchBy links a row that others share, and "${holder.source}" is no many-to-many or many-to-one relation. Remove matchBy.`,
    );
  }
  return after(callerScope(frame.run, relation.model), ({ values }: Restriction) => {
    checkUniqueIndex(holder.label, store, relation.model, source, Object.keys(values));
    return enter(undefined, frame.mode & ~PARTIAL);
  });
}

/** `heldBy` names the relation to their parent, if they have one. */
function rowsOf(model: Model, shape: Shape, stored: unknown, frame: Frame, key: Key, heldBy?: string): Candidates {
  const info = frame.run.store?.describe(model);
  if (!info) return { shape, stored, primaryKey: ['id'] };
  // In a key such as (orderId, position), siblings share the part that refers to their parent.
  const parentKey = heldBy ? [heldBy, ...foreignKeyOf(info, heldBy)] : [];
  const ownKey = info.primaryKey.filter((property) => !parentKey.includes(property));
  const primaryKey = ownKey.length > 0 ? ownKey : info.primaryKey;
  return {
    shape,
    stored,
    primaryKey,
    sourcesOf: (property) => aliasesOf(info, property),
    ifUnmatched(keyValues, asNew, refuse) {
      if (info.generatesKey) return refuse();
      if (primaryKey.length < info.primaryKey.length) return asNew();
      // Where clients choose the keys, one that no row has yet belongs to a new row.
      const values = Object.fromEntries(primaryKey.map((property, index) => [property, keyValues[index]]));
      const query = { model, ignoreCase: [], purpose: 'unique' as const };
      return findInStore(shape.dto.name, query, values, frame, key, ({ rows }) =>
        rows.length > 0 ? refuse() : asNew(),
      );
    },
  };
}

function childrenOf(relation: RelationInfo, shape: Shape, stored: unknown, frame: Frame, key: Key): Candidates {
  const { model } = relation;
  return {
    ...rowsOf(model, shape, stored, frame, key, relation.heldBy),
    children: relation.kind === 'one-to-one' ? 'only' : 'several',
    ifVisible: (instance, goOn, refuse) =>
      after(callerScope(frame.run, model, relation), (scope: Restriction) => {
        if (isUnrestricted(scope)) return goOn();
        const wanted = keyOf(instance, primaryKeyOf(frame.run.store, model));
        return findVisible(shape.dto.name, model, scope, wanted, frame, key, ({ rows }) =>
          rows.length > 0 ? goOn() : refuse(),
        );
      }),
  };
}
