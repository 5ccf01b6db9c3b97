import type { Condition, Predicate } from '../core/contracts/condition';
import type { Issue } from '../core/errors/issue';
import { problem } from '../core/errors/problem';
import { readCondition } from '../data/scopes/conditions';
import { asPredicate, checkUnderstood, intersect, type Restriction } from '../data/scopes/restriction';
import { Answer } from './answer';
import { filtersOf } from './filters';
import { anchored } from './key-cursors';
import type { ViewSetSettings } from './options';
import { orderFor } from './ordering';
import type { PageSource } from './pagination';
import { readParameters } from './query';
import { VERSION_PARAMETER } from './request';
import type { Resource } from './resource';
import { Visibility } from './visibility';

const UNKNOWN = problem('unknown');

/** The answer of a list: the rows in scope that meet the request's filters and the condition, a page at a time. */
export async function pageOf(resource: Resource, condition: Condition = {}): Promise<unknown> {
  const { store, model, options, attributes } = resource;
  const answer = await Answer.for(resource, true);
  const visibility = new Visibility(resource);
  const given = asPredicate(readCondition(store, model, condition, `page() for ${attributes.dto.name}`));
  const narrowing = await Promise.all([
    visibility.confine(given, false),
    visibility.confine(await filtersIn(resource), true),
  ]);
  const source = await sourceOf(resource, narrowing.flatMap(restrictionsIn), visibility);

  if (!options.pagination) return answer.writeList((await source.list({}))!.map(({ row }) => row), undefined);
  const { rows, envelope } = await options.pagination.paginate(source);
  const lacksCount = options.envelope?.count !== undefined && !('count' in envelope);
  return answer.writeList(rows, lacksCount ? { count: await source.count(), ...envelope } : envelope);
}

/** The query parameters of a list that are no filters. */
export function reservedNamesOf({ pagination, orderingFields = [], sparseFields }: ViewSetSettings): string[] {
  return [
    ...Object.keys((pagination && pagination.parameters) || {}),
    ...(orderingFields.length > 0 ? ['ordering'] : []),
    ...(sparseFields ? ['fields'] : []),
  ];
}

async function filtersIn(resource: Resource): Promise<Predicate> {
  const { store, model, options, attributes } = resource;
  const filters = filtersOf(attributes);
  const { values, issues } = await readParameters(resource, filters);
  const parts = filters.flatMap((filter, index) => {
    if (values[index] === undefined) return [];
    // The class that `dtoFor` chose keeps this column from the caller.
    if (!filter.predicateFor) issues.push(resource.issueAt([filter.name], UNKNOWN));
    return filter.predicateFor?.(values[index]) ?? [];
  });
  const own = await ownFilterData(resource, [...reservedNamesOf(options), ...filters.map(({ name }) => name)]);
  resource.refuseFor([...issues, ...own.issues]);

  if (options.filter) {
    const condition = await options.filter.where(own.data!, resource.info());
    parts.push(asPredicate(readCondition(store, model, condition, `The filter for ${attributes.dto.name}`)));
  }
  return { kind: 'and', parts };
}

async function ownFilterData(
  { options: { filter }, query, call, validator, environment }: Resource,
  taken: string[],
): Promise<{ data?: object; issues: readonly Issue[] }> {
  if (!filter) return { issues: [] };
  const { meta, fields } = environment.shapes.of(filter.dto);
  const isOthers = (name: string): boolean =>
    taken.includes(name) || (name === VERSION_PARAMETER && !fields.some(({ key }) => key === name));
  const input = new URLSearchParams([...query].filter(([name]) => !isOthers(name)));
  // The route may read further parameters by itself, so only the class can ask for them to be refused.
  return validator.validate(filter.dto, input, { ...call, unknown: meta.unknown ?? 'drop' });
}

/** Takes the equalities out of a predicate, since every store understands those. */
function restrictionsIn(predicate: Predicate): Restriction[] {
  if (predicate.kind === 'and') return predicate.parts.flatMap(restrictionsIn);
  const isEquality = predicate.kind === 'comparison' && predicate.operator === 'equals' && !predicate.ignoreCase;
  return [
    isEquality
      ? { values: { [predicate.property]: predicate.value }, predicate: undefined }
      : { values: {}, predicate },
  ];
}

async function sourceOf(resource: Resource, narrowing: Restriction[], visibility: Visibility): Promise<PageSource> {
  const { store, model, query, attributes, validator, request } = resource;
  for (const part of narrowing) checkUnderstood(store, part, `A filter for ${attributes.dto.name}`);
  const restriction = intersect(resource.scope, ...narrowing);
  // Two values for one column make a predicate, which such a store would ignore.
  const isContradictory = restriction.predicate !== undefined && !store.understandsPredicates;

  const { fields } = validator.describe(attributes.dto);
  const order = orderFor(query.get('ordering'), resource.route, fields, store.describe(model).primaryKey);
  const areSecret = await Promise.all(
    order.map(async ({ property }) => attributes.isSecret(property) || (await visibility.visibilityOf(property))),
  );
  const list: PageSource['list'] = async (part) =>
    isContradictory ? [] : resource.list(restriction, { ...part, order: part.order ?? order });
  return {
    query,
    order,
    count: async () => (isContradictory ? 0 : store.count(model, restriction.values, restriction.predicate)),
    list: areSecret.some(Boolean) ? anchored(resource, order, list) : list,
    link: (changes) => {
      const changed = new URLSearchParams(query);
      for (const [name, value] of Object.entries(changes)) {
        if (value === undefined) changed.delete(name);
        else changed.set(name, String(value));
      }
      const address = request.address();
      return changed.size > 0 ? `${address}?${changed.toString()}` : address;
    },
  };
}
