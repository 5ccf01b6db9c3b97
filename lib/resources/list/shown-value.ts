// What a path in a view set's options means: the stored value behind what the answer shows there.
import type { Store } from '../../core/contracts/store';
import type { Model } from '../../core/contracts/store-queries';
import { DefinitionError } from '../../core/errors/definition-error';
import type { BoundField } from '../../core/plan/shape';
import { holdsForeignKey } from '../../data/scopes/conditions';
import { itemOf, type Attributes, type NamedPath } from '../attributes';
import { followPath, type Step } from '../model-path';
import type { Target } from './lookups';

export interface ShownValue {
  named: NamedPath;
  /** Where the value is stored. For a path that the model lacks, `property` is what is left of it. */
  target: Target;
  /** The model and column that say what type the value has. */
  model: Model;
  column: string;
  /** Set where the value stands for a related row. */
  relation?: {
    /** The relations up to that row. */
    steps: Step[];
    keyNames: string[];
    /** Where the row's key is stored. It is `target`, unless the answer shows a slug. */
    key: Target;
  };
}

export function shownValueAt(attributes: Attributes, path: string): ShownValue {
  const { store } = attributes;
  const named = attributes.named(path);
  const { steps, model, rest } = followPath(store, attributes.model, named.source);
  const last = steps.at(-1);
  const plain = { named, target: { steps, property: rest }, model, column: rest };
  if (!last || named.late) return plain;

  const isHeld = holdsForeignKey(last.relation);
  const keyNames = (isHeld && last.relation.references) || store.describe(model).primaryKey;
  // A relation is compared by its key: in the model's own table where it is there, and else in the related one.
  const key = isHeld ? { steps: steps.slice(0, -1), property: last.name } : { steps, property: keyNames[0] };
  // `author.id` is the key that `author` shows.
  if (rest !== '') return isHeld && !named.isShown && rest === keyNames.join() ? { ...plain, target: key } : plain;

  const relation = { steps, keyNames, key };
  const slug = slugOf(store, model, named.field, keyNames);
  return slug
    ? {
        named,
        relation,
        target: { steps: [...steps, ...slug.steps], property: slug.rest },
        model: slug.model,
        column: slug.rest,
      }
    : { named, relation, target: key, model, column: keyNames[0] };
}

/** The column that a related field writes in place of the key, if it does. */
function slugOf(
  store: Store,
  model: Model,
  field: BoundField | undefined,
  keyNames: string[],
): ReturnType<typeof followPath> | undefined {
  const type = field && itemOf(field).type;
  if (type?.kind !== 'related' || type.represent || !store.understandsPredicates) return undefined;
  if (type.keyAttribute === undefined || type.keyAttribute === keyNames.join()) return undefined;
  const slug = followPath(store, model, type.keyAttribute);
  return store.describe(slug.model).columns.includes(slug.rest) ? slug : undefined;
}

export function showsSlug({ relation, target }: ShownValue): boolean {
  return relation !== undefined && relation.key !== target;
}

export function badPath({ dto }: Attributes, option: string, path: string, reason: string): DefinitionError {
  return new DefinitionError(`The view set for ${dto.name}: ${option} names "${path}", ${reason}`);
}
