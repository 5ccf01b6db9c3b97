import type { Model } from '../../core/contracts/store';
import type { Shape } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { getOrCreate } from '../../core/support/objects';
import { hidesByOwnScope } from '../scopes/scopes';
import { isCount } from './late-fields';
import { modelAlong, pathOf, staysInModel } from './model-paths';
import { attributeFieldsOf, type Loading } from './relation-walk';

/** Runs each scope function that the output of a shape may need. Tells whether that was possible without the objects. */
export async function resolveScopesAhead({ shapes, options, scopes, store }: Loading, root: Shape): Promise<boolean> {
  const seen = new Map<Shape, Map<Model | undefined, Set<string>>>();
  let isComplete = true;

  async function visit(shape: Shape, model: Model | undefined, prefix: string): Promise<void> {
    const byModel = getOrCreate(seen, shape, () => new Map<Model | undefined, Set<string>>());
    const prefixes = getOrCreate(byModel, model, () => new Set<string>());
    if (prefixes.has(prefix)) return;
    prefixes.add(prefix);

    for (const member of shape.union?.targets.values() ?? []) {
      const inner = shapes.forCall(member, options);
      await visit(inner, inner.model, prefix);
    }
    // A failure is kept with its promise, and comes up only if the output does need that scope.
    for (const field of shape.fields)
      if (model && field.writesOutput && isCount(field))
        await scopes.ofCount(field, model, prefix).catch(() => undefined);

    for (const field of attributeFieldsOf(shape)) {
      const end = model === undefined ? undefined : modelAlong(store, model, pathOf(field, prefix));
      if (end?.passed.length) await scopes.resolve(end.passed);
      if (hidesByOwnScope(field) && !(await scopes.resolvesWithoutObject(field))) isComplete = false;
      for (const target of classesIn(field)) {
        const inner = shapes.forCall(target, { action: options.action });
        const isInModel = end !== undefined && staysInModel(store.describe(end.model), end.path);
        await (isInModel ? visit(inner, end.model, end.path) : visit(inner, inner.model, ''));
      }
    }
  }
  await visit(root, root.model, '');
  return isComplete;
}
