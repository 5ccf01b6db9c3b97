import type { Info } from '../../contracts/info';
import { problem } from '../../errors/problem';
import type { BoundField, Shape } from '../../plan/shape';
import { getOwn, isThenable, type Row } from '../../support/objects';
import { after, FAILED } from '../../support/signal';
import { PARTIAL, type Frame, type ValueStep } from '../frame';
import { report } from '../report';
import { trace } from './compose';
import { readerOf } from './input';
import { callForValue } from './user-code';

const REQUIRED = problem('required');

/** Thrown to stop a `requiredIf` function when it reads a field that has failed. */
class Undecided extends Error {}

/** Asks for an absent field whose `requiredIf` holds. A failure counts as that field's, so the step passes the data on. */
export function requiredIfStep(shape: Shape, field: BoundField): ValueStep | undefined {
  const { key, property, label, options } = field;
  const { requiredIf } = options;
  if (!requiredIf) return undefined;
  const read = readerOf(shape, field);
  const ask = callForValue(
    `${label}: its requiredIf`,
    (frame, info) => decide(requiredIf, frame as Frame, field, info),
    field,
  );

  return (data, frame) => {
    const { instance, mode, notes } = frame;
    if (read(frame.prepared as Row, frame.readsInstance) !== undefined) return data;
    if (notes?.omitted?.includes(field) || notes?.failedProperties?.includes(property)) return data;
    // Without the stored object, a partial update cannot tell what is missing.
    if (instance === undefined ? mode & PARTIAL : options.createOnly) return data;
    return after(ask(frame, frame, key), (verdict) => {
      const outcome = verdict && verdict !== FAILED ? report(frame, key, REQUIRED, field) : verdict;
      if (trace(1, 'requiredIf', outcome, frame, key) !== FAILED) return data;
      frame.failed = true;
      (frame.note().failedProperties ??= []).push(property);
      return data;
    });
  };
}

/** Runs the condition although fields have failed, so that all errors come in one answer, unless it depends on those. */
function decide(holds: (data: Row, info: Info) => unknown, frame: Frame, field: BoundField, info: Info): unknown {
  const data: Row = info.merged;
  if (frame.mode & PARTIAL && (getOwn(data, field.property) ?? null) !== null) return false;
  for (const failed of frame.notes?.failedProperties ?? []) Object.defineProperty(data, failed, { get: giveUp });
  try {
    const verdict = holds(data, info);
    return isThenable(verdict) ? verdict.then(undefined, falseIfUndecided) : verdict;
  } catch (error) {
    return falseIfUndecided(error);
  }
}

function giveUp(): never {
  throw new Undecided();
}

function falseIfUndecided(error: unknown): false {
  if (error instanceof Undecided) return false;
  throw error;
}
