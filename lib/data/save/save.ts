import type { SaveOptions } from '../../core/contracts/settings';
import type { Frame } from '../../core/engine/frame';
import { originOf } from '../../core/engine/validated-rows';
import { DefinitionError } from '../../core/errors/definition-error';
import { storeFor, type Environment } from '../../core/plan/environment';
import { isRecord, toList } from '../../core/support/objects';
import { attemptSave, SAVE_STEPS, type SaveSteps } from './attempt';
import { untilUnchanged } from './retries';
import { validateAgain } from './revalidation';

export async function saveWith(
  environment: Environment,
  data: unknown,
  options: SaveOptions & { [SAVE_STEPS]?: SaveSteps },
): Promise<unknown> {
  const roots = toList(data).map((row) => rootFrameOf(environment, row));
  if (roots.length === 0) return [];
  const [{ run }] = roots;
  // A function is asked again, since validation may have run before the application's transaction began.
  const call = { ...run.options, store: options.store ?? run.options.store };
  const store = storeFor(run.environment, call) ?? storeFor(environment, call);
  const steps = options[SAVE_STEPS];

  const saved = steps
    ? await attemptSave(store, roots, options.extra, steps)
    : await untilUnchanged(async (isRetry) => {
        const current = isRetry ? await validateAgain(store!, roots) : roots;
        const rows = await attemptSave(store, current, options.extra, { isRetry });
        // The result of an update is the caller's own object.
        return rows.map((row, index) => {
          const { instance } = roots[index];
          return instance && row !== instance && row === current[index].instance ? Object.assign(instance, row) : row;
        });
      });
  return Array.isArray(data) ? saved : saved[0];
}

function rootFrameOf({ shapes }: Environment, data: unknown): Frame {
  const origin = originOf(data);
  if (origin && !origin.parent?.owner) return origin;
  const type: unknown = isRecord(data) ? data.constructor : undefined;
  if (shapes.isDto(type) && !shapes.of(type).isSaveable) {
    throw new DefinitionError(
      `${type.name} has no model, so save needs static create(data, info) or update(instance, data, info). Add them, or add @Meta({ model }).`,
    );
  }
  throw new DefinitionError(
    'save takes the data that a successful validation returned, and no copy of it. Pass further values as extra.',
  );
}
