// Pairs input with stored rows by the keys and relations of a model.
import type { MetaOptions } from '../../core/contracts/declarations';
import type { Model, RelationInfo } from '../../core/contracts/store';
import { counterpartIn, enterMatch, type Candidates } from '../../core/engine/counterparts';
import { PARTIAL, type Frame, type Key } from '../../core/engine/frame';
import { STORED_OBJECTS, type ReadsStoredObjects, type StoredObjects } from '../../core/engine/stored-objects';
import { keyOf, primaryKeyOf } from '../../core/plan/keys';
import type { Shape } from '../../core/plan/shape';
import { after } from '../../core/support/signal';
import { aliasesOf, foreignKeyOf } from '../model/model-info';
import { isUnrestricted, type Restriction } from '../scopes/restriction';
import { findInStore } from './loader';
import { callerScope } from '../scopes/in-validation';
import { findVisible } from './find-visible';
import { isInsideColumn, relationAt, storedValue } from './stored-values';

const THROUGH_STORE: StoredObjects = {
  storedValue,

  enterChild(field, shape, input, frame, key, enter) {
    const relation = relationAt(frame, key);
    return after(storedValue(field.label, frame.fieldAt(key)!.source, frame, key), (stored) => {
      if (relation) return enterMatch(childrenOf(relation, shape, stored, frame, key), input, frame, key, enter);
      const instance = counterpartIn(stored, input, frame, key);
      // In a column a list is replaced as a whole, and so is an object that is not there yet. Nothing would fill their gaps.
      const isWhole = frame.mode & PARTIAL && !(frame.shape && instance) && isInsideColumn(frame, key);
      return enter(instance, isWhole ? frame.mode & ~PARTIAL : frame.mode);
    });
  },

  enterRow: (shape, input, list, index, enter) =>
    enterMatch(rowsOf(shape.model!, shape, list.run.options.instance, list, index), input, list, index, enter),
};

/** The options of a class with a model, with the steps that read its stored rows. */
export function withStoredRows(options: MetaOptions): ReadsStoredObjects {
  return { ...options, [STORED_OBJECTS]: THROUGH_STORE };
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
