// A path here is dotted, and is empty or ends with a dot.
import type { ShapeOptions } from '../../core/contracts/settings';
import type { Model, ModelInfo, Store } from '../../core/contracts/store';
import { isLate } from '../../core/output/late-values';
import type { BoundField, Shape } from '../../core/plan/shape';
import { classesIn, type Shapes } from '../../core/plan/shapes';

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
export function modelAlong(
  store: Pick<Store, 'describe'>,
  model: Model,
  path: string,
): { model: Model; path: string; passed: Model[] } {
  const info = store.describe(model);
  const name = firstRelationOn(info, path);
  if (name === undefined) return { model, path, passed: [] };
  const related = info.relations[name]!.model;
  const end = modelAlong(store, related, path.slice(name.length + 1));
  return { ...end, passed: [related, ...end.passed] };
}

/** The fields of a shape that write out an attribute of the object. */
export function attributeFieldsOf({ fields }: Shape): BoundField[] {
  return fields.filter((field) => field.writesOutput && !field.getter && !isLate(field));
}

/** A shape at one place in an answer: the model of its objects, and the path to them if they are embedded in a row. */
export interface ShapePlace {
  readonly shape: Shape;
  readonly model: Model | undefined;
  readonly prefix: string;
}

/** Each distinct place that the attributes of a shape lead to, its own first. */
export function placesWithin(
  shapes: Shapes,
  store: Pick<Store, 'describe'>,
  root: Shape,
  options: ShapeOptions,
): ShapePlace[] {
  const places: ShapePlace[] = [];
  const add = (shape: Shape, model = shape.model, prefix = ''): void => {
    if (!places.some((one) => one.shape === shape && one.model === model && one.prefix === prefix))
      places.push({ shape, model, prefix });
  };
  add(root);
  for (const { shape, model, prefix } of places) {
    for (const member of shape.union?.targets.values() ?? []) add(shapes.forCall(member, options), undefined, prefix);
    for (const field of attributeFieldsOf(shape)) {
      for (const target of classesIn(field)) {
        const inner = shapes.forCall(target, { action: options.action });
        const end = model === undefined ? undefined : modelAlong(store, model, pathOf(field, prefix));
        if (end && staysInModel(store.describe(end.model), end.path)) add(inner, end.model, end.path);
        else add(inner);
      }
    }
  }
  return places;
}
