import type { ModelInfo, RelationInfo, Store } from '../core/contracts/store';
import type { Model } from '../core/contracts/store-queries';
import { foreignKeyOf } from '../data/model/model-info';

/** A relation that a path leads through. */
export interface Step {
  /** The model that has the relation. */
  owner: Model;
  name: string;
  relation: RelationInfo;
}

/** Where a dotted path leads. */
export interface ModelPath {
  steps: Step[];
  /** The model behind the last step. */
  model: Model;
  /** What is left of the path there: a column, if anything. It is empty where the path ends with a relation. */
  rest: string;
}

export function followPath(store: Store, model: Model, path: string): ModelPath {
  const { relations } = store.describe(model);
  const name = Object.keys(relations).find((candidate) => `${path}.`.startsWith(`${candidate}.`));
  if (name === undefined) return { steps: [], model, rest: path };
  const relation = relations[name]!;
  const further = followPath(store, relation.model, path.slice(name.length + 1));
  return { ...further, steps: [{ owner: model, name, relation }, ...further.steps] };
}

/** The relation that a property is, or whose whole foreign key it is. */
export function relationBehind(info: ModelInfo, property: string): string | undefined {
  return Object.keys(info.relations).find((name) => name === property || foreignKeyOf(info, name).join() === property);
}

/** An application may connect its database only after it has started. */
export function isDescribed(store: Store, model: Model): boolean {
  try {
    return Boolean(store.describe(model));
  } catch {
    return false;
  }
}
