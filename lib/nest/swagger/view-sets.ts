import type { JsonSchema, Model } from '../../index';
import { environmentOf, isLate } from '../../internal';
import {
  ACTION_INFO,
  Attributes,
  classOf,
  filterParametersOf,
  idsParametersOf,
  listKeysOf,
  orderingNamesOf,
  sparseParametersOf,
  splitAtCommas,
  takesKey,
  type ActionInfo,
  type QueryParameter,
} from '../../resources/index';
import { metadataOf } from '../options';
import { methodNamesOf, responseOptionsOf } from '../routes';
import { shapeOf, shapesReachedFrom } from '../shapes';
import { parametersIn } from '../view-sets/paths';
import { authorizerOf } from '../view-sets/serving';
import { ViewSet } from '../view-sets/view-set';
import { isVersion, type Usage } from './fields';
import { listOf, objectOf, under, type Operation } from './operation';
import { queryEntriesOf } from './parameters';

const TEXT: JsonSchema = { type: 'string' };

/** The routes of a view set read their path's parameters without declaring them. */
export function describeViewSetPath(operation: Operation): void {
  const { controller, handler, parameters: declared } = operation.route;
  if (!(controller.prototype instanceof ViewSet)) return;
  const methods = controller.prototype as unknown as Record<string, object>;
  const actions = methodNamesOf(controller).flatMap((name) => metadataOf<ActionInfo>(ACTION_INFO, methods[name]) ?? []);
  const info = metadataOf<ActionInfo>(ACTION_INFO, handler) ?? actions.at(0);
  for (const name of new Set([controller, handler].flatMap(parametersIn))) {
    if (declared.some(({ kind, key }) => kind === 'param' && key === name)) continue;
    const schema = (info && pathSchemaOf(operation, info, name)) ?? TEXT;
    operation.parameters.push({ name, in: 'path', required: true, schema });
  }
}

function pathSchemaOf(operation: Operation, info: ActionInfo, name: string): JsonSchema | undefined {
  const { stored } = operation.catalog;
  const parent = info.options.parents.find(({ param }) => param === name);
  if (parent) return stored.keySchemaOf(stored.modelAt(modelOf(operation, info), parent.relation), parent.lookupField);
  return name === info.parameter ? keyOf(operation, info).schema : undefined;
}

function modelOf({ catalog }: Operation, { dto }: ActionInfo): Model {
  return shapeOf(catalog.runtime.validator, dto).model!;
}

/** The property that names a row, with the type that it has in an answer. */
function keyOf(operation: Operation, info: ActionInfo): { source: string; schema: JsonSchema } {
  const { stored, fields } = operation.catalog;
  const model = modelOf(operation, info);
  const source = info.options.lookupField ?? stored.primaryKeyOf(model)[0];
  const shown = fields.of(info.dto, { io: 'output' }).find(({ field }) => field.source === source && !isLate(field));
  const isPlain =
    ['string', 'integer', 'number'].includes(shown?.schema.type as string) && shown?.field.type.kind === 'scalar';
  const { type, format } = isPlain ? shown.schema : (stored.keySchemaOf(model, source) ?? TEXT);
  return { source, schema: { type, ...(format !== undefined && { format }) } };
}

/** The body and the query of an action, and the ways in which it refuses. */
export function describeActionInput(operation: Operation, info: ActionInfo): void {
  const { route, catalog } = operation;
  const { action, isBulk, dto, options } = info;
  describeRefusals(operation, info);
  if (action === 'list') describeList(operation, info);
  else if (action === 'destroy') describeParameters(operation, isBulk ? idsParametersOf(options) : []);
  else if (action !== 'retrieve') describeBody(operation, info);
  if (options.sparseFields && action !== 'destroy') {
    const { dto: written = dto, ...selection } = responseOptionsOf(route.handler, route.controller) ?? {};
    const shape = shapeOf(catalog.runtime.validator, written, { action, ...selection });
    describeParameters(operation, sparseParametersOf(shape));
  }
}

function describeRefusals(operation: Operation, { action, isBulk, dto, options }: ActionInfo): void {
  const { validator } = operation.catalog.runtime;
  const authorize = authorizerOf(operation.route.controller.prototype as object);
  const isUpdate = action === 'update' || action === 'partialUpdate';
  const isScoped = options.scope !== undefined || environmentOf(validator).scopes.length > 0;
  const mayBeMissing = action === 'list' ? options.pagination : takesKey(action) && (!isBulk || action === 'destroy');
  const hasVersion = (): boolean => shapesReachedFrom(validator, [dto]).some(({ fields }) => fields.some(isVersion));

  if (takesKey(action) && authorize !== undefined && authorize !== authorizerOf(ViewSet.prototype))
    operation.addRefusal(403, 'The caller may not do this with this object.');
  else if (isScoped && (isUpdate || action === 'create'))
    operation.addRefusal(403, "The object would be out of the caller's reach.");
  if (mayBeMissing || options.parents.length > 0) operation.addRefusal(404, 'There is no such object or page.');
  if (action === 'create') operation.addRefusal(409, 'The object conflicts with other stored data.');
  if (action === 'destroy') operation.addRefusal(409, 'Other objects still refer to this one.');
  if (isUpdate && hasVersion()) operation.addRefusal(409, 'The object has changed since this version was read.');
}

function describeBody(operation: Operation, info: ActionInfo): void {
  const { action, isBulk, dto, options } = info;
  const { one, many } = options.envelope ?? {};
  const usage: Usage = {
    action,
    partial: action === 'partialUpdate',
    updates: action === 'create' ? undefined : 'route',
    without: parentSourcesOf(operation, info),
  };
  const rows = (items: JsonSchema): JsonSchema =>
    under(many, { ...listOf(items), ...(Number.isFinite(options.maxBulk) && { maxItems: options.maxBulk }) });
  if (isBulk) return operation.addBody(rows(keyedRowOf(operation, info, usage)), []);
  const row = operation.refTo(dto, usage);
  operation.addBody(mayTakeList(info) ? { oneOf: [under(one, row), rows(row)] } : under(one, row), [[dto, usage]]);
}

/** The relations to the parents, and their foreign key columns. */
function parentSourcesOf(operation: Operation, info: ActionInfo): string[] | undefined {
  const relations = operation.catalog.stored.infoOf(modelOf(operation, info))?.relations;
  const sources = info.options.parents.flatMap(({ relation }) => [
    relation,
    ...(relations?.[relation]?.foreignKey ?? []),
  ]);
  return sources.length > 0 ? sources : undefined;
}

/** In a bulk update, the client names each row by its key, which the class may not have or read. */
function keyedRowOf(operation: Operation, info: ActionInfo, usage: Usage): JsonSchema {
  const { source, schema } = keyOf(operation, info);
  const name = new Attributes(operation.catalog.runtime, info.options, info.dto).wireNameOf(source);
  return { allOf: [operation.refTo(info.dto, { ...usage, keyedBy: source }), objectOf({ [name]: schema })] };
}

function mayTakeList({ action, options }: ActionInfo): boolean {
  return action === 'create' && options.bulk.includes(action);
}

function describeList(operation: Operation, info: ActionInfo): void {
  const { runtime } = operation.catalog;
  const { pagination, filter } = info.options;
  const attributes = new Attributes(runtime, info.options, info.dto);
  for (const [name, schema] of Object.entries(pagination ? pagination.parameters : {}))
    operation.parameters.push({ name, in: 'query', required: false, schema });

  const names = orderingNamesOf(attributes);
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

/** The answer of an action, through the class of its `@SerializeWith` if it has one. */
export function describeActionAnswer(operation: Operation, info: ActionInfo): void {
  const { action, isBulk, options } = info;
  const response = responseOptionsOf(operation.route.handler, operation.route.controller);
  if (operation.successStatus === 204 || (action === 'destroy' && !response)) return;
  const { dto, envelope: key, many: isList, partial, fields, exclude } = response ?? { dto: info.dto };
  const row = operation.refTo(dto, { io: 'output', action: response?.action ?? action, partial, fields, exclude });
  const envelope = { ...options.envelope, ...(key !== undefined && { one: key, many: key }) };
  const [one, many] = [under(envelope.one, row), under(envelope.many, listOf(row))];

  let schema = isBulk || isList ? many : mayTakeList(info) ? { oneOf: [one, many] } : one;
  if (action === 'list') {
    const { rows, others } = listKeysOf({ ...options, envelope });
    schema = rows === undefined ? listOf(row) : objectOf({ ...others, [rows]: listOf(row) });
  }
  operation.responses[operation.successStatus] = { description: '', schema };
}
