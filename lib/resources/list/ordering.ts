import type { OrderTerm } from '../../core/contracts/store-queries';
import { DefinitionError } from '../../core/errors/definition-error';
import type { Shape } from '../../core/plan/shape';
import { getOrCreate } from '../../core/support/objects';
import { isCount, type CountType } from '../../data/loading/late-fields';
import type { Attributes } from '../attributes';
import type { ViewSetSettings } from '../options';
import { parameterSpelledAs } from '../query';
import { badPath, shownValueAt, showsSlug, type ShownValue } from './shown-value';
import type { Visibility } from './visibility';

/** Something that a list can be sorted by. */
interface Sortable {
  /** Its path in the model, by which paginators and cursors know it. */
  property: string;
  /** Missing for a part of the primary key that only settles ties. */
  shown?: ShownValue;
  /** Whether a cursor may not hold its value. */
  isSecret: boolean;
}

type Choice = Sortable & { descending: boolean };

interface Orders {
  /** By each name that `?ordering=` may use. */
  offered: Map<string, Sortable>;
  usual: Choice[];
  tieBreakers: Choice[];
}

/** The order of one request. */
export interface Order {
  /** As paginators see it. It is the same for every caller. */
  terms: OrderTerm[];
  /** Whether cursors must name rows by their keys, and not by the values that they are sorted by. */
  hidesValues: boolean;
  /** The store's terms for `terms`, or for what a paginator has made of them. */
  forStore(terms: OrderTerm[]): OrderTerm[];
}

const known = new WeakMap<ViewSetSettings, WeakMap<Shape, Orders>>();

/** What `?ordering=` may name. */
export function orderingNamesOf(attributes: Attributes): string[] {
  return (attributes.options.orderingFields ?? []).map((path) => attributes.named(path).name);
}

/** The orders of a view set under one class. It refuses a path that rows cannot be sorted by. */
export function ordersOf(attributes: Attributes): Orders {
  const { options, shape, store, model } = attributes;
  const byShape = getOrCreate(known, options, () => new WeakMap<Shape, Orders>());
  return getOrCreate(byShape, shape, () => {
    if (options.nulls && !store.understandsOrderTerms)
      throw new DefinitionError(`The view set for ${attributes.dto.name}: ${beyondStore('nulls')}`);
    const listed = (options.orderingFields ?? []).map(
      (path) => [path, sortableAt(attributes, 'orderingFields', path)] as const,
    );
    // A path without a field has always gone by its own spelling, whatever the naming.
    const unspelled = listed
      .filter(([path]) => !shape.declared.has(path))
      .map(([path, sortable]) => [parameterSpelledAs(path), sortable] as const);
    const byWireName = listed.map(([, sortable]) => [sortable.shown!.named.name, sortable] as const);
    return {
      offered: new Map([...unspelled, ...byWireName]),
      usual: choicesIn(options.ordering ?? [], (path) => sortableAt(attributes, 'ordering', path)),
      tieBreakers: store
        .describe(model)
        .primaryKey.map((property) => ({ property, descending: false, isSecret: attributes.isSecret(property) })),
    };
  });
}

function choicesIn(names: readonly string[], find: (name: string) => Sortable | undefined): Choice[] {
  return names.flatMap((signed) => {
    const sortable = find(signed.trim().replace(/^-/, ''));
    return sortable ? { ...sortable, descending: signed.trim().startsWith('-') } : [];
  });
}

function sortableAt(attributes: Attributes, option: string, path: string): Sortable {
  const { store } = attributes;
  let shown = shownValueAt(attributes, path);
  const { named, relation, model, column } = shown;
  if (showsSlug(shown) && !store.understandsOrderTerms) shown = { ...shown, target: relation!.key };
  const { columns, virtual = [] } = store.describe(model);
  const isCounted = named.late && isCount(named.late) && !(named.late.type as CountType).existsOnly;
  const isStored = !named.late && (relation !== undefined || [...columns, ...virtual].includes(column));
  const isSingle = [...shown.target.steps, ...(relation?.steps ?? [])].every((step) =>
    step.relation.kind.endsWith('one'),
  );
  if (!isSingle || !(isCounted || isStored))
    throw badPath(
      attributes,
      option,
      path,
      `but "${named.late ? path : named.source}" is no column, so rows cannot be ordered by it. Use a CountField, a path through to-one relations, or one of: ${columns.join(', ')}.`,
    );
  if ((isCounted || shown.target.steps.length > 0 || virtual.includes(column)) && !store.understandsOrderTerms)
    throw badPath(attributes, option, path, `but ${beyondStore('such an order')}`);

  if (isCounted) return { property: `${named.source}#${named.late!.property}`, shown, isSecret: !named.isShown };
  // Cursors from before 0.3.0 hold the key where the order now has the slug.
  return { property: named.source, shown, isSecret: attributes.isSecret(named.source) || showsSlug(shown) };
}

function beyondStore(what: string): string {
  return `${what} needs more than the store has said that it understands. Implement OrderTerm, and set understandsOrderTerms.`;
}

/** The order that `?ordering=` asks for. As in DRF, a name that is not listed is ignored. */
export async function orderIn(visibility: Visibility): Promise<Order> {
  const { query, attributes, options } = visibility.resource;
  const { offered, usual, tieBreakers } = ordersOf(attributes);
  const names = [...query].flatMap(([key, text]) => (parameterSpelledAs(key) === 'ordering' ? text.split(',') : []));
  const asked = choicesIn(names, (name) => offered.get(name) ?? offered.get(parameterSpelledAs(name)));
  const all = [...(asked.length > 0 ? asked : usual), ...tieBreakers];
  const choices = all.filter(
    (choice, index) => all.findIndex(({ property }) => property === choice.property) === index,
  );

  let hidesValues = choices.some(({ isSecret }) => isSecret);
  const stored = new Map<string, Omit<OrderTerm, 'descending'>[]>();
  for (const { property, descending, shown } of choices) {
    if (!shown) continue;
    const terms = await storedTermsOf(shown, visibility);
    hidesValues ||= terms === undefined;
    // The lowest value comes last in a descending order, and first in an ascending one.
    const nulls = options.nulls && (options.nulls === 'last') === descending && { nullsLowest: true };
    if (terms)
      stored.set(
        property,
        terms.map((term) => ({ ...term, ...nulls })),
      );
  }
  return {
    terms: choices.map(({ property, descending }) => ({ property, descending })),
    hidesValues,
    forStore: (terms) =>
      terms.flatMap(
        (term) => stored.get(term.property)?.map((own) => ({ ...own, descending: term.descending })) ?? term,
      ),
  };
}

/** `undefined` where the answer hides some values of a foreign key, and the store can only sort by all of them. */
async function storedTermsOf(
  { named, target, model }: ShownValue,
  visibility: Visibility,
): Promise<Omit<OrderTerm, 'descending'>[] | undefined> {
  const { store, model: own } = visibility.resource;
  const { steps, property } = target;
  const through = await visibility.along(steps, named);
  const way = through.length > 0 && { through };
  if (named.late) {
    const count = { predicate: await visibility.countedBy(named.late, model) };
    return [{ property: (named.late.type as CountType).relation, count, ...way }];
  }
  const owner = steps.at(-1)?.relation.model ?? own;
  const hiding = await visibility.stepThatHides(property, named, owner, steps.map(({ name }) => `${name}.`).join(''));
  if (!hiding) return [{ property, ...way }];
  if (!store.understandsOrderTerms) return undefined;
  const relation = store.describe(owner).relations[hiding.relation]!;
  const keyNames = relation.references ?? store.describe(relation.model).primaryKey;
  return keyNames.map((key) => ({ property: key, through: [...through, hiding] }));
}
