import type { FieldType } from '../../core/contracts/field';
import type { KeepsStoredText } from '../../core/engine/steps/stored-text';
import { declareField, fieldOf } from '../../core/fields/declare';
import { familyOf, type ColumnType } from '../model/column-types';
import type { Decorator } from './value-conversions';

/** The options that say nothing of which texts are valid. */
const NEUTRAL = ['required', 'allowNull', 'allowBlank', 'createOnly', 'helpText', 'label', 'name', 'default'];

/** Lets an update send a stored text back as it is, unless the class has its own demands on that text. */
export function acceptingStoredText(decorator: Decorator, column: ColumnType, given: object): Decorator {
  const isText =
    (familyOf(column.type) === 'text' || ['inet', 'simple-array'].includes(column.type)) && !column.transform;
  const hasDemands = Object.entries(given).some(
    ([name, value]) => !NEUTRAL.includes(name) || (name === 'allowBlank' && !value),
  );
  if (!isText || hasDemands) return decorator;
  const { type, options } = fieldOf(decorator)!;
  return declareField(marked(type), options);
}

function marked(type: FieldType): FieldType & KeepsStoredText {
  const { withOptions } = type;
  return { ...type, keepsStoredText: true, withOptions: withOptions && ((more) => marked(withOptions(more))) };
}
