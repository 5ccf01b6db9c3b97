import type { Validator } from '../../index';
import type { ValidateBodyOptions } from '../options';
import { mayBeAbsent } from '../parameters/other-pipes';
import { shapeOf } from '../shapes';
import type { Reader } from '../state';
import type { Entry } from './merge';
import { refTo, type Models, type Usage } from './models';
import { hasCombinator } from './properties';
import type { Operation } from './view-sets';

const PLACES: Record<string, string> = { query: 'query', param: 'path', headers: 'header' };
const DEEP_OBJECT = { style: 'deepObject', explode: true };

export function usageOf({ action, partial, fields, exclude }: ValidateBodyOptions): Usage {
  return { action, partial, fields, exclude };
}

/** Whether a request without this key is refused. A missing object reads as an empty one. */
export function needsInput({ parameter, dto, options }: Reader, models: Models, validator: Validator): boolean {
  if (options.many) return !parameter.pipes.some(mayBeAbsent);
  if (shapeOf(validator, dto).union) return true;
  return models.fieldsOf(dto, usageOf(options)).some(({ required, schema }) => required && !schema.readOnly);
}

/** What Swagger does not find out by itself of a DTO in the query, the path or the headers. */
export function parametersFor(reader: Reader, operation: Operation, models: Models): Entry[] {
  const { parameter, dto, options } = reader;
  const place = PLACES[parameter.kind];
  // Swagger does not know that an object is written as `a[b]=1`.
  const style = place === 'query' ? DEEP_OBJECT : {};
  if (parameter.key) {
    const one = { $ref: refTo(operation.use(dto)) };
    const schema = options.many ? { type: 'array', items: one } : one;
    const required = place === 'path' || needsInput(reader, models, operation.runtime.validator);
    return [{ name: parameter.key, in: place, required, type: String, schema, ...(!options.many && style) }];
  }

  const isUnion = shapeOf(operation.runtime.validator, dto).union !== undefined;
  // Swagger lists the plain properties by itself.
  return models
    .fieldsOf(dto, {}, (part) => refTo(operation.use(part)))
    .filter(({ schema }) => !schema.readOnly)
    .flatMap(({ name, required, schema }) => {
      const isObject = schema.$ref !== undefined || schema.type === 'object';
      if (!isUnion && !isObject && !hasCombinator(schema) && schema.type) return [];
      return { name, required, schema, in: place, type: String, ...(isObject && style) };
    });
}
