import type { CallOptions } from '../../core/contracts/settings';
import { PAIRED } from '../../core/engine/counterparts';
import type { BoundField } from '../../core/plan/shape';
import { isRecord } from '../../core/support/objects';
import { aliasesOf, foreignKeyOf } from '../../data/model/model-info';
import { SCOPES } from '../../data/scopes/scopes';
import { IS_RETRY } from '../../data/scopes/seen-rows';
import type { Body } from '../request';
import type { Resource } from '../resource';
import { checkBulkSize, storedRowsFor } from './bulk';
import { authorized } from './guarded';

/** Fetches the rows to update, if any, authorizes them and validates the body. Gives the data to save. */
export function validateChange(resource: Resource, readBody: () => Promise<Body>, isRetry: boolean): Promise<object> {
  return (resource.route.isBulk ? validateRows : validateBody)(resource, readBody, isRetry);
}

async function validateBody(resource: Resource, readBody: () => Promise<Body>, isRetry: boolean): Promise<object> {
  const { route, options, attributes, validator } = resource;
  const [instance] = route.action === 'create' ? [] : await authorized(resource, [await resource.fetch()], isRetry);
  const { input, form } = await readBody();
  const many = route.action === 'create' && options.bulk.includes('create') && Array.isArray(input);
  if (many) checkBulkSize(resource, input);

  const { call, ignored } = validationOf(resource, isRetry);
  const stripped = many ? input.map((row) => without(ignored, row)) : without(ignored, input);
  return validator.validateOrThrow(attributes.dto, stripped, { ...call, form, many, instance });
}

async function validateRows(resource: Resource, readBody: () => Promise<Body>, isRetry: boolean): Promise<object> {
  const { attributes, validator, environment } = resource;
  const { input } = await readBody();
  checkBulkSize(resource, input);
  const keyName = attributes.wireNameOf(resource.keyProperty);
  const { stored: fetched, issues } = await storedRowsFor(resource, input, keyName);
  const stored = await authorized(resource, fetched, isRetry, (row, index) =>
    resource.info(row, { index, input: input[index] }),
  );

  const { call, ignored } = validationOf(resource, isRetry);
  if (!environment.shapes.forCall(attributes.dto, call).fields.some(({ key }) => key === keyName))
    ignored.push(keyName);
  // A row with a bad key is not looked at any further, and the others keep their indexes.
  const refused = new Set(issues.map(({ path }) => path[0]));
  const rows = input.map((row, index) => (refused.has(index) ? null : without(ignored, row)));
  const options = { ...call, many: true as const, instance: stored, [PAIRED]: true };
  const result = await validator.validate(attributes.dto, rows, options);
  resource.refuseFor([...issues, ...result.issues.filter(({ path }) => !refused.has(path[0]))]);
  return result.data!;
}

/**
 * What the scope decides is not the client's to send, nor to probe other scopes with. Its keys are `ignored` too, or
 * `unknown: 'reject'` would refuse an object that is sent back as it came.
 */
function validationOf(resource: Resource, isRetry: boolean): { call: Omit<CallOptions, 'many'>; ignored: string[] } {
  const { store, model, scope, ownScope, call, attributes } = resource;
  const info = store.describe(model);
  const decided = Object.keys(scope.values).flatMap((property) =>
    // One part of a composite foreign key leaves the choice of the related row open.
    aliasesOf(info, property).filter(
      (alias) => alias === property || foreignKeyOf(info, alias).every((part) => Object.hasOwn(scope.values, part)),
    ),
  );
  const isDecided = ({ source }: BoundField): boolean => decided.includes(source);
  const scoped = attributes.shape.fields.filter(isDecided);
  const options = {
    ...call,
    exclude: scoped.map(({ property }) => property),
    partial: resource.isPartial,
    [SCOPES]: resource.scopes.withOwn(model, ownScope),
    ...(isRetry && { [IS_RETRY]: true }),
  };
  return { call: options, ignored: scoped.map(({ key }) => key) };
}

function without(keys: string[], row: unknown): unknown {
  if (!isRecord(row) || !keys.some((key) => Object.hasOwn(row, key))) return row;
  return Object.fromEntries(Object.entries(row).filter(([key]) => !keys.includes(key)));
}
