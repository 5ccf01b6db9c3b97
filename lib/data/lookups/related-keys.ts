// Reads what a client sent for a related field, and gives the values to look the row up by.
import type { RelatedType, ScalarType } from '../../core/contracts/field';
import type { Values } from '../../core/contracts/store';
import type { Frame, Key } from '../../core/engine/frame';
import { FrameInfo } from '../../core/engine/frame-info';
import { DefinitionError } from '../../core/errors/definition-error';
import { Failure, failure } from '../../core/errors/problem';
import { formNodeOf } from '../../core/forms/form-reader';
import { parseJson } from '../../core/forms/form-values';
import { needStore, needUrls } from '../../core/plan/environment';
import { keyAttributesOf, keyOf } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getPath, isRecord, setPath, type Row } from '../../core/support/objects';

export const MISSING = failure('does_not_exist');
const NO_ROUTE = failure('no_match');
const OTHER_ROUTE = failure('incorrect_match');

export function isSingleKey(input: unknown): boolean {
  return typeof input === 'string' || typeof input === 'bigint' || Number.isFinite(input);
}

/** The values by attribute, or a `Failure`. */
export function wantedBy({ label, type: own }: BoundField, input: unknown, frame: Frame, key: Key): Values | Failure {
  const type = own as RelatedType;
  const { model, viewName } = type;
  const { environment, store } = frame.run;
  const attributes = keyAttributesOf(type, needStore(store, label));
  // A stored object is looked up again, so that it passes the scope like any key.
  if (typeof model === 'function' ? input instanceof model : isRecord(input) && frame.readsInstance && !type.keepsKey) {
    const wanted = keyOf(input as object, attributes);
    return Object.values(wanted).some((value) => value === undefined || value === null) ? MISSING : wanted;
  }
  if (attributes.length > 1) {
    if (viewName) throw new DefinitionError(`${label}: its model has a composite key. Give the link a lookupField.`);
    return compositeKeyIn(type, attributes, input, frame);
  }
  const isOwnValue = type.keepsKey && frame.readsInstance && typeof input === 'object';
  if (!isOwnValue && (viewName ? typeof input !== 'string' : !isSingleKey(input))) return type.wrongType;

  const given = viewName
    ? needUrls(environment, label).resolve(viewName, input as string, new FrameInfo(frame, key))
    : input;
  if (given === undefined || given === false) return given === false ? OTHER_ROUTE : NO_ROUTE;
  const parsed = parseKey(type, given, frame, isOwnValue);
  return parsed instanceof Failure ? parsed : { [attributes[0]]: parsed };
}

function parseKey(type: RelatedType, given: unknown, { run }: Frame, isOwnValue = false): unknown {
  const keyType = type.keyField?.type as ScalarType | undefined;
  const parsed = keyType ? ((isOwnValue && keyType.parseOwn) || keyType.parse)(given, run.environment) : given;
  // No row has a key that is out of bounds, but the client who would create one needs the reason.
  if (!(parsed instanceof Failure) || type.creates) return parsed;
  return parsed.value === undefined && !type.viewName ? type.wrongType : MISSING;
}

/** A composite key is an object with a value for each part. A form may send that as JSON text. */
function compositeKeyIn(type: RelatedType, attributes: string[], input: unknown, frame: Frame): Values | Failure {
  const given = typeof input === 'string' && formNodeOf(frame.input) ? parseJson(input) : input;
  const parts: Row = {};
  for (const attribute of attributes) {
    const value = isRecord(given) ? getPath(given, attribute) : undefined;
    if (!isSingleKey(value) && typeof value !== 'boolean') return type.wrongType;
    setPath(parts, attribute, value);
  }
  const parsed = parseKey(type, parts, frame);
  return parsed instanceof Failure ? parsed : keyOf(parsed as object, attributes);
}
