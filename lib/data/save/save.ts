import type { SaveOptions } from '../../core/contracts/settings';
import type { Store } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import { originOf } from '../../core/engine/validated-rows';
import { DefinitionError } from '../../core/errors/definition-error';
import { SAVE_STEPS, type OwnOptions } from '../scopes/call-options';
import { storeFor, type Environment } from '../../core/plan/environment';
import { isRecord, toList } from '../../core/support/objects';
import { draftFor, type Draft } from './draft';
import { explainViolation } from './refusals';
import { resultOf, Writer } from './writer';

export async function saveWith(
  environment: Environment,
  data: unknown,
  options: SaveOptions & OwnOptions,
): Promise<unknown> {
  const roots = toList(data).map((row) => rootFrameOf(environment, row));
  if (roots.length === 0) return [];
  // A store function is asked again, since a transaction may have begun since the validation.
  const { run } = roots[0];
  const store =
    storeFor(run.environment, { ...run.options, store: options.store ?? run.options.store }) ??
    storeFor(environment, run.options);
  const { extras, beforeCommit } = options[SAVE_STEPS] ?? {};

  let drafts: Draft[] = [];
  let writer: Writer | undefined;
  // It starts from the data each time, since a store may repeat a transaction.
  const write = async (transaction: Store | undefined): Promise<void> => {
    drafts = roots.map((frame, index) => draftFor(frame, frame.shape!, { ...options.extra, ...extras?.[index] }));
    writer = new Writer(transaction);
    await writer.write(drafts);
    await writer.verifyScopes(new Set(beforeCommit ? drafts : []));
    await beforeCommit?.(
      drafts.map(({ stored }) => stored!),
      transaction!,
    );
  };
  try {
    await (store?.transaction ? store.transaction(write) : write(store));
  } catch (error) {
    const violation = store?.violation?.(error);
    throw violation
      ? Object.assign(await explainViolation(violation, roots, writer?.written ?? [], store!), { cause: error })
      : error;
  }
  writer!.applyToInstances();
  return Array.isArray(data) ? drafts.map(resultOf) : resultOf(drafts[0]);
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
