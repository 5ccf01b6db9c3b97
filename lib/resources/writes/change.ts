import type { Info } from '../../core/contracts/info';
import type { CallOptions } from '../../core/contracts/settings';
import type { Store, Values } from '../../core/contracts/store';
import { ValidationError } from '../../core/errors/validation-error';
import type { BoundField } from '../../core/plan/shape';
import { getPath, isRecord } from '../../core/support/objects';
import { aliasesOf, foreignKeyOf } from '../../data/model/model-info';
import { PAIRED, SAVE_STEPS, WRITE_SCOPE } from '../../data/scopes/call-options';
import { SCOPES } from '../../data/scopes/scopes';
import { findWithin, isUnrestricted } from '../../data/scopes/restriction';
import { Answer } from '../answer';
import { forbidden } from '../refusal';
import type { Resource } from '../resource';
import { checkBulkSize, storedRowsFor } from './bulk';

const OUT_OF_REACH = 'This change would put the object out of your reach.';

/** A request's body, validated and not yet saved. */
export interface Change {
  resource: Resource;
  answer: Answer;
  data: object;
  /** What `extra` is told: once, or in a bulk update for each row of `data`. */
  info: Info | Map<object, Info>;
}

/** Creates or updates what the body says, and gives the answer. */
export async function applyChange({ resource, answer, data, info }: Change): Promise<unknown> {
  const { hooks } = resource;
  const extraFor = async (one: Info): Promise<object> => ({ ...(await hooks.extra(one)), ...resource.scope.values });
  const extras: object[] = [];
  if (info instanceof Map) for (const row of data as object[]) extras.push(await extraFor(info.get(row)!));

  // Written before the commit, so that a request whose answer fails has changed nothing.
  let output: unknown = [];
  const beforeCommit = async (saved: object[], store: Store): Promise<void> => {
    const rows = await readBack(resource, saved, store);
    output = await answer.write(Array.isArray(data) ? rows : rows[0], store);
  };
  const options =
    info instanceof Map
      ? { [SAVE_STEPS]: { extras, beforeCommit } }
      : { extra: await extraFor(info), [SAVE_STEPS]: { beforeCommit } };
  const saving = resource.validator.save(data, options).catch((error: unknown) => {
    const leavesScope = error instanceof ValidationError && error.issues.some(({ code }) => code === 'out_of_scope');
    throw leavesScope ? forbidden(OUT_OF_REACH, error) : error;
  });
  await resource.asConflict(saving, 'Something that this refers to does not exist, or is still needed.');
  return output;
}

/** Finds the rows to update, if any, and validates the body. An override's `@Body()` gets the change's `data`. */
export async function prepareChange(resource: Resource): Promise<Change> {
  const answer = await Answer.for(resource);
  return { resource, answer, ...(await (resource.route.isBulk ? validateRows(resource) : validateBody(resource))) };
}

async function validateBody(resource: Resource): Promise<Pick<Change, 'data' | 'info'>> {
  const { route, options, attributes, validator } = resource;
  const instance = route.action === 'create' ? undefined : await resource.find();
  const { input, form } = await resource.body();
  const many = route.action === 'create' && options.bulk.includes('create') && Array.isArray(input);
  if (many) checkBulkSize(resource, input);

  const { call, ignored } = validationOf(resource);
  const stripped = many ? input.map((row) => without(ignored, row)) : without(ignored, input);
  const data = await validator.validateOrThrow(attributes.dto, stripped, { ...call, form, many, instance });
  return { data, info: resource.info(instance) };
}

async function validateRows(resource: Resource): Promise<Pick<Change, 'data' | 'info'>> {
  const { attributes, validator, environment } = resource;
  const { input } = await resource.body();
  checkBulkSize(resource, input);
  const keyName = attributes.wireNameOf(resource.keyProperty);
  const { stored, issues } = await storedRowsFor(resource, input, keyName);

  const { call, ignored } = validationOf(resource);
  if (!environment.shapes.forCall(attributes.dto, call).fields.some(({ key }) => key === keyName))
    ignored.push(keyName);
  // A row with a bad key is not looked at any further, and the others keep their indexes.
  const refused = new Set(issues.map(({ path }) => path[0]));
  const rows = input.map((row, index) => (refused.has(index) ? null : without(ignored, row)));
  const options = { ...call, many: true as const, instance: stored, [PAIRED]: true };
  const result = await validator.validate(attributes.dto, rows, options);
  resource.refuseFor([...issues, ...result.issues.filter(({ path }) => !refused.has(path[0]))]);

  const data = result.data!;
  const infoAt = (index: number): Info => resource.info(stored[index], { index, input: input[index] });
  return { data, info: new Map(data.map((row, index) => [row, infoAt(index)])) };
}

/**
 * What the scope decides is not the client's to send, nor to probe other scopes with. Its keys are `ignored` too, or
 * `unknown: 'reject'` would refuse an object that is sent back as it came.
 */
function validationOf(resource: Resource): { call: Omit<CallOptions, 'many'>; ignored: string[] } {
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
    [WRITE_SCOPE]: { model, restriction: ownScope },
    [SCOPES]: resource.scopes.withOwn(model, ownScope),
  };
  return { call: options, ignored: scoped.map(({ key }) => key) };
}

function without(keys: string[], row: unknown): unknown {
  if (!isRecord(row) || !keys.some((key) => Object.hasOwn(row, key))) return row;
  return Object.fromEntries(Object.entries(row).filter(([key]) => !keys.includes(key)));
}

/** Reads saved rows through the scope, so that no hook, listener or trigger can have taken them out of it. */
async function readBack({ model, scope }: Resource, saved: object[], store: Store): Promise<object[]> {
  const { primaryKey, relations } = store.describe(model);
  const keys = saved.map((row) => Object.fromEntries(primaryKey.map((name) => [name, getPath(row, name)])));
  return (await findWithin(store, model, scope, keys)).map(({ rows: [fresh] }, index) => {
    if (!fresh && !isUnrestricted(scope)) throw forbidden(OUT_OF_REACH);
    if (!fresh) return saved[index];
    // What a hook has added beside the columns stays.
    const added = Object.entries(saved[index]).filter(
      ([name]) => !Object.hasOwn(relations, name) && (fresh as Values)[name] === undefined,
    );
    return Object.assign(fresh, Object.fromEntries(added));
  });
}
