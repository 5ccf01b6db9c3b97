import type { Store } from '../../core/contracts/store';
import { copiesOf, returned, type Copies } from '../../core/engine/returned-data';
import { originOf } from '../../core/engine/validated-rows';
import { ValidationError } from '../../core/errors/validation-error';
import { toList } from '../../core/support/objects';
import { SAVE_STEPS, type SaveSteps } from '../../data/save/attempt';
import { carryEdits, restoreInput } from '../../data/save/edits';
import { Answer } from '../answer';
import type { Body } from '../request';
import type { Resource } from '../resource';
import { extrasFor } from './extras';
import { claimsOnParents, guardedWrite, lostRow, refusalForIssues } from './guarded';
import { validateChange } from './validation';

const BAD_REFERENCE = 'Something that this refers to does not exist, or is still needed.';

/** A request's body, validated and not yet saved. */
export interface Change {
  readonly resource: Resource;
  readonly answer: Answer;
  /** What an override's `@Body()` gets, and may change. */
  readonly data: object;
  /** Validates the body again, against the rows as they are now. The override's changes are kept. */
  renew(): Promise<object>;
}

/** Finds the rows to update, if any, and validates the body. */
export async function prepareChange(resource: Resource): Promise<Change> {
  const answer = await Answer.for(resource);
  let body: Promise<Body> | undefined;
  const readBody = (): Promise<Body> => (body ??= resource.body());
  const data = await validateChange(resource, readBody, false).catch((error: unknown) => {
    throw (error instanceof ValidationError && isStale(error) && refusalForIssues(error)) || error;
  });

  const known = originOf(toList(data)[0])?.run.peek(returned);
  const copies: Copies = copiesOf(data, resource.environment.shapes);
  const renew = async (): Promise<object> => {
    restoreInput(known?.input);
    const fresh = await validateChange(resource, readBody, true);
    carryEdits(copies, [[data, fresh]]);
    return fresh;
  };
  return { resource, answer, data, renew };
}

function isStale({ issues }: ValidationError): boolean {
  return issues.some(({ code }) => code === 'stale');
}

/** Creates or updates what the body says, and gives the answer. */
export function applyChange(change: Change): Promise<unknown> {
  const { resource, answer } = change;
  return guardedWrite(resource, BAD_REFERENCE, async (isRetry) => {
    const data = isRetry ? await change.renew() : change.data;
    const { extras, readsRows } = await extrasFor(resource, data);
    // Where it can be, the answer is written before the commit, so that a request whose answer fails has changed nothing.
    const isWrittenWithin = await answer.resolveScopes();
    let finish = (): Promise<unknown> => answer.write([]);
    const beforeCommit = async (rows: object[], store: Store): Promise<void> => {
      const objects = Array.isArray(data) ? rows : rows[0];
      finish = isWrittenWithin ? await answer.prepare(objects, store) : () => answer.write(objects);
    };

    const steps: SaveSteps = {
      isRetry,
      extras,
      claims: claimsOnParents(resource),
      watchesRoots: resource.hooks.authorize !== undefined,
      watchesData: readsRows,
      lostRoot: (row) => lostRow(resource, row),
      beforeCommit,
    };
    const options = { store: resource.store, [SAVE_STEPS]: steps };
    await resource.validator.save(data, options);
    return finish();
  });
}
