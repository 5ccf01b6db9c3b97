import type { RelatedType, ScalarType } from '../../core/contracts/field';
import type { Match, Store, Values } from '../../core/contracts/store';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import { DefinitionError } from '../../core/errors/definition-error';
import { Failure, failure } from '../../core/errors/problem';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, getPath, setPath, type Row } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import { linkScopeOf } from '../scopes/in-validation';
import { noteLink } from '../scopes/links';
import type { Restriction } from '../scopes/restriction';
import { findVisible } from './store-lookups';
import { KeyColumns, wantedByColumns } from './key-columns';
import { MISSING, wantedBy } from './related-keys';
import { checkUniqueIndex } from './shared-rows';
import { relationAt } from './stored-values';

const NULL = failure('null');

/** Gives the type that holds a new value to the bounds of its column, if the store tells those. */
export type ColumnTypeOf = (store: Store) => ScalarType | undefined;

type IfMissing = (wanted: Values, scope: Restriction, frame: Frame, key: Key) => unknown;

/** Turns a key into the stored object. */
export function relatedStep(field: BoundField, type: RelatedType, columnTypeOf?: ColumnTypeOf): ValueStep {
  const { label } = field;
  const model = type.model!;
  const readScope = linkScopeOf(field, relationAt);
  const newRows = (): Map<string, Row> => new Map();

  function find(wanted: Values, scope: Restriction, ifMissing: IfMissing | undefined, frame: Frame, key: Key): unknown {
    return findVisible(label, model, scope, wanted, frame, key, ({ rows, malformed }: Match) => {
      if (rows.length > 1) {
        const names = Object.keys(wanted).join('", "');
        throw new DefinitionError(`${label}: several rows have one "${names}". Use a unique column, or add a scope.`);
      }
      if (rows.length === 0) {
        if (malformed && !type.viewName) return type.wrongType;
        return ifMissing ? ifMissing(wanted, scope, frame, key) : MISSING;
      }
      const value = type.keepsKey ? getPath(rows[0], Object.keys(wanted)[0]) : rows[0];
      noteLink(field, value, rows[0], scope, frame, key);
      return value;
    });
  }

  /** A value that is to be stored must fit its column, which may also respell it. */
  const fitted: IfMissing = (wanted, scope, frame, key) => {
    const [[attribute, given]] = Object.entries(wanted);
    const column = columnTypeOf?.(frame.run.store!);
    const value = column ? (column.parseOwn ?? column.parse)(given, frame.run.environment) : given;
    if (value instanceof Failure) return withoutValue(value);
    return value === given
      ? newRow(wanted, scope, frame, key)
      : find({ [attribute]: value }, scope, newRow, frame, key);
  };

  /** Stands for the row that the save will create. All places that name one value share it. */
  const newRow: IfMissing = (wanted, scope, frame, key) =>
    getOrCreate(frame.run.use(newRows), identityOf([wanted, scope]), () => {
      const row: Row = {};
      setPath(row, type.keyAttribute!, wanted[type.keyAttribute!]);
      noteLink(field, row, undefined, scope, frame, key);
      return row;
    });

  return (input, frame, key) => {
    if (input === '') return field.options.allowNull ? null : NULL;
    const isColumn = input instanceof KeyColumns;
    const wanted = isColumn ? wantedByColumns(input, type, frame) : wantedBy(field, input, frame, key);
    if (wanted instanceof Failure) return withoutValue(wanted);

    const mayCreate = type.creates === true && !isColumn;
    return after(readScope(frame, key), (scope: Restriction | Signal) => {
      if (scope instanceof Signal) return scope;
      if (mayCreate) checkUniqueIndex(label, frame.run.store!, model, type.keyAttribute!, Object.keys(scope.values));
      return find(wanted, scope, mayCreate ? fitted : undefined, frame, key);
    });
  };
}

/** Rules expect a row, so they are not shown a key that is out of bounds. */
function withoutValue(refusal: Failure): Failure {
  return refusal.value === undefined ? refusal : new Failure(refusal.problems);
}
