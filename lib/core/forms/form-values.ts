import { Failure } from '../errors/problem';
import { trim } from '../fields/formats/text';
import type { Environment } from '../plan/environment';
import type { BoundField } from '../plan/shape';

/** Stands for text that is not JSON where JSON is needed. No field accepts it. */
const MALFORMED_JSON = Symbol('malformed JSON');

export function isListField({ type }: BoundField): boolean {
  return type.kind === 'list' || (type.kind === 'scalar' && type.isList === true);
}

/** Whether a form's text has to be taken apart for this field: into a list, or as JSON. */
export function isStructured(field: BoundField): boolean {
  return isListField(field) || (field.type.kind !== 'scalar' && field.type.kind !== 'related');
}

/** A box that holds only white space is empty, unless that is a value of its field. */
export function isBlank(value: unknown, { type }: BoundField, environment: Environment): boolean {
  if (typeof value !== 'string' || trim(value) !== '') return false;
  if (value === '' || type.kind !== 'scalar') return true;
  if (type.mayWait) return false;
  const parsed = type.parse(value, environment);
  return (parsed instanceof Failure ? parsed.value : parsed) !== value;
}

/** A cell without its padding, if its field would refuse that, as a choice does. */
export function unpadded(cell: unknown, { type }: BoundField, environment: Environment): unknown {
  if (typeof cell !== 'string' || type.kind !== 'scalar' || type.mayWait || trim(cell) === cell) return cell;
  const parsed = type.parse(cell, environment);
  return parsed instanceof Failure && parsed.problems[0].code === 'invalid_choice' ? trim(cell) : cell;
}

/** An empty input box is a blank where that is allowed, else null where that is, else left out if it may be. */
export function blankValue(field: BoundField): unknown {
  const { type, options, required } = field;
  if (type.kind === 'scalar' && type.blank) return '';
  if (options.allowNull) return null;
  if (!required) return undefined;
  return isListField(field) ? [] : singleValue('', field);
}

export function singleValue(value: unknown, { type }: BoundField): unknown {
  if (type.kind === 'scalar') return type.fromForm ? type.fromForm(value) : value;
  return ['json', 'nested', 'union', 'dictionary'].includes(type.kind) ? parseJson(value) : value;
}

export function parseJson(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return MALFORMED_JSON;
  }
}
