import type { Predicate } from '../core/contracts/condition';
import type { Model } from '../core/contracts/store';
import { classesIn } from '../core/plan/shapes';
import { getOrCreate } from '../core/support/objects';
import { aliasesOf } from '../data/model/model-info';
import { readCondition } from '../data/scopes/conditions';
import { asPredicate, intersect, isUnrestricted, type Restriction } from '../data/scopes/restriction';
import { isSameModel } from '../data/scopes/scopes';
import { scopeOf } from './attributes';
import { not, related } from './lookups';
import { relationBehind } from './model-path';
import type { Resource } from './resource';

/** Keeps a filter to the related rows that its caller may see, so that no answer tells of any other. */
export class Visibility {
  private readonly limits = new Map<string, Promise<Restriction>>();

  constructor(private readonly resource: Resource) {}

  /** A client's filter is also kept from the rows of the view set's own model that are outside its scope. */
  async confine(
    predicate: Predicate,
    isClients: boolean,
    model = this.resource.model,
    prefix = '',
  ): Promise<Predicate> {
    const confine = (part: Predicate): Promise<Predicate> => this.confine(part, isClients, model, prefix);
    switch (predicate.kind) {
      case 'and':
      case 'or':
        return { ...predicate, parts: await Promise.all(predicate.parts.map(confine)) };
      case 'not':
        return not(await confine(predicate.part));
      case 'related': {
        const { relation } = predicate;
        const target = this.resource.store.describe(model).relations[relation]!.model;
        const limits = [await this.limitOf(relation, model, prefix)];
        if (isClients && this.fallsUnderOwnScope(target, prefix + relation)) limits.push(this.resource.ownScope);
        const part = await this.confine(predicate.part, isClients, target, `${prefix}${relation}.`);
        return related(relation, { kind: 'and', parts: [part, ...limits.map(asPredicate)] });
      }
      case 'comparison': {
        // A key that refers to a hidden row is written out as null, and so it is compared.
        const isVisible = await this.visibilityOf(predicate.property, model, prefix);
        if (!isVisible) return predicate;
        return predicate.value === null ? not(isVisible) : { kind: 'and', parts: [predicate, isVisible] };
      }
    }
  }

  /** For a foreign key that may refer to a hidden row: the test that it does not. */
  async visibilityOf(property: string, model = this.resource.model, prefix = ''): Promise<Predicate | undefined> {
    const relation = relationBehind(this.resource.store.describe(model), property);
    if (relation === undefined) return undefined;
    const limit = await this.limitOf(relation, model, prefix);
    return isUnrestricted(limit) ? undefined : related(relation, asPredicate(limit));
  }

  /** What the `scopes` setting and the fields over a relation allow. */
  private limitOf(relation: string, model: Model, prefix: string): Promise<Restriction> {
    const { store, scopes, attributes } = this.resource;
    return getOrCreate(this.limits, prefix + relation, async () => {
      const info = store.describe(model);
      const target = info.relations[relation]!.model;
      const limits = [await scopes.of(target)];
      const paths = aliasesOf(info, relation).filter((alias) => relationBehind(info, alias) === relation);
      for (const field of attributes.fieldsAt(...paths.map((path) => prefix + path))) {
        const scope = scopeOf(field);
        if (scope)
          limits.push(readCondition(store, target, await scope(this.resource.info()), `${field.label}: scope`));
      }
      return intersect(...limits);
    });
  }

  /** Not where the class writes the related rows out anyway, nor where `scopes` says who sees them. */
  private fallsUnderOwnScope(target: Model, path: string): boolean {
    const { store, model, attributes, hasScopesEntry } = this.resource;
    const isWrittenOut = attributes.fieldsAt(path).some((field) => field.writesOutput && classesIn(field).length > 0);
    return isSameModel(store, target, model) && !hasScopesEntry && !isWrittenOut;
  }
}
