import type { RelatedType, ScalarType } from '../../contracts/field';
import { failure } from '../../errors/problem';
import { formNodeOf } from '../../forms/form-reader';
import { hasOwnType, jsonTypesOf } from '../../plan/json-types';
import { keyAttributeOf } from '../../plan/keys';
import type { BoundField } from '../../plan/shape';
import { getPath } from '../../support/objects';
import { after, Signal } from '../../support/signal';
import type { ValueStep } from '../frame';

/** Under `convert: false`, keeps input of another JSON type from `convert`. A form has only text, and so is spared. */
export function strictStep(field: BoundField, convert: ValueStep): ValueStep {
  const { type, options } = field;
  if (options.convert !== false) return convert;
  if (type.kind === 'scalar') return strictScalar(type, convert);
  return type.kind === 'related' && !type.viewName ? strictKey(field, type, convert) : convert;
}

function strictScalar(type: ScalarType, convert: ValueStep): ValueStep {
  const wrongType = failure('invalid.type', { type: jsonTypesOf(type).join(' | ') });
  // An instance holds the field's own values, which need not be of the type on the wire.
  return (input, frame, key) =>
    hasOwnType(type, input) || (type.parseOwn && frame.readsInstance) || formNodeOf(frame.input)
      ? convert(input, frame, key)
      : wrongType;
}

/** Where no field describes the key, only the row that was found shows its type. */
function strictKey({ label }: BoundField, type: RelatedType, convert: ValueStep): ValueStep {
  const keyType = type.keyField?.type;
  const strictly = keyType?.kind === 'scalar' ? strictScalar(keyType, convert) : undefined;
  return (input, frame, key) => {
    if (typeof input === 'object' || formNodeOf(frame.input)) return convert(input, frame, key);
    if (strictly) return strictly(input, frame, key);
    return after(convert(input, frame, key), (found) => {
      if (found instanceof Signal || found === null) return found;
      const stored = type.keepsKey ? found : getPath(found, keyAttributeOf(type, label, frame.run.store));
      const written = typeof stored === 'number' ? 'number' : 'string';
      return typeof input === written ? found : failure('invalid.type', { type: written });
    });
  };
}
