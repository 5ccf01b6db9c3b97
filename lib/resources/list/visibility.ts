import type { Predicate } from '../../core/contracts/condition';
import type { Model, RelationStep } from '../../core/contracts/store-queries';
import type { BoundField } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { getOrCreate } from '../../core/support/objects';
import { aliasesOf } from '../../data/model/model-info';
import { asPredicate, both, isUnrestricted, UNRESTRICTED, type Restriction } from '../../data/scopes/restriction';
import { isSameModel } from '../../data/scopes/scopes';
import type { Answer } from '../answer';
import type { NamedPath } from '../attributes';
import { relationBehind, type Step } from '../model-path';
import type { Resource } from '../resource';
import { allOf, ANY_ROW, anyOf, not, related } from './lookups';

/** Whose test it is: that of a path in the options, of the `filter` option, or of the server's own `page(condition)`. */
type Asker = NamedPath | 'client' | 'server';

/** A relation of `model`, which `prefix` leads to from the view set's own. */
interface Place {
  model: Model;
  prefix: string;
  relation: string;
}

/** Keeps filters and orders to the related rows that the answer may show, so that neither tells of any other. */
export class Visibility {
  private readonly shownByField = new Map<BoundField, Promise<Restriction>>();
  private readonly allowedByField = new Map<BoundField, Promise<Restriction>>();

  constructor(
    readonly resource: Resource,
    private readonly answer: Answer,
  ) {}

  /** The same test, in which hidden rows count as missing. */
  async confine(predicate: Predicate, asker: Asker, model = this.resource.model, prefix = ''): Promise<Predicate> {
    const confine = (part: Predicate): Promise<Predicate> => this.confine(part, asker, model, prefix);
    switch (predicate.kind) {
      case 'and':
      case 'or':
        return { ...predicate, parts: await Promise.all(predicate.parts.map(confine)) };
      case 'not':
        return not(await confine(predicate.part));
      case 'related': {
        const { relation } = predicate;
        const place = { model, prefix, relation };
        const part = await this.confine(predicate.part, asker, this.targetOf(place), `${prefix}${relation}.`);
        return related(relation, allOf([part, asPredicate(await this.rowsBehind(place, asker))]));
      }
      case 'comparison': {
        // A key that refers to a hidden row is written out as null, and so it is compared.
        const step = await this.stepThatHides(predicate.property, asker, model, prefix);
        if (!step) return predicate;
        const isVisible = related(step.relation, step.predicate ?? ANY_ROW);
        return predicate.value === null ? not(isVisible) : allOf([predicate, isVisible]);
      }
    }
  }

  /** Each relation on a path, with the rows that count. */
  async along(steps: Step[], named: NamedPath): Promise<RelationStep[]> {
    const limited: RelationStep[] = [];
    let prefix = '';
    for (const { owner, name } of steps) {
      limited.push(stepOf(name, await this.rowsBehind({ model: owner, prefix, relation: name }, named)));
      prefix += `${name}.`;
    }
    return limited;
  }

  /** For a foreign key that the answer may show as `null` although it is set: the related rows for which it does not. */
  async stepThatHides(property: string, asker: Asker, model: Model, prefix: string): Promise<RelationStep | undefined> {
    const { store, attributes } = this.resource;
    const relation = relationBehind(store.describe(model), property);
    if (relation === undefined) return undefined;
    const place = { model, prefix, relation };
    const namedField = typeof asker === 'object' && asker.isShown ? asker.fields.get(prefix + property) : undefined;
    const fields = namedField
      ? [namedField]
      : attributes.fieldsAt(prefix + property).filter(({ writesOutput }) => writesOutput);
    // A field over the column itself writes it out as it is.
    if (property !== relation && fields.length > 0) return undefined;

    const over = fields.length > 0 ? fields : attributes.fieldsAt(prefix + relation);
    const rows = await this.either(place, over, (field) => this.shownBy(field, place));
    const target = this.targetOf(place);
    const hidesSome = store.understandsPredicates && (store.describe(target).softDeletes || store.hidesRows?.(target));
    return isUnrestricted(rows) && !hidesSome ? undefined : stepOf(relation, rows);
  }

  /** The related rows that a `CountField` or an `ExistsField` of `model` counts. */
  async countedBy(field: BoundField, model: Model): Promise<Predicate> {
    return asPredicate(await this.answer.output.countedBy(field, model));
  }

  /** The related rows whose values may be tested. A value that the answer does not show is held to every scope on its way. */
  private async rowsBehind(place: Place, asker: Asker): Promise<Restriction> {
    const { store, attributes, ownScope } = this.resource;
    const { model, prefix, relation } = place;
    const namedField = typeof asker === 'object' ? asker.fields.get(prefix + relation) : undefined;
    if (typeof asker === 'object' && asker.isShown) return this.shownBy(namedField, place);

    const info = store.describe(model);
    const aliases = aliasesOf(info, relation).filter((alias) => relationBehind(info, alias) === relation);
    const fields = namedField ? [namedField] : attributes.fieldsAt(...aliases.map((alias) => prefix + alias));
    const rows = await this.either(place, fields, (field) => this.allowedBy(field, place));
    return asker !== 'server' && this.fallsUnderOwnScope(place) ? both(rows, ownScope) : rows;
  }

  /** The rows that at least one of several fields over a relation reaches. */
  private async either(
    place: Place,
    fields: BoundField[],
    rowsOf: (field: BoundField) => Promise<Restriction>,
  ): Promise<Restriction> {
    if (fields.length === 0) return this.shownBy(undefined, place);
    const each = await Promise.all(fields.map(rowsOf));
    if (new Set(each).size === 1) return each[0];
    return each.some(isUnrestricted) ? UNRESTRICTED : { values: {}, predicate: anyOf(each.map(asPredicate)) };
  }

  private async shownBy(field: BoundField | undefined, place: Place): Promise<Restriction> {
    const { resource } = this;
    const ask = async (): Promise<Restriction> =>
      resource.scopes.shownBy(field, this.targetOf(place), () => resource.info());
    return field ? getOrCreate(this.shownByField, field, ask) : ask();
  }

  /** Unlike `shownBy`, this holds a single key's field to its own scope too. */
  private allowedBy(field: BoundField, place: Place): Promise<Restriction> {
    const { resource } = this;
    return getOrCreate(this.allowedByField, field, async () =>
      both(await resource.scopes.of(this.targetOf(place)), await resource.scopes.ofField(field, resource.info())),
    );
  }

  /** Other rows of the view set's own model do, unless the class writes them out anyway or `scopes` says who sees them. */
  private fallsUnderOwnScope(place: Place): boolean {
    const { store, model, attributes, scopes } = this.resource;
    if (!isSameModel(store, this.targetOf(place), model) || scopes.cover(model)) return false;
    return !attributes
      .fieldsAt(place.prefix + place.relation)
      .some((field) => field.writesOutput && classesIn(field).length > 0);
  }

  private targetOf({ model, relation }: Place): Model {
    return this.resource.store.describe(model).relations[relation]!.model;
  }
}

function stepOf(relation: string, rows: Restriction): RelationStep {
  return isUnrestricted(rows) ? { relation } : { relation, predicate: asPredicate(rows) };
}
