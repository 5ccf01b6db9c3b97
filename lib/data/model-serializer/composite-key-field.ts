import type { ScalarType } from '../../core/contracts/field';
import { Failure, failure } from '../../core/errors/problem';
import { declareField, fieldOf } from '../../core/fields/declare';
import { getPath, isRecord, setPath, type Row } from '../../core/support/objects';
import { columnNamed, type ModelDescription } from '../model/description';
import { columnField, keyFieldFor } from './column-field';
import type { Decorator } from './value-conversions';

const WRONG_TYPE = failure('incorrect_type');

/** Converts, writes and documents a primary key of several columns, as an object with one value for each. */
export function compositeKeyField(target: ModelDescription): Decorator | undefined {
  const parts = target.primaryKey.map((property) => {
    const column = columnNamed(target, property);
    return { property, type: column && fieldOf(keyFieldFor(column) ?? columnField(column, {}))?.type };
  });
  if (!parts.every((part): part is { property: string; type: ScalarType } => part.type?.kind === 'scalar'))
    return undefined;

  const eachPart =
    (method: 'parse' | 'serialize'): ScalarType['parse'] =>
    (key, environment) => {
      const converted: Row = {};
      for (const { property, type } of parts) {
        const given = isRecord(key) ? getPath(key, property) : undefined;
        const value = given === undefined || given === null ? WRONG_TYPE : type[method](given, environment);
        if (value instanceof Failure) return value;
        setPath(converted, property, value);
      }
      return converted;
    };
  return declareField(
    {
      kind: 'scalar',
      name: 'CompositeKeyField',
      optionNames: [],
      parse: eachPart('parse'),
      serialize: eachPart('serialize'),
      isExact: isRecord,
      jsonSchema: (io) => ({
        type: 'object',
        properties: Object.fromEntries(parts.map(({ property, type }) => [property, type.jsonSchema(io)])),
        required: target.primaryKey,
      }),
    },
    {},
  );
}
