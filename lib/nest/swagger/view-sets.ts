import type { JsonSchema, Validator } from '../../index';
import { orderingFieldsOf } from '../view-sets/ordering';
import { metadataOf, type DtoClass } from '../options';
import type { Route } from '../routes';
import type { Runtime } from '../state';
import { ACTION_INFO, type ActionInfo } from '../view-sets/options';
import { ViewSet } from '../view-sets/view-set';
import type { Entry } from './merge';
import { refTo, type Usage } from './models';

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
  const { route, runtime, parameters, responses } = operation;
  const info = metadataOf<ActionInfo>(ACTION_INFO, route.handler);
  if (!info) return;
  const { action, dto, options } = info;
  if (action !== 'create' && (action !== 'list' || options.pagination))
    responses[404] = detailResponse('There is no such object or page.');
  if (action === 'destroy') {
    responses[409] = detailResponse('Other objects still refer to this one.');
    return;
  }
  if (action === 'list') parameters.push(...listParameters(info, runtime.validator));
  else if (action !== 'retrieve')
    operation.describeBody(
      dto,
      { action, partial: action === 'partialUpdate' },
      false,
      action === 'create' && options.bulk,
    );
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

function listParameters(info: ActionInfo, validator: Validator): Entry[] {
  const { pagination } = info.options;
  const names = orderingFieldsOf(info, validator.describe(info.dto).fields).map(({ name }) => name);
  const ordering = {
    name: 'ordering',
    schema: { type: 'string' },
    description: `Some of ${names.join(', ')}, with commas between and "-" for descending.`,
  };
  const paging = Object.entries(pagination ? pagination.parameters : {}).map(([name, schema]) => ({ name, schema }));
  return [...paging, ...(names.length > 0 ? [ordering] : [])].map((entry) => ({
    ...entry,
    in: 'query',
    required: false,
  }));
}

/** The answer of an action, given the schema of one object. */
function answerSchema({ action, options: { bulk, pagination } }: ActionInfo, one: JsonSchema): JsonSchema {
  const results = { type: 'array', items: one };
  if (action !== 'list') return action === 'create' && bulk ? { oneOf: [one, results] } : one;
  const properties = { ...(pagination && pagination.envelope), results };
  return pagination ? { type: 'object', properties, required: Object.keys(properties) } : results;
}
