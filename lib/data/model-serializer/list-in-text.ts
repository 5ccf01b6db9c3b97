import type { ScalarType } from '../../core/contracts/field';
import { Failure, failure } from '../../core/errors/problem';
import { declareField, fieldOf } from '../../core/fields/declare';
import type { ColumnType } from '../model/column-types';
import type { Decorator } from './value-conversions';

const INVALID = failure('invalid');

function isPlainList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.every((item) => ['string', 'number', 'boolean'].includes(typeof item));
}

/**
 * Lets the field of a text column take and give a list, where a transformer makes one of the text. A list is valid if
 * its text fits the column and reads back as the same list, which an item with the separator in it does not.
 */
export function takingLists(decorator: Decorator, { transform, holds }: ColumnType): Decorator {
  const { to, from } = transform!;
  const wrap = (text: ScalarType): ScalarType => {
    const parseList: ScalarType['parse'] = (list, environment) => {
      try {
        const stored = to(list);
        if ((list as unknown[]).length === 0) return Array.isArray(from(stored) ?? []) ? [] : INVALID;
        if (typeof stored !== 'string' || JSON.stringify(from(stored)) !== JSON.stringify(list)) return INVALID;
        const checked = text.parse(stored, environment);
        return checked instanceof Failure ? new Failure(checked.problems, undefined) : [...(list as unknown[])];
      } catch {
        // A transformer is written for the row's own values, and may throw on any other.
        return INVALID;
      }
    };
    return {
      ...text,
      parse: (input, environment) =>
        isPlainList(input) ? parseList(input, environment) : text.parse(input, environment),
      parseOwn: (held, environment) =>
        isPlainList(held)
          ? parseList(held, environment)
          : (text.parseOwn?.(held, environment) ?? text.parse(held, environment)),
      serialize: (held, environment) => (isPlainList(held) ? [...held] : text.serialize(held, environment)),
      jsonSchema: holds === 'custom' ? () => ({ type: 'array', items: {} }) : text.jsonSchema,
      withOptions: text.withOptions && ((more) => wrap(text.withOptions!(more) as ScalarType)),
    };
  };
  const { type, options } = fieldOf(decorator)!;
  return type.kind === 'scalar' ? declareField(wrap(type), options) : decorator;
}
