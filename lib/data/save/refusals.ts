import type { RelatedType } from '../../core/contracts/field';
import type { Model, Store, Violation } from '../../core/contracts/store';
import { deferredFrames, runTogether, type DeferredWork } from '../../core/engine/steps/deferred';
import { drive, resultOf, type Result } from '../../core/engine/results';
import { Frame, rowNumbers } from '../../core/engine/frame';
import { uniques } from '../../core/engine/phases';
import { addIssue, quoting, report } from '../../core/engine/report';
import { Run } from '../../core/engine/run';
import { allOf } from '../../core/engine/steps/compose';
import { takenProblem, takenUnder } from '../lookups/unique';
import { DefinitionError } from '../../core/errors/definition-error';
import { problem, type Problem } from '../../core/errors/problem';
import { errorFor, type ValidationError } from '../../core/errors/validation-error';
import { aliasesOf } from '../model/model-info';
import { findWithin, UNRESTRICTED } from '../scopes/restriction';
import { keyAttributeOf, rowIdentity } from '../../core/plan/keys';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, getOwn, getPath, toList } from '../../core/support/objects';
import { Pending } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import type { Draft } from './draft';

/** The error for one row of a save, or for one of its fields. */
export function refusalOf(
  frame: Frame,
  store: Store,
  reason: Parameters<typeof problem>[0] | Problem,
  field?: BoundField,
): ValidationError {
  const run = runLike(frame.run, store);
  const found = typeof reason === 'string' ? problem(reason) : reason;
  const moved = moveTo(run, frame);
  report(moved, field?.key, found.quotesInput ? quoting(found, undefined, moved, field?.key) : found, field);
  return errorFor(resultOf(run, undefined));
}

/** The error for a write that the database refused. After a lost race, it is that of the check. */
export async function explainViolation(
  violation: Violation,
  roots: Frame[],
  drafts: Draft[],
  store: Store,
): Promise<Error> {
  const { kind, model } = violation;
  const written = drafts.filter((draft) => draft.model === model);
  const blamed =
    kind === 'unique'
      ? await blameTakenValue(violation, roots, written, store)
      : kind === 'reference'
        ? await blameMissingRow(drafts, store)
        : kind === 'null' && blameEmptyColumn(violation, written, store);
  if (blamed) return blamed;

  // The database does not say which row of a statement it refused.
  const reason = kind === 'unique' ? 'unique' : kind === 'value' ? 'overflow' : 'invalid.constraint';
  if (written.length === 1) return refusalOf(written[0].frame, store, reason);
  const run = runLike(roots[0].run, store);
  addIssue(run, [run.environment.wholeKey], problem(reason));
  return errorFor(resultOf(run, undefined));
}

async function blameTakenValue(
  violation: Violation,
  roots: Frame[],
  written: Draft[],
  store: Store,
): Promise<Error | undefined> {
  for (const run of new Set(roots.map((root) => root.run))) {
    const result = await checkAgain(run, new Set(roots.map((root) => root.data)), store);
    if (!result.valid) return errorFor(result);
  }
  return blameByIndex(violation, written, store);
}

/** Finds the related field whose row has been deleted since it was validated. */
async function blameMissingRow(drafts: Draft[], store: Store): Promise<Error | undefined> {
  for (const field of new Set(drafts.flatMap(({ relatedFields }) => [...relatedFields.values()]))) {
    const type = (field.child ?? field).type as RelatedType;
    const attribute = keyAttributeOf(type, field.label, store);
    const asked = drafts
      .filter(({ relatedFields }) => [...relatedFields.values()].includes(field))
      .flatMap(({ frame }) =>
        toList(frame.data[field.property] ?? []).map((row) => ({
          frame,
          key: type.keepsKey ? row : getPath(row, attribute),
        })),
      )
      .filter(({ key }) => key !== undefined && key !== null);
    const matches = await findWithin(
      store,
      type.model!,
      UNRESTRICTED,
      asked.map(({ key }) => ({ [attribute]: key })),
    );
    const missing = asked.find((_, index) => matches[index].rows.length === 0);
    if (missing) return refusalOf(missing.frame, store, 'does_not_exist', field);
  }
  return undefined;
}

/** A column that no field can fill is the program's fault, and no input would do better. */
function blameEmptyColumn(
  { properties: [property] = [] }: Violation,
  written: Draft[],
  store: Store,
): Error | undefined {
  if (property === undefined || written.length === 0) return undefined;
  const names = aliasesOf(store.describe(written[0].model!), property);
  const given = ({ values }: Draft): unknown => names.map((name) => values[name]).find((value) => value !== undefined);
  const culprit =
    written.find((draft) => given(draft) === null) ??
    written.find((draft) => !draft.instance && given(draft) === undefined) ??
    written[0];
  const { dto, fields } = culprit.frame.shape!;
  const field = fields.find(
    ({ readsInput, source }) => readsInput && (names.includes(source) || property.startsWith(`${source}.`)),
  );
  if (field) return refusalOf(culprit.frame, store, given(culprit) === null ? 'null' : 'required', field);
  return new DefinitionError(
    `save(${dto.name}): "${property}" may not be null, and nothing gave it a value. Add a field for it, pass it as extra, or give it a default.`,
  );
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

function runLike(first: Run, store: Store): Run {
  const run = new Run(first.environment, { ...first.options, store, trace: undefined }, false);
  Object.assign(run.use(rowNumbers), first.peek(rowNumbers));
  return run;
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
  written: Draft[],
  store: Store,
): Promise<Error | undefined> {
  if (!model || !properties) return undefined;
  const suspects = written.filter((draft) => properties.some((name) => draft.values[name] !== undefined));
  const culprit = suspects.length > 1 ? await findCulprit(model, properties, suspects, store) : suspects.at(0);
  if (!culprit) return undefined;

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
