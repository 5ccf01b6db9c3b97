import type { Condition, Predicate } from '../../core/contracts/condition';
import { readCondition } from '../../data/scopes/conditions';
import { asPredicate, checkUnderstood, intersect, type Restriction } from '../../data/scopes/restriction';
import { Answer } from '../answer';
import type { Resource } from '../resource';
import { filtersIn } from './filters';
import { holdsKeys, listByKeys, type ListWithin } from './key-cursors';
import { orderIn } from './ordering';
import { usesPositions, type PageSource } from './pagination';
import { Visibility } from './visibility';

/** The answer of a list: the rows in scope that meet the request's filters and the condition, a page at a time. */
export async function pageOf(resource: Resource, condition?: Condition): Promise<unknown> {
  const { store, model, options, attributes } = resource;
  const answer = await Answer.for(resource, true);
  const visibility = new Visibility(resource, answer);
  const predicates = await filtersIn(resource, visibility);
  if (condition !== undefined) {
    const given = asPredicate(readCondition(store, model, condition, `page() for ${attributes.dto.name}`));
    predicates.push(await visibility.confine(given, 'server'));
  }
  const source = await sourceOf(predicates.flatMap(restrictionsIn), visibility);

  if (!options.pagination) {
    const rows = (await source.list({}))!.map(({ row }) => row);
    return answer.writeList(rows, undefined);
  }
  const { rows, envelope } = await options.pagination.paginate(source);
  const lacksCount = options.envelope?.count !== undefined && !('count' in envelope);
  return answer.writeList(rows, lacksCount ? { count: await source.count(), ...envelope } : envelope);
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

async function sourceOf(narrowing: Restriction[], visibility: Visibility): Promise<PageSource> {
  const { resource } = visibility;
  const { store, model, query, attributes, options } = resource;
  for (const part of narrowing) checkUnderstood(store, part, `A filter for ${attributes.dto.name}`);
  const restriction = narrowing.length > 0 ? intersect(resource.scope, ...narrowing) : resource.scope;
  // Two values for one column make a predicate, which such a store would ignore.
  const isContradictory = restriction.predicate !== undefined && !store.understandsPredicates;
  const order = await orderIn(visibility);
  const readsPositions = usesPositions(options.pagination);

  const listWithin: ListWithin = ({ values, predicate }, part) =>
    store.list({
      ...part,
      model,
      where: values,
      order: order.forStore(part.order ?? order.terms),
      ...(predicate && { predicate }),
      ...(!readsPositions && { positions: false }),
    });
  const list: PageSource['list'] = async (part) => (isContradictory ? [] : listWithin(restriction, part));
  const needsKeys = (after: unknown[] | undefined): boolean =>
    readsPositions && (order.hidesValues || holdsKeys(after));
  return {
    query,
    order: order.terms,
    count: async () => (isContradictory ? 0 : store.count(model, restriction.values, restriction.predicate)),
    list: (part) =>
      needsKeys(part.after) ? listByKeys(resource, { usualOrder: order.terms, list, listWithin }, part) : list(part),
    link: (changes) => linkWith(resource, changes),
  };
}

function linkWith({ query, request }: Resource, changes: Parameters<PageSource['link']>[0]): string {
  const changed = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) changed.delete(name);
    else changed.set(name, String(value));
  }
  return changed.size > 0 ? `${request.address()}?${changed.toString()}` : request.address();
}
