import { removalReachesHiddenRow } from '../../data/scopes/cascade';
import { conflict } from '../refusal';
import type { Resource } from '../resource';
import { rowsToDestroy } from './bulk';

const STILL_NEEDED = 'Other objects still refer to this one.';

/** Deletes the row that the path names, or those of `?ids=`: all of them, or none. */
export async function destroy(resource: Resource): Promise<void> {
  const { model, route, scopes } = resource;
  const rows = route.isBulk ? await rowsToDestroy(resource) : [await resource.find()];
  const removing = resource.store.transaction(async (store) => {
    if (await removalReachesHiddenRow(store, scopes, model, rows)) throw conflict(STILL_NEEDED);
    await store.remove!(model, rows);
  });
  await resource.asConflict(removing, STILL_NEEDED);
}
