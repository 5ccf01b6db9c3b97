import type { Predicate } from '../../core/contracts/condition';
import type { Issue } from '../../core/errors/issue';
import { problem } from '../../core/errors/problem';
import type { Shape } from '../../core/plan/shape';
import { getOrCreate } from '../../core/support/objects';
import { readCondition } from '../../data/scopes/conditions';
import { asPredicate } from '../../data/scopes/restriction';
import type { Attributes } from '../attributes';
import { isDescribed } from '../model-path';
import type { FilterLookup, ViewSetSettings } from '../options';
import { parameterSpelledAs, readParameters, TEXT, type FieldType, type QueryParameter } from '../query';
import { VERSION_PARAMETER } from '../request';
import type { Resource } from '../resource';
import { fieldFilter, filterParameter } from './field-filter';
import type { Filter } from './filter';
import type { Suffix } from './lookups';
import { searchFilter, searchParameter } from './search';
import type { Visibility } from './visibility';

const known = new WeakMap<ViewSetSettings, WeakMap<Shape, Filter[]>>();

/** The filters of a view set under one class. */
export function filtersOf(attributes: Attributes): Filter[] {
  const { options, shape } = attributes;
  const byShape = getOrCreate(known, options, () => new WeakMap<Shape, Filter[]>());
  return getOrCreate(byShape, shape, () => [
    ...lookupsIn(options).map(([path, suffix]) => fieldFilter(attributes, path, suffix)),
    ...(options.searchFields?.length ? [searchFilter(attributes, options.searchFields)] : []),
  ]);
}

/** The parameters, for Swagger. Without a connected store, only the class can tell their types. */
export function filterParametersOf(attributes: Attributes): QueryParameter[] {
  const { store, model, options } = attributes;
  if (isDescribed(store, model)) return filtersOf(attributes);
  const declaredType = (path: string): FieldType => {
    const type = attributes.named(path).field?.type;
    return type?.kind === 'scalar' && !type.isList ? type : TEXT;
  };
  return [
    ...lookupsIn(options).map(([path, suffix]) => filterParameter(attributes, path, suffix, declaredType(path))),
    ...(options.searchFields?.length ? [searchParameter(attributes, options.searchFields)] : []),
  ];
}

function lookupsIn({ filterFields = [] }: ViewSetSettings): [string, Suffix][] {
  if (Array.isArray(filterFields)) return filterFields.map((path: string) => [path, 'exact']);
  return Object.entries(filterFields as Record<string, FilterLookup[]>).flatMap(([path, lookups]) =>
    lookups
      .flatMap((lookup): Suffix[] => (lookup === 'date' ? ['date', 'date__gte', 'date__lte'] : [lookup]))
      .map((suffix): [string, Suffix] => [path, suffix]),
  );
}

/** The query parameters of a list that are no filters. */
export function reservedNamesOf({ pagination, orderingFields = [], sparseFields }: ViewSetSettings): string[] {
  return [
    ...Object.keys((pagination && pagination.parameters) || {}),
    ...(orderingFields.length > 0 ? ['ordering'] : []),
    ...(sparseFields ? ['fields'] : []),
  ];
}

/** What the request's filters ask of the listed rows. */
export async function filtersIn(resource: Resource, visibility: Visibility): Promise<Predicate[]> {
  const { store, model, options, attributes, query } = resource;
  if (query.size === 0 && !options.filter) return [];
  const filters = filtersOf(attributes);
  const { values, texts, issues } = await readParameters(resource, filters, (text, { viewName }) =>
    viewName === undefined ? text : resource.environment.urls?.resolve(viewName, text, resource.info()) || text,
  );
  filters.forEach(({ name, predicateFor }, index) => {
    // The class that `dtoFor` chose keeps this column from the caller.
    if (values[index] && !predicateFor) issues.push(resource.issueAt([name], problem('unknown')));
    else if (new Set(values[index]).size > 1 && !store.understandsPredicates)
      issues.push(resource.issueAt([name], problem('max_length.list', { max_length: 1 })));
  });
  const own = await ownFilterData(resource, filters);
  resource.refuseFor([...issues, ...own.issues]);

  const parts: Predicate[] = [];
  for (const [index, filter] of filters.entries())
    if (values[index]) parts.push(await filter.predicateFor!(values[index], texts[index], visibility));
  if (options.filter) {
    const condition = await options.filter.where(own.data!, resource.info());
    const asked = asPredicate(readCondition(store, model, condition, `The filter for ${attributes.dto.name}`));
    parts.push(await visibility.confine(asked, 'client'));
  }
  return parts;
}

async function ownFilterData(
  { options, query, call, validator, environment }: Resource,
  filters: Filter[],
): Promise<{ data?: object; issues: readonly Issue[] }> {
  if (!options.filter) return { issues: [] };
  const { dto } = options.filter;
  const { meta, fields } = environment.shapes.of(dto);
  const taken = [...reservedNamesOf(options), ...filters.map(({ name }) => name)];
  const isOwn = (key: string): boolean =>
    fields.some((field) => field.key === key.split(/[.[]/)[0] || field.key === key);
  const isOthers = (key: string): boolean =>
    taken.includes(key) || (!isOwn(key) && (key === VERSION_PARAMETER || taken.includes(parameterSpelledAs(key))));
  const input = new URLSearchParams([...query].filter(([key]) => !isOthers(key)));
  // The route may read further parameters by itself, so only the class can ask for them to be refused.
  return validator.validate(dto, input, { ...call, unknown: meta.unknown ?? 'drop' });
}
