import type { Predicate } from '../../core/contracts/condition';
import { Failure } from '../../core/errors/problem';
import { columnFieldOf } from '../../data/model-serializer/column-field';
import { findWithin } from '../../data/scopes/restriction';
import { typeOf } from '../query';
import type { Resource } from '../resource';
import { anyOf, isAmong } from './lookups';
import type { ShownValue } from './shown-value';

/**
 * Matches a relation by the slug that the answer shows. A value that is no row's slug may still be a row's key, which is
 * what such a filter took before 0.3.0. Only a value that has the form of a key costs a query.
 */
export async function slugsOrKeys(shown: ShownValue, values: unknown[], resource: Resource): Promise<Predicate> {
  const { store, scopes, environment } = resource;
  const { target, model, column } = shown;
  const { steps, keyNames, key } = shown.relation!;
  const bySlug = isAmong(target, values);
  const keyField =
    keyNames.length === 1 && target.steps.length === steps.length && columnFieldOf(store, model, keyNames[0]);
  const keyType = keyField && typeOf(keyField);
  if (!keyType || keyType.kind !== 'scalar') return bySlug;

  const asKey = (value: unknown): unknown => keyType.parse(value, environment);
  const candidates = values.filter((value) => !(asKey(value) instanceof Failure));
  if (candidates.length === 0) return bySlug;
  const wanted = candidates.map((value) => ({ [column]: value }));
  const matches = await findWithin(store, model, await scopes.of(model), wanted);
  const keys = candidates.filter((_, index) => matches[index].rows.length === 0).map(asKey);
  return keys.length > 0 ? anyOf([bySlug, isAmong(key, keys)]) : bySlug;
}
