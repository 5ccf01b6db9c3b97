import type { JsonSchema, Validator } from '../../index';
import { orderingFieldsOf } from '../view-sets/ordering';
import type { ActionInfo } from '../view-sets/options';
import type { Entry } from './merge';

export function detailResponse(description: string): Entry {
  return { description, schema: { type: 'object', properties: { detail: { type: 'string' } } } };
}

export function listParameters(info: ActionInfo, validator: Validator): Entry[] {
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
export function answerSchema({ action, options: { bulk, pagination } }: ActionInfo, one: JsonSchema): JsonSchema {
  const results = { type: 'array', items: one };
  if (action !== 'list') return action === 'create' && bulk ? { oneOf: [one, results] } : one;
  const properties = { ...(pagination && pagination.envelope), results };
  return pagination ? { type: 'object', properties, required: Object.keys(properties) } : results;
}
