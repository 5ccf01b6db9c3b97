import type { Model, Store, Violation } from '../contracts/store';
import { deferredFrames, runTogether, type DeferredWork } from '../engine/steps/deferred';
import { drive, resultOf, type Result } from '../engine/execute';
import { Frame } from '../engine/frame';
import { uniques } from '../engine/phases';
import { addIssue, report } from '../engine/report';
import { Run } from '../engine/run';
import { allOf } from '../engine/steps/compose';
import { takenProblem, takenUnder } from '../engine/lookups/unique';
import { problem } from '../errors/problem';
import { errorFor, type ValidationError } from '../errors/validation-error';
import { rowIdentity } from '../plan/keys';
import { getOrCreate, getOwn, getPath } from '../support/objects';
import { Pending } from '../support/signal';
import { identityOf } from '../support/values';
import type { Draft } from './draft';

/** The error for a row that has been deleted, or has left its parent, since it was validated. */
export function missingRow(frame: Frame, store: Store): ValidationError {
  const run = runLike(frame.run, store);
  report(moveTo(run, frame), undefined, problem('does_not_exist'));
  return errorFor(resultOf(run, undefined));
}

/** The error for a write that the database refused, if the input is to blame. After a lost race, that of the check. */
export async function explainViolation(
  violation: Violation,
  roots: Frame[],
  drafts: Draft[],
  store: Store,
): Promise<ValidationError | undefined> {
  if (violation.kind === 'reference') return undefined;
  if (violation.kind === 'value') {
    const run = runLike(roots[0].run, store);
    addIssue(run, [run.environment.wholeKey], problem('overflow'));
    return errorFor(resultOf(run, undefined));
  }
  for (const run of new Set(roots.map((root) => root.run))) {
    const result = await checkAgain(run, new Set(roots.map((root) => root.data)), store);
    if (!result.valid) return errorFor(result);
  }
  const result = await blameByIndex(violation, drafts, store);
  return result?.valid === false ? errorFor(result) : undefined;
}

/** A copy of a frame and its ancestors that belongs to another run, and has checked nothing yet. */
function moveTo(run: Run, frame: Frame, moved = new Map<Frame, Frame>()): Frame {
  return getOrCreate(moved, frame, () => {
    const { parent, key, shape, input, instance, mode, data, notes } = frame;
    const copy = new Frame(run, parent && moveTo(run, parent, moved), key, shape, input, instance, mode, data);
    copy.notes = notes && { ...notes, checked: undefined };
    return copy;
  });
}

function runLike({ environment, options }: Run, store: Store): Run {
  return new Run(environment, { ...options, store, trace: undefined }, false);
}

/** Asks the class's own rules again, which gives their very messages and paths. */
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
async function blameByIndex(
  { model, properties }: Violation,
  drafts: Draft[],
  store: Store,
): Promise<Result | undefined> {
  if (!model || !properties) return undefined;
  const suspects = drafts.filter(
    (draft) => draft.model === model && properties.some((name) => draft.values[name] !== undefined),
  );
  const culprit =
    suspects.length > 1 ? ((await findCulprit(model, properties, suspects, store)) ?? suspects[0]) : suspects.at(0);
  if (!culprit) return undefined;

  const run = runLike(culprit.frame.run, store);
  const frame = moveTo(run, culprit.frame);
  const shape = frame.shape!;
  const fields = shape.fields.filter((field) => field.readsInput && properties.includes(field.source));
  // A value that only the server chose is no fault of the input.
  if (properties.every((name) => Object.hasOwn(culprit.extra, name))) return undefined;

  const field = properties.length === 1 ? fields.at(0) : undefined;
  const rule = (field ? field.uniques : shape.together).find(({ parts }) =>
    parts.every(({ column }) => properties.includes(column)),
  );
  report(frame, field?.key, rule ? takenProblem(shape, rule) : takenUnder(fields.map(({ key }) => key)), field);
  return resultOf(run, undefined);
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
