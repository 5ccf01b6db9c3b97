import type { RelatedType } from '../../contracts/field';
import type { Values } from '../../contracts/store';
import { DefinitionError } from '../../errors/definition-error';
import { Failure, failure } from '../../errors/problem';
import { needStore, needUrls } from '../../plan/environment';
import { keyAttributeOf } from '../../plan/keys';
import type { BoundField } from '../../plan/shape';
import { getPath, isRecord } from '../../support/objects';
import { after, Signal } from '../../support/signal';
import { identityOf } from '../../support/values';
import type { Frame, Key, ValueStep } from '../frame';
import { FrameInfo } from '../frame-info';
import { findInStore, scopeStep } from './loader';

const MISSING = failure('does_not_exist');
const NULL = failure('null');
const NO_ROUTE = failure('no_match');
const OTHER_ROUTE = failure('incorrect_match');

/** Turns a key into the stored object. */
export function relatedStep(field: BoundField, type: RelatedType): ValueStep {
  const { label } = field;
  const model = type.model!;
  const readScope = scopeStep(label, type.scope, field);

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

    return after(readScope(undefined, frame, key), (scope: Values | Signal) => {
      if (scope instanceof Signal) return scope;
      // A scope may name the key's own column, and must then not be overwritten by the input.
      if (Object.hasOwn(scope, attribute) && identityOf(scope[attribute]) !== identityOf(wanted)) return MISSING;
      const query = { model, ignoreCase: [], purpose: 'reference' as const };
      return findInStore(label, query, { ...scope, [attribute]: wanted }, frame, key, ({ rows, malformed }) => {
        if (rows.length > 1)
          throw new DefinitionError(
            `${label}: several rows have one "${attribute}". Use a unique column, or add a scope.`,
          );
        if (rows.length === 0) return malformed && !type.viewName ? type.wrongType : MISSING;
        return type.keepsKey ? getPath(rows[0], attribute) : rows[0];
      });
    });
  };
}
