// A path here is dotted, and is empty or ends with a dot.
import type { Model, ModelInfo, Store } from '../../core/contracts/store';
import type { BoundField } from '../../core/plan/shape';

/** The path to a field's value. `prefix` leads from the row to the embedded object that has the field. */
export function pathOf({ source }: BoundField, prefix: string): string {
  return source === '*' ? prefix : `${prefix}${source}.`;
}

/** The relation that a path starts with. A relation of an embedded object has a dot in its own name. */
export function firstRelationOn({ relations }: ModelInfo, path: string): string | undefined {
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1))
    if (Object.hasOwn(relations, path.slice(0, dot))) return path.slice(0, dot);
  return undefined;
}

/** Whether a path leads to a row, or to an object that is embedded in one. */
export function staysInModel({ columns, relations }: ModelInfo, path: string): boolean {
  return [...columns, ...Object.keys(relations)].some((name) => name.startsWith(path));
}

/** Follows the relations on a path. Gives the models that it has passed, the last one, and what is left of the path. */
export function modelAlong(store: Store, model: Model, path: string): { model: Model; path: string; passed: Model[] } {
  const info = store.describe(model);
  const name = firstRelationOn(info, path);
  if (name === undefined) return { model, path, passed: [] };
  const related = info.relations[name]!.model;
  const end = modelAlong(store, related, path.slice(name.length + 1));
  return { ...end, passed: [related, ...end.passed] };
}
