import type { Shape } from '../../core/plan/shape';
import { hidesByOwnScope } from '../scopes/scopes';
import { isCount } from './late-fields';
import { attributeFieldsOf, modelAlong, pathOf, placesWithin } from './model-paths';
import type { Loading } from './relation-walk';

/** Runs each scope function that the output of a shape may need. Tells whether that was possible without the objects. */
export async function resolveScopesAhead({ shapes, options, scopes, store }: Loading, root: Shape): Promise<boolean> {
  let isComplete = true;
  for (const { shape, model, prefix } of placesWithin(shapes, store, root, options)) {
    if (model === undefined) continue;
    // A failure is kept with its promise, and comes up only if the output does need that scope.
    for (const field of shape.fields)
      if (field.writesOutput && isCount(field)) await scopes.ofCount(field, model, prefix).catch(() => undefined);

    for (const field of attributeFieldsOf(shape)) {
      const { passed } = modelAlong(store, model, pathOf(field, prefix));
      if (passed.length === 0) continue;
      await scopes.resolve(passed);
      if (hidesByOwnScope(field) && !(await scopes.resolvesWithoutObject(field))) isComplete = false;
    }
  }
  return isComplete;
}
