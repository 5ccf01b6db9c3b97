import { confirmClaims, resolveScopesOf, yieldToWaitingWriters, type Claim } from '../../data/save/claims';
import { modelsReachedByRemoval, removalReachesHiddenRow } from '../../data/scopes/cascade';
import { conflict } from '../refusal';
import type { Resource } from '../resource';
import { rowsToDestroy } from './bulk';
import { authorized, claimsOnParents, guardedWrite, lostRow } from './guarded';

const STILL_NEEDED = 'Other objects still refer to this one.';

/** Deletes the row that the path names, or those of `?ids=`: all of them, or none. */
export function destroy(resource: Resource): Promise<void> {
  const { model, route, scopes, store, environment } = resource;
  return guardedWrite(resource, STILL_NEEDED, async (isRetry) => {
    const fetched = route.isBulk ? await rowsToDestroy(resource) : [await resource.fetch()];
    const rows = await authorized(resource, fetched, isRetry);
    const claims = [...rows.map((row) => claimOn(resource, row)), ...claimsOnParents(resource)];
    const hasScopes = environment.scopes.length > 0;
    if (hasScopes) await scopes.resolve(modelsReachedByRemoval(store, model));
    await resolveScopesOf(store, claims);
    if (!isRetry) yieldToWaitingWriters(store, claims);

    await store.transaction(async (transaction) => {
      await confirmClaims(transaction, claims, isRetry);
      if (hasScopes && (await removalReachesHiddenRow(transaction, scopes, model, rows))) throw conflict(STILL_NEEDED);
      await transaction.remove!(model, rows);
    });
  });
}

function claimOn(resource: Resource, row: object): Claim {
  const { model, scope, scopes, hooks, attributes } = resource;
  const isWatched = hooks.authorize !== undefined;
  return {
    model,
    row,
    purpose: 'delete',
    restriction: scope,
    liveOnly: true,
    isWatched,
    isRead: isWatched,
    viewer: { scopes, shape: attributes.shape },
    refusal: () => lostRow(resource, row),
  };
}
