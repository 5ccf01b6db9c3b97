// The rows that a nested route's path names, such as the article of `articles/:slug/comments`.
import type { Store } from '../core/contracts/store';
import type { Model } from '../core/contracts/store-queries';
import { DefinitionError } from '../core/errors/definition-error';
import { firstMistake } from '../core/metadata/mistakes';
import { suggest } from '../core/support/names';
import { getPath } from '../core/support/objects';
import { holdsForeignKey, readCondition } from '../data/scopes/conditions';
import { findWithin, intersect, type Restriction } from '../data/scopes/restriction';
import type { CallerScopes } from '../data/scopes/scopes';
import type { Attributes } from './attributes';
import { followPath } from './model-path';
import type { ViewSetParent, ViewSetSettings } from './options';
import { notFound } from './refusal';
import type { ResourceRequest } from './request';

interface NestedRequest {
  readonly store: Store;
  readonly model: Model;
  readonly options: ViewSetSettings;
  readonly scopes: CallerScopes;
  readonly request: ResourceRequest;
}

/** A parent's row, with the restriction that it was found within. */
export interface FoundParent {
  model: Model;
  row: object;
  restriction: Restriction;
  relation: string;
  /** The properties that its relation refers to. */
  referred: string[];
}

/** Finds each parent among the rows that the caller may see, and under the parents before it. */
export async function findParents(nested: NestedRequest): Promise<FoundParent[]> {
  const found: FoundParent[] = [];
  for (const parent of nested.options.parents)
    found.push(await findParent(nested, parent, conditionOf(found, `${parent.relation}.`)));
  return found;
}

/** The rows of the view set that belong to these parents. */
export function parentRestrictionOf({ store, model }: NestedRequest, parents: FoundParent[]): Restriction {
  return readCondition(store, model, conditionOf(parents, ''), 'The parent of a view set');
}

/** Names the nearest parents behind a path. Those further out were tested when the nearest were found. */
function conditionOf(parents: FoundParent[], prefix: string): Record<string, unknown> {
  const behind = parents.filter(({ relation }) => relation.startsWith(prefix));
  const nearest = behind.filter(({ relation }) => !behind.some((other) => relation.startsWith(`${other.relation}.`)));
  return Object.fromEntries(
    nearest.flatMap(({ relation, row, referred }) =>
      referred.map((property) => [`${relation.slice(prefix.length)}.${property}`, getPath(row, property)]),
    ),
  );
}

async function findParent(nested: NestedRequest, parent: ViewSetParent, condition: object): Promise<FoundParent> {
  const { store, scopes, request } = nested;
  const { param, relation } = parent;
  const { model, steps } = followPath(store, nested.model, relation);
  const { primaryKey } = store.describe(model);
  const { lookupField = primaryKey[0] } = parent;
  const value = request.params[param];
  if (value === undefined)
    throw new DefinitionError(`The view set's parent is named by ":${param}", which this route's path does not have.`);

  const scope = intersect(readCondition(store, model, condition, `The parent "${relation}"`), await scopes.of(model));
  const [{ rows }] = await findWithin(store, model, scope, [{ [lookupField]: value }]);
  if (rows.length > 1)
    throw new DefinitionError(
      `Several rows of the parent "${relation}" have one "${lookupField}". Use a unique lookupField.`,
    );
  if (rows.length === 0) throw notFound();
  const last = steps.at(-1)!.relation;
  const referred = (holdsForeignKey(last) && last.references) || primaryKey;
  return { model, row: rows[0], restriction: scope, relation, referred };
}

/** What is wrong with the `parent` option, given the models. */
export function parentMistakeIn(attributes: Attributes): string | undefined {
  return firstMistake(...attributes.options.parents.map((parent) => mistakeIn(parent, attributes)));
}

function mistakeIn(
  { relation, lookupField }: ViewSetParent,
  { store, model: own, options }: Attributes,
): string | undefined {
  const { model, steps, rest } = followPath(store, own, relation);
  const { columns, relations, primaryKey } = store.describe(model);
  if (rest !== '') return `parent names "${relation}", which is no relation. ${suggest(rest, Object.keys(relations))}`;
  const isInnermost = !options.parents.some((other) => relation.startsWith(`${other.relation}.`));
  return firstMistake(
    lookupField !== undefined &&
      !columns.includes(lookupField) &&
      `the parent "${relation}" has no column "${lookupField}". ${suggest(lookupField, columns)}`,
    lookupField === undefined &&
      primaryKey.length > 1 &&
      `the parent "${relation}" has a composite key. Give it a lookupField.`,
    isInnermost &&
      options.actions.includes('create') &&
      !holdsForeignKey(steps[0].relation) &&
      `a create cannot set the parent "${relation}", whose foreign key is in another table. Leave create out of actions.`,
    isInnermost &&
      (steps.length > 1 || !holdsForeignKey(steps[0].relation)) &&
      !store.understandsPredicates &&
      `the parent "${relation}" needs a store that understands conditions. Implement predicates, and set understandsPredicates.`,
  );
}
