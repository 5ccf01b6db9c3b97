// Turns the text of a filter into the value that a row holds.
import type { FieldEnvironment, ScalarType } from '../../core/contracts/field';
import { Failure } from '../../core/errors/problem';
import { ValidationError } from '../../core/errors/validation-error';
import { isDate, isThenable } from '../../core/support/objects';
import { columnFieldOf } from '../../data/model-serializer/column-field';
import { itemOf, type Attributes } from '../attributes';
import { TEXT, typeOf, type FieldType } from '../query';
import type { ShownValue } from './shown-value';

/** The column's own field, which has none of the bounds that a class may set on input. */
export function valueTypeOf(attributes: Attributes, { named, relation, model, column }: ShownValue): FieldType {
  const declared = attributes
    .fieldsAt(named.source)
    .map((field) => (relation ? itemOf(field) : field).type)
    .map((type) => (type.kind === 'related' ? type.keyField?.type : type))
    .find((type) => type?.kind === 'scalar');
  const ofColumn = columnFieldOf(attributes.store, model, column);
  if (!ofColumn) return declared ?? TEXT;
  const type = typeOf(ofColumn);
  const hasOwnSpelling = declared && !declared.isList && type.kind === 'scalar' && !type.isList;
  return hasOwnSpelling ? alsoAsShown(type, declared) : type;
}

/** A declared field may spell values otherwise than their column does. Text that it would write is read as it reads it. */
function alsoAsShown(column: ScalarType, declared: ScalarType): ScalarType {
  const choose = (input: unknown, value: unknown, environment: FieldEnvironment): unknown => {
    // A day, which a DateField gives as text, is no instant.
    const fits = !(value instanceof Failure) && value !== null && (column.name !== 'DateTimeField' || isDate(value));
    const shown = fits ? declared.serialize(value, environment) : undefined;
    const isShown = ['string', 'number', 'boolean'].includes(typeof shown) && String(shown) === input;
    return isShown ? value : column.parse(input, environment);
  };
  const parse: ScalarType['parse'] = (input, environment) => {
    if (typeof input !== 'string') return column.parse(input, environment);
    const fallBack = (error: unknown): unknown => {
      if (error instanceof ValidationError) return column.parse(input, environment);
      throw error;
    };
    try {
      const value = declared.parse(input, environment);
      if (!isThenable(value)) return choose(input, value, environment);
      return Promise.resolve(value).then((settled) => choose(input, settled, environment), fallBack);
    } catch (error) {
      return fallBack(error);
    }
  };
  return { ...column, parse, usual: undefined, withOptions: undefined, forStore: undefined, mayWait: declared.mayWait };
}
