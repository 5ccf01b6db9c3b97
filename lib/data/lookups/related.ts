import type { RelatedType } from '../../core/contracts/field';
import type { Match } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { Failure, failure } from '../../core/errors/problem';
import { WRITE_SCOPE } from '../scopes/call-options';
import type { Restriction } from '../scopes/restriction';
import { needStore, needUrls } from '../../core/plan/environment';
import { keyAttributeOf } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getPath, isRecord } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import { FrameInfo } from '../../core/engine/frame-info';
import { both, callerScope, findVisible, scopeStep } from './scope-step';
import { relationAt } from './stored-values';

const MISSING = failure('does_not_exist');
const NULL = failure('null');
const NO_ROUTE = failure('no_match');
const OTHER_ROUTE = failure('incorrect_match');

/** Turns a key into the stored object. */
export function relatedStep(field: BoundField, type: RelatedType): ValueStep {
  const { label } = field;
  const model = type.model!;
  const readScope = scopeStep(label, model, type.scope, field);

  function keyIn(input: unknown, attribute: string, frame: Frame, key: Key): unknown {
    const { environment } = frame.run;
    // A stored object is looked up again, so that it passes the scope like any key.
    const isStored = typeof model === 'function' ? input instanceof model : isRecord(input) && frame.readsInstance;
    if (isStored) return getPath(input, attribute) ?? MISSING;
    if (typeof input !== 'string' && (type.viewName || !(Number.isFinite(input) || typeof input === 'bigint')))
      return type.wrongType;

    const given = type.viewName
      ? needUrls(environment, label).resolve(type.viewName, input as string, new FrameInfo(frame, key))
      : input;
    if (given === undefined || given === false) return given === false ? OTHER_ROUTE : NO_ROUTE;
    const parsed = type.keyField?.type.kind === 'scalar' ? type.keyField.type.parse(given, environment) : given;
    if (!(parsed instanceof Failure)) return parsed;
    return parsed.value === undefined && !type.viewName ? type.wrongType : MISSING;
  }

  return (input, frame, key) => {
    if (input === '') return field.options.allowNull ? null : NULL;
    const attribute = keyAttributeOf(type, label, needStore(frame.run.store, label));
    const wanted = keyIn(input, attribute, frame, key);
    if (wanted instanceof Signal) return wanted;

    const settle = ({ rows, malformed }: Match): unknown => {
      if (rows.length > 1)
        throw new DefinitionError(
          `${label}: several rows have one "${attribute}". Use a unique column, or add a scope.`,
        );
      if (rows.length === 0) return malformed && !type.viewName ? type.wrongType : MISSING;
      return type.keepsKey ? getPath(rows[0], attribute) : rows[0];
    };
    // A row that holds the foreign key is changed by being listed.
    const relation = WRITE_SCOPE in frame.run.options ? relationAt(frame, key) : undefined;
    return after(readScope(undefined, frame, key), (own: Restriction | Signal) => {
      if (own instanceof Signal) return own;
      return after(callerScope(frame.run, model, relation?.heldBy ? relation : undefined), (general: Restriction) =>
        findVisible(label, model, both(own, general), { [attribute]: wanted }, frame, key, settle),
      );
    });
  };
}
