import { checkOnce } from './checks';
import type { ActionInfo } from './options';
import type { ResourceRequest } from './request';
import { Resource } from './resource';

/**
 * Chooses the store and the class for a request, and resolves its scopes and parents. `ownAction` is that of a route of
 * the user's own, which only fetches a row and so needs no class.
 */
export async function openResource(route: ActionInfo, request: ResourceRequest, ownAction?: string): Promise<Resource> {
  const resource = new Resource(route, request, ownAction ?? route.action);
  checkOnce(route, request.host, resource.store);
  if (ownAction === undefined) await resource.chooseClass();
  await resource.readScopes();
  return resource;
}
