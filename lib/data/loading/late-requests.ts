import type { Info } from '../../core/contracts/info';
import type { Model } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { isLate } from '../../core/output/late-values';
import type { LateRequest, Trail } from '../../core/output/trail';
import { needStore } from '../../core/plan/environment';
import { rowIdentity } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { nameOfModel } from '../../core/support/model-names';
import { getOrCreate, isIterable, toList, type Row } from '../../core/support/objects';
import { kindOf } from '../../core/support/values';
import { asPredicate, isUnrestricted, type Restriction } from '../scopes/restriction';
import { rowsOutside } from '../scopes/visible-rows';
import type { ComputedType, CountType } from './late-fields';
import { rowsIn } from './relation-reader';
import { modelAlong, pathOf, staysInModel } from './model-paths';
import type { Loading } from './relation-walk';
import { originalOf } from './stand-ins';

/** The row that an object is, or is embedded in. `prefix` leads from the row to the object. */
interface RowPlace {
  model: Model;
  row: Row;
  prefix: string;
}

/** Answers the requests of `CountField` and `ExistsField`, with one query per field and model. */
export async function answerCounts(loading: Loading, requests: LateRequest[]): Promise<void> {
  const groups = new Map<unknown, Map<Model, Map<string, [LateRequest, Row][]>>>();
  for (const request of requests) {
    const place = rowPlaceOf(loading, request.trail);
    if (!place) throw needsModel(request.field);
    const byModel = getOrCreate(groups, request.field.type, () => new Map<Model, Map<string, [LateRequest, Row][]>>());
    const byPrefix = getOrCreate(byModel, place.model, () => new Map<string, [LateRequest, Row][]>());
    getOrCreate(byPrefix, place.prefix, () => []).push([request, originalOf(place.row)]);
  }
  for (const byModel of groups.values()) {
    for (const [model, byPrefix] of byModel) {
      for (const [prefix, group] of byPrefix) {
        const [[{ field }]] = group;
        const counts = await countsOf(loading, field, model, prefix, [...new Set(group.map(([, row]) => row))]);
        const { existsOnly } = field.type as CountType;
        for (const [request, row] of group) request.answer(existsOnly ? counts.get(row)! > 0 : counts.get(row));
      }
    }
  }
}

export function needsModel({ label, type }: BoundField): DefinitionError {
  return new DefinitionError(`${label}: its ${type.name} needs the model that has the relation. Add @Meta({ model }).`);
}

async function countsOf(
  { store, scopes }: Loading,
  field: BoundField,
  model: Model,
  prefix: string,
  objects: Row[],
): Promise<Map<Row, number>> {
  const { primaryKey, relations } = store.describe(model);
  if (objects.some((object) => rowIdentity(object, primaryKey) === undefined)) {
    throw new DefinitionError(
      `${field.label}: a ${nameOfModel(model)} without its primary key has nothing to count. Fetch or return it with its key.`,
    );
  }
  const { existsOnly, relation: name } = field.type as CountType;
  const [relation, scope] = [prefix + name, await scopes.ofCount(field, model, prefix)];

  /** For a store that cannot count. */
  async function countLoadedRows(restriction: Restriction): Promise<number[]> {
    const values = await needStore(store, field.label, 'load').load(model, objects, relation);
    const [hidden] = await rowsOutside(store, relations[relation]!.model, [{ rows: rowsIn(values), restriction }]);
    return values.map((value) => toList(value).filter((row) => row && !hidden.has(row)).length);
  }
  const predicate = isUnrestricted(scope) ? undefined : asPredicate(scope);
  const counts = await (store.countRelated?.({ model, objects, relation, predicate, existsOnly }) ??
    countLoadedRows(scope));
  return new Map(objects.map((object, index) => [object, counts[index]]));
}

function rowPlaceOf(loading: Loading, { shape, object, parent, field }: Trail): RowPlace | undefined {
  const own = shape.model === undefined ? undefined : { model: shape.model, row: object, prefix: '' };
  const outer = parent && field && !isLate(field) ? rowPlaceOf(loading, parent) : undefined;
  if (!outer) return own;
  const { model, path, passed } = modelAlong(loading.store, outer.model, pathOf(field!, outer.prefix));
  if (path === '') return own ?? { model, row: object, prefix: '' };
  return passed.length === 0 && staysInModel(loading.store.describe(model), path) ? { ...outer, prefix: path } : own;
}

/** The requests of each `ComputedField`, by its place in the answer. */
export function groupByPlace(requests: LateRequest[]): LateRequest[][] {
  const groups = new Map<unknown, Map<string, LateRequest[]>>();
  for (const request of requests) {
    const byPlace = getOrCreate(groups, request.field.type, () => new Map<string, LateRequest[]>());
    getOrCreate(byPlace, JSON.stringify(placeOf(request)), () => []).push(request);
  }
  return [...groups.values()].flatMap((byPlace) => [...byPlace.values()]);
}

function placeOf({ field, trail }: LateRequest): string[] {
  const keys = [field.key];
  for (let step: Trail | undefined = trail; step?.field; step = step.parent) keys.unshift(step.field.key);
  return keys;
}

/** Calls `load` once for the requests of one place. Gives one value per request. */
export async function loadComputed(requests: LateRequest[], info: Info): Promise<unknown[]> {
  const { label, type } = requests[0].field;
  const objects = [...new Set(requests.map(({ trail }) => trail.object))];
  const given: unknown = await (type as ComputedType).load([...objects], { ...info, path: placeOf(requests[0]) });
  const values = isIterable(given) && !(given instanceof Map) ? await Promise.all([...given]) : undefined;
  if (values?.length !== objects.length) {
    throw new DefinitionError(
      `${label}: its load gave ${values ? `${values.length} values` : kindOf(given)} for ${objects.length} objects. Return a list with one value for each, in their order.`,
    );
  }
  const byObject = new Map(objects.map((object, index) => [object, values[index]]));
  return requests.map(({ trail }) => byObject.get(trail.object));
}
