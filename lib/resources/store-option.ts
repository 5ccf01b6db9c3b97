import type { Store } from '../core/contracts/store';
import { DefinitionError } from '../core/errors/definition-error';
import { environmentOf } from '../validator';
import type { ViewSetSettings } from './options';
import type { Host } from './request';

/** What a view set needs of a store, beyond what validation does. */
export const STORE_METHODS = ['list', 'count', 'remove', 'transaction'] as const;

function refuseOutsideRequest(): never {
  throw new DefinitionError('This view set has no store outside a request.');
}

/** Stands in where there is no store yet. Like one that has not connected, it describes no model. */
const NO_STORE: Store = { describe: refuseOutsideRequest, find: refuseOutsideRequest };

export function isChosenPerRequest({ validator }: Host, { store }: ViewSetSettings): boolean {
  return typeof (store ?? environmentOf(validator).storeOption) === 'function';
}

/** The store that start-up checks and Swagger may ask. A function is never called without a request. */
export function fixedStoreOf({ validator }: Host, { store }: ViewSetSettings): Store {
  return typeof store === 'function' ? NO_STORE : (store ?? environmentOf(validator).store ?? NO_STORE);
}
