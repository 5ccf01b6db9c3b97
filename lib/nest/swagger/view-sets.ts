import type { JsonSchema } from '../../index';
import { environmentOf } from '../../internal';
import { ACTION_INFO, Attributes, classOf, filterParametersOf, idsParametersOf, isDescribed, orderingFieldsOf, sparseParametersOf, splitAtCommas, type ActionInfo, type QueryParameter } from '../../resources/index';
import { metadataOf, type DtoClass } from '../options';
import { responseOptionsOf, type Route } from '../routes';
import type { Runtime } from '../state';
import { authorizerOf } from '../view-sets/serving';
import { ViewSet } from '../view-sets/view-set';
import type { Entry } from './merge';
import { refTo, type Usage } from './models';

const TEXT = { type: 'string' };

/** The document of one route, while it is being written. */
export interface Operation {
  readonly route: Route;
  readonly runtime: Runtime;
  readonly parameters: Entry[];
  readonly responses: Record<string, Entry>;
  readonly successStatus: number;
  /** Whether the route can answer with the error map. */
  validates: boolean;
  use(dto: DtoClass, usage?: Usage): DtoClass;
  describeBody(dto: DtoClass, usage: Usage, isList?: boolean, mayBeList?: boolean): void;
}

export function describeAction(operation: Operation): void {
  const { route, runtime, responses } = operation;
  const info = metadataOf<ActionInfo>(ACTION_INFO, route.handler);
  if (!info) return;
  const { action, isBulk, dto, options } = info;
  const attributes = new Attributes(runtime, options, dto);
  const fetchesByKey = action !== 'list' && action !== 'create';
  if (fetchesByKey && hasAuthorize(route.controller.prototype as object))
    responses[403] = detailResponse('The caller may not do this with this object.');
  if (action === 'list' ? options.pagination : fetchesByKey && (!isBulk || action === 'destroy'))
    responses[404] = detailResponse('There is no such object or page.');
  if (action === 'destroy') {
    responses[409] = detailResponse('Other objects still refer to this one.');
    if (isBulk) describeParameters(operation, idsParametersOf(options));
    return;
  }

  const usage = { action, partial: action === 'partialUpdate' };
  if (action === 'list') describeList(operation, info, attributes);
  else if (isBulk) describeKeyedRows(operation, attributes, usage);
  else if (action !== 'retrieve') operation.describeBody(dto, usage, false, mayTakeList(info));
  if (options.sparseFields) {
    const { dto: written = dto, ...selection } = responseOptionsOf(route.handler, route.controller) ?? {};
    const shape = environmentOf(runtime.validator).shapes.forCall(written, { action, ...selection });
    describeParameters(operation, sparseParametersOf(shape));
  }
  const one = { $ref: refTo(operation.use(dto, { action, io: 'output' })) };
  responses[operation.successStatus] = { description: '', schema: answerSchema(info, one) };
}

/** The routes of a view set read their path's parameters without declaring them. */
export function describeViewSetPath({
  route: { controller, handler, parameters: declared },
  parameters,
}: Operation): void {
  if (!(controller.prototype instanceof ViewSet)) return;
  const paths = [controller, handler].flatMap((target) => metadataOf<string>('path', target) ?? []);
  for (const [, name] of paths.join('/').matchAll(/:(\w+)/g)) {
    if (!declared.some(({ kind, key }) => kind === 'param' && key === name))
      parameters.push({ name, in: 'path', required: true, schema: { type: 'string' } });
  }
}

export function detailResponse(description: string): Entry {
  return { description, schema: { type: 'object', properties: { detail: { type: 'string' } } } };
}

function hasAuthorize(prototype: object): boolean {
  return authorizerOf(prototype) !== undefined && authorizerOf(prototype) !== authorizerOf(ViewSet.prototype);
}

function mayTakeList({ action, options }: ActionInfo): boolean {
  return action === 'create' && options.bulk.includes(action);
}

function describeList(operation: Operation, info: ActionInfo, attributes: Attributes): void {
  const { validator } = operation.runtime;
  const { pagination, filter } = info.options;
  for (const [name, schema] of Object.entries(pagination ? pagination.parameters : {}))
    operation.parameters.push({ name, in: 'query', required: false, schema });

  const names = orderingFieldsOf(info, validator.describe(info.dto).fields).map(({ name }) => name);
  const description = `Some of ${names.join(', ')}, with commas between and "-" for descending.`;
  if (names.length > 0)
    operation.parameters.push({ name: 'ordering', in: 'query', required: false, schema: TEXT, description });

  describeParameters(operation, filterParametersOf(attributes));
  if (filter) operation.parameters.push(...queryEntriesOf(operation, filter.dto));
}

function describeParameters(operation: Operation, parameters: QueryParameter[]): void {
  if (parameters.length === 0) return;
  const entries = queryEntriesOf(operation, classOf(parameters));
  for (const { name, list, description } of parameters) {
    const form = list && (list.split === splitAtCommas ? { style: 'form', explode: false } : { schema: TEXT });
    operation.parameters.push({ ...entries.find((entry) => entry.name === name), description, ...form });
  }
}

function queryEntriesOf(operation: Operation, dto: DtoClass): Entry[] {
  const ref = (nested: DtoClass): string => refTo(operation.use(nested));
  const whole = operation.runtime.validator.toJsonSchema(dto, { action: 'list', target: 'openapi-3.0', ref });
  const { properties, required = [] } = whole as { properties: Record<string, JsonSchema>; required?: string[] };
  operation.validates = true;
  return Object.entries(properties)
    .filter(([, { readOnly }]) => !readOnly)
    .map(([name, { description, ...schema }]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
      ...(description !== undefined && { description }),
      ...((schema.$ref !== undefined || schema.type === 'object') && { style: 'deepObject', explode: true }),
    }));
}

/** The key is usually read-only in the class, and here the client must send it. */
function describeKeyedRows(operation: Operation, attributes: Attributes, usage: Usage): void {
  const { store, model, options, dto } = attributes;
  const key = options.lookupField ?? (isDescribed(store, model) ? store.describe(model).primaryKey[0] : 'id');
  const name = attributes.wireNameOf(key);
  const { properties } = operation.runtime.validator.toJsonSchema(dto, { io: 'output', target: 'openapi-3.0' });
  const { type = 'string' } = (properties as Record<string, JsonSchema | undefined>)[name] ?? {};
  const keyed = { type: 'object', required: [name], properties: { [name]: { type, readOnly: false } } };
  const items = { allOf: [{ $ref: refTo(operation.use(dto, usage)) }, keyed] };
  const schema = { type: 'array', maxItems: options.maxBulk, items };
  operation.parameters.push({ in: 'body', required: true, type: String, schema });
  operation.validates = true;
}

/** The answer of an action, given the schema of one object. */
function answerSchema(info: ActionInfo, one: JsonSchema): JsonSchema {
  const { action, isBulk, options } = info;
  const results = { type: 'array', items: one };
  if (action !== 'list') return isBulk ? results : mayTakeList(info) ? { oneOf: [one, results] } : one;
  const properties = { ...(options.pagination && options.pagination.envelope), results };
  return options.pagination ? { type: 'object', properties, required: Object.keys(properties) } : results;
}
