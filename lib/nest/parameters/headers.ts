import type { Validator } from '../../index';
import type { BoundField, Shape } from '../../internal';
import { fieldsOf } from '../shapes';
import type { Input } from './body';

/** Picks the headers that a class names, in whatever case. */
export function headerReaderOf(shape: Shape, validator: Validator): (headers: unknown) => Input {
  const fields = fieldsOf(validator, shape).map((field) => ({
    key: field.key,
    name: field.key.toLowerCase(),
    isList: isPlainList(field),
  }));
  // `prepare` and a union's tag may read any header.
  const keepsOthers = Boolean(shape.prepare ?? shape.union);
  return (given) => {
    const headers = given as Record<string, unknown>;
    const named = fields
      .filter(({ name }) => Object.hasOwn(headers, name))
      .map(({ key, name, isList }): [string, unknown] => {
        const value = headers[name];
        return [key, isList && typeof value === 'string' ? listIn(value) : value];
      });
    return { input: { ...(keepsOthers && headers), ...Object.fromEntries(named) }, form: true };
  };
}

/** A list that does not split its text itself. */
function isPlainList({ type, options, transformation }: BoundField): boolean {
  const isList = type.kind === 'list' || (type.kind === 'scalar' && type.isList === true);
  return isList && !('separator' in options) && transformation.toClass.length === 0;
}

/** In HTTP, a repeated header and one with commas are the same. */
function listIn(header: string): string[] {
  return header
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
