import type { RelatedType } from '../../core/contracts/field';
import type { Match } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { Failure, failure } from '../../core/errors/problem';
import { linkScopeOf } from '../scopes/in-validation';
import { noteLink } from '../scopes/links';
import type { Restriction } from '../scopes/restriction';
import { needStore, needUrls } from '../../core/plan/environment';
import { keyAttributeOf } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getPath, isRecord } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import { FrameInfo } from '../../core/engine/frame-info';
import { findVisible } from './find-visible';
import { relationAt } from './stored-values';

const MISSING = failure('does_not_exist');
const NULL = failure('null');
const NO_ROUTE = failure('no_match');
const OTHER_ROUTE = failure('incorrect_match');

/** Turns a key into the stored object. */
export function relatedStep(field: BoundField, type: RelatedType): ValueStep {
  const { label } = field;
  const model = type.model!;
  const readScope = linkScopeOf(field, relationAt);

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

    return after(readScope(frame, key), (scope: Restriction | Signal) => {
      if (scope instanceof Signal) return scope;
      return findVisible(label, model, scope, { [attribute]: wanted }, frame, key, ({ rows, malformed }: Match) => {
        if (rows.length > 1)
          throw new DefinitionError(
            `${label}: several rows have one "${attribute}". Use a unique column, or add a scope.`,
          );
        if (rows.length === 0) return malformed && !type.viewName ? type.wrongType : MISSING;
        const value = type.keepsKey ? getPath(rows[0], attribute) : rows[0];
        noteLink(field, value, rows[0], scope, frame, key);
        return value;
      });
    });
  };
}
