import type { JsonSchema, ScalarType } from '../contracts/field';
import { getOrCreate, isPlainObject, toList } from '../support/objects';

const known = new WeakMap<ScalarType, string[]>();

/** The JSON types that a field's input, or each item of it, has by its schema. None where that does not say. */
export function jsonTypesOf(type: ScalarType): string[] {
  return getOrCreate(known, type, () => {
    const whole = type.jsonSchema('input');
    const schema = type.isList ? (whole.items as JsonSchema) : whole;
    const branches = schema.type === undefined ? ((schema.anyOf ?? []) as JsonSchema[]) : [schema];
    const named = branches.flatMap((branch) => toList(branch.type ?? []) as string[]);
    const listed = toList(schema.enum ?? []).map((value) => typeof value);
    return [...new Set(named.length > 0 ? named : listed)];
  });
}

/** Whether a field can take this input without converting it from another JSON type. */
export function hasOwnType(type: ScalarType, input: unknown): boolean {
  if (type.isExact) return type.isExact(input);
  const given = Array.isArray(input) ? 'array' : typeof input;
  // A `Date`, say, is no JSON at all, and is left to the field.
  if (given === 'object' && !isPlainObject(input)) return true;
  const types = jsonTypesOf(type);
  return types.length === 0 || types.includes(given) || (given === 'number' && types.includes('integer'));
}
