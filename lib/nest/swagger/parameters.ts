import type { JsonSchema } from '../../index';
import type { DtoClass, ValidateBodyOptions } from '../options';
import { mayBeAbsent } from '../parameters/other-pipes';
import { shapeOf } from '../shapes';
import type { Reader } from '../state';
import { withRefs, type DocumentedField, type Usage } from './fields';
import type { Entry } from './merge';
import { listOf, type Operation } from './operation';
import { hasCombinator, refTo } from './properties';

const PLACES: Record<string, string> = { query: 'query', param: 'path', headers: 'header' };
const DEEP_OBJECT = { style: 'deepObject', explode: true };
const STYLES: Record<string, string | undefined> = { ',': 'form', ' ': 'spaceDelimited', '|': 'pipeDelimited' };
const PLAIN_SCHEMAS = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Array, listOf({})],
]);

function usageOf({ action, partial, fields, exclude, instance }: ValidateBodyOptions): Usage {
  const isUpdate = instance !== undefined || action === 'update' || action === 'partialUpdate';
  return { action, partial, fields, exclude, updates: isUpdate ? 'route' : undefined };
}

/** Whether a request without this key is refused. A missing object reads as an empty one. */
function needsInput({ catalog }: Operation, { parameter, dto, options }: Reader): boolean {
  if (options.many) return !parameter.pipes.some(mayBeAbsent);
  if (shapeOf(catalog.runtime.validator, dto).union) return true;
  return catalog.fields.of(dto, usageOf(options)).some(({ required }) => required);
}

/** Swagger leaves out a parameter that takes one key of the body. */
export function describeBody(operation: Operation, readers: Reader[]): void {
  const schemaOf = ({ dto, options }: Reader): JsonSchema => {
    const { many, allowEmpty, minLength = allowEmpty === false ? 1 : undefined, maxLength } = options;
    const one = operation.refTo(dto, usageOf(options));
    return many ? { ...listOf(one), minItems: minLength, maxItems: maxLength } : one;
  };
  const wholes = readers.filter(({ parameter }) => !parameter.key);
  const keyed = operation.route.parameters.filter(({ kind, key }) => kind === 'body' && key);
  const required: string[] = [];
  const properties = keyed.map((parameter): [string, JsonSchema] => {
    const reader = readers.find((candidate) => candidate.parameter === parameter);
    const key = parameter.key as string;
    if (!reader) return [key, PLAIN_SCHEMAS.get(parameter.type) ?? {}];
    if (needsInput(operation, reader)) required.push(key);
    return [key, schemaOf(reader)];
  });
  const parts = {
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
  };
  const schemas = [...wholes.map(schemaOf), ...(wholes.length < readers.length ? [parts] : [])];
  operation.addBody(
    schemas.length > 1 ? { allOf: schemas } : schemas[0],
    readers.map(({ dto, options }) => [dto, usageOf(options)]),
  );
}

/** What Swagger does not find out by itself of a DTO in the query, the path or the headers. */
export function parametersFor(operation: Operation, reader: Reader): Entry[] {
  const { parameter, dto, options } = reader;
  const place = PLACES[parameter.kind];
  if (parameter.key) {
    const one = operation.refTo(dto);
    const required = place === 'path' || needsInput(operation, reader);
    const form = options.many ? { schema: listOf(one) } : { schema: one, ...(place === 'query' && DEEP_OBJECT) };
    return [{ name: parameter.key, in: place, required, type: String, ...form }];
  }
  const isUnion = shapeOf(operation.catalog.runtime.validator, dto).union !== undefined;
  const isPlain = ({ schema, field }: DocumentedField): boolean =>
    Boolean(schema.type) && schema.type !== 'object' && !hasCombinator(schema) && separatorOf(field) === undefined;
  return operation.catalog.fields
    .of(dto, {})
    .filter((one) => isUnion || !isPlain(one))
    .map((one) => ({ ...entryOf(operation, one, place), type: String }));
}

/** Every field of a class that a view set reads the query with. */
export function queryEntriesOf(operation: Operation, dto: DtoClass): Entry[] {
  operation.validates = true;
  return operation.catalog.fields.of(dto, { action: 'list' }).map((one) => entryOf(operation, one, 'query'));
}

function entryOf(operation: Operation, { field, required, schema: whole }: DocumentedField, place: string): Entry {
  const { description, ...schema } = withRefs(whole, (part) => refTo(operation.use(part)));
  const entry = { name: field.key, in: place, required, schema, ...(description !== undefined && { description }) };
  if (place !== 'query') return entry;
  // Swagger does not know that an object is written as `a[b]=1`.
  if (schema.$ref !== undefined || schema.type === 'object') return { ...entry, ...DEEP_OBJECT };
  const separator = separatorOf(field);
  if (separator === undefined) return entry;
  const style = STYLES[separator];
  return style ? { ...entry, style, explode: false } : { ...entry, schema: { type: 'string' } };
}

function separatorOf({ type }: DocumentedField['field']): string | undefined {
  return type.kind === 'list' ? type.separator : undefined;
}
