import type { Model, ModelInfo } from '../../core/contracts/store';
import { transformationOf } from '../../core/metadata/transformer';
import type { Environment } from '../../core/plan/environment';
import type { BoundField, Shape } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { getOwn, type Class } from '../../core/support/objects';
import { nameOfModel } from '../../core/support/model-names';

/** Names each field that writes out what its model hides. A program may mean that, and says so by `writeOnly: false`. */
export function exposureWarnings({ shapes, store }: Environment, dto: Class): string[] {
  const warnings: string[] = [];
  const seen = new Set<Shape>();

  function describe(model: Model): ModelInfo | undefined {
    try {
      return store?.describe(model);
    } catch {
      // The application connects its database later.
      return undefined;
    }
  }

  function check(field: BoundField, model: Model, source: string): void {
    const info = describe(model);
    const [first, ...rest] = source.split('.');
    const relation = info && getOwn(info.relations, first);
    const isAttribute = !info || relation || info.columns.some((column) => `${column}.`.startsWith(`${first}.`));
    const reason =
      typeof model === 'function' && isAttribute && !transformationOf(model as Class, first).writesOutput
        ? 'marks with @Exclude'
        : info?.hidden?.includes(source) && !field.options.readOnly && 'does not select';
    if (reason && field.options.writeOnly !== false) {
      warnings.push(
        `${field.label} writes out "${source}", which ${nameOfModel(model)} ${reason}. Add writeOnly: true, or writeOnly: false if that is meant.`,
      );
    }
    if (relation && rest.length > 0) return check(field, relation.model, rest.join('.'));
    // A class with a model of its own is checked by itself.
    const inner = relation ? classesIn(field).map((target) => shapes.of(target)) : [];
    for (const shape of inner) if (!shape.model) visit(shape, relation!.model);
  }

  function visit(shape: Shape, model: Model): void {
    if (seen.has(shape)) return;
    seen.add(shape);
    for (const field of shape.fields)
      if (field.writesOutput && !field.getter && field.source !== '*') check(field, model, field.source);
  }

  const shape = shapes.of(dto);
  if (shape.model) visit(shape, shape.model);
  return warnings;
}
