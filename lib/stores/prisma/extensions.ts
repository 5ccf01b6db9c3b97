// What a client's extensions do to the calls of a model.
import type { Row } from '../../core/support/objects';
import { delegateName, isInTransaction, type Client, type Extension, type Operation, type QueryHook } from './client';

export function hasExtensions(client: Client): boolean {
  return client._extensions.head !== undefined;
}

/** The link of the chain that `@prisma/extension-read-replicas` added, unless its replicas have extensions of their own. */
function replicaLinkOf(client: Client): Extension | undefined {
  let link = client._extensions.head;
  while (link && !(link.extension.client?.$primary && link.extension.client.$replica)) link = link.previous;
  return link && (isInTransaction(client) || !hasExtensions(client.$replica!())) ? link : undefined;
}

/** The query extensions that a call passes, outermost first. One that only chooses a replica does not count. */
export function hooksOf(client: Client, model: string | undefined, operation: Operation): QueryHook[] {
  const hooks = client._extensions.getAllQueryCallbacks(model === undefined ? '$none' : delegateName(model), operation);
  const router = hooks.length > 0 && replicaLinkOf(client)?.extension.query?.$allOperations;
  if (!router) return hooks;
  // A read that is sent to a replica never reaches the extensions that were added later.
  const isRouted = operation === 'findMany' && !isInTransaction(client);
  return isRouted ? hooks.slice(0, hooks.indexOf(router)) : hooks.filter((hook) => hook !== router);
}

/** The client whose `findMany` sees the latest writes, where there is one with the same extensions. */
export function primaryOf(client: Client): Client {
  const link = isInTransaction(client) ? undefined : replicaLinkOf(client);
  return link && link === client._extensions.head ? client.$primary!() : client;
}

/** The client for SQL whose answer may lag. A replica would skip the extensions that cover raw queries. */
export function replicaOf(client: Client): Client {
  const isAvailable = !isInTransaction(client) && replicaLinkOf(client) !== undefined;
  return isAvailable && hooksOf(client, undefined, '$queryRawUnsafe').length === 0 ? client.$replica!() : client;
}

export function isReplaced(client: Client, model: string, operation: Operation): boolean {
  return client._extensions.getAllModelExtensions(model)?.[operation] !== undefined;
}

/** Whether an extension would hear of one of these operations. */
export function isIntercepted(client: Client, model: string, ...operations: Operation[]): boolean {
  return operations.some((one) => hooksOf(client, model, one).length > 0 || isReplaced(client, model, one));
}

function computedFieldsOf(client: Client, model: string): Row {
  return client._extensions.getAllComputedFields(model) ?? {};
}

/** Whether rows show a computed field in place of one of these columns. */
export function isMasked(client: Client, model: string, properties: readonly string[]): boolean {
  const computed = computedFieldsOf(client, model);
  return properties.some((property) => Object.hasOwn(computed, property));
}

/** Whether `findMany` may give other rows, or other values, than the table has. */
export function altersRows(client: Client, model: string): boolean {
  return isIntercepted(client, model, 'findMany') || Object.keys(computedFieldsOf(client, model)).length > 0;
}
