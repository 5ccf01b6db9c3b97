// Tracing a refusal by a unique index back to the input.
import type { Model, Store, Violation } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import { uniques } from '../../core/engine/phases';
import { drive, resultOf, type Result } from '../../core/engine/results';
import type { Run } from '../../core/engine/run';
import { allOf } from '../../core/engine/steps/compose';
import { deferredFrames, runTogether, type DeferredWork } from '../../core/engine/steps/deferred';
import { errorFor } from '../../core/errors/validation-error';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate, getOwn, getPath } from '../../core/support/objects';
import { Pending } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import { takenProblem, takenUnder } from '../lookups/unique';
import type { Draft } from './draft';
import { moveTo, refusalOf, runLike } from './refusals';

/** After a lost race, the class's own rules give the error, with their very messages and paths. */
export async function askRulesAgain(roots: Frame[], store: Store): Promise<Error | undefined> {
  for (const run of new Set(roots.map((root) => root.run))) {
    const result = await checkAgain(run, new Set(roots.map((root) => root.data)), store);
    if (!result.valid) return errorFor(result);
  }
  return undefined;
}

async function checkAgain(first: Run, saved: Set<unknown>, store: Store): Promise<Result> {
  const run = runLike(first, store);
  const moved = new Map<Frame, Frame>();
  const isSaved = (frame: Frame | undefined): boolean =>
    frame !== undefined && (saved.has(frame.data) || isSaved(frame.parent));
  const steps = new Map<unknown, DeferredWork['step']>();

  const work = (first.peek(deferredFrames) ?? [])
    .filter(({ frame }) => isSaved(frame))
    .map(({ frame }) => ({
      frame: moveTo(run, frame, moved),
      step: getOrCreate(steps, frame.shape, () => uniquenessOf(frame)),
    }));
  const outcome = runTogether(run, work);
  return outcome instanceof Pending ? drive(run, outcome) : resultOf(run, outcome);
}

function uniquenessOf({ shape }: Frame): DeferredWork['step'] {
  const fieldSteps = shape!.fields.map((field): DeferredWork['step'] | undefined => {
    const step = uniques(5, shape!, field);
    return step && ((_, frame) => step(getOwn(frame.data, field.property), frame, field.key));
  });
  return allOf([...fieldSteps, uniques(5, shape!)]) ?? ((data) => data);
}

/** For an index that no rule mirrors, or a row that this transaction cannot see: finds the row by the index's columns. */
export async function blameByIndex(
  { model, properties }: Violation,
  written: Draft[],
  store: Store,
): Promise<Error | undefined> {
  if (!model || !properties) return undefined;
  const suspects = written.filter((draft) => properties.some((name) => draft.values[name] !== undefined));
  const culprit = suspects.length > 1 ? await findCulprit(model, properties, suspects, store) : suspects.at(0);
  if (!culprit) return undefined;

  // The row is there, and the caller cannot see it.
  if (culprit.createdBy) return refusalOf(culprit.frame, store, 'does_not_exist', culprit.createdBy);
  const shape = culprit.frame.shape!;
  // A value that only the server chose is no fault of a field.
  const fields = shape.fields.filter(
    ({ readsInput, source }) => readsInput && properties.includes(source) && !Object.hasOwn(culprit.extra, source),
  );
  const field = properties.length === 1 ? fields.at(0) : undefined;
  const rule = (field ? field.uniques : shape.together).find(({ parts }) =>
    parts.every(({ column }) => properties.includes(column)),
  );
  return refusalOf(
    culprit.frame,
    store,
    rule ? takenProblem(shape, rule) : takenUnder(fields.map(({ key }) => key)),
    field,
  );
}

async function findCulprit(
  model: Model,
  properties: string[],
  suspects: Draft[],
  store: Store,
): Promise<Draft | undefined> {
  const { primaryKey } = store.describe(model);
  const keyed = suspects
    .map((draft) => ({ draft, values: properties.map((name) => draft.values[name] ?? getPath(draft.instance, name)) }))
    .filter(({ values }) => values.every((value) => value !== null && value !== undefined));
  const keys = keyed.map(({ values }) => Object.fromEntries(properties.map((name, index) => [name, values[index]])));
  const matches = keys.length > 0 ? await store.find({ model, keys, ignoreCase: [], purpose: 'unique' }) : [];

  const seen = new Set<string>();
  return keyed.find(({ draft, values }, index) => {
    const { rows, identity = identityOf(values) } = matches[index];
    const own = draft.instance && rowIdentity(draft.instance, primaryKey);
    const isRepeat = seen.has(identity);
    seen.add(identity);
    return isRepeat || rows.some((row) => rowIdentity(row, primaryKey) !== own);
  })?.draft;
}
