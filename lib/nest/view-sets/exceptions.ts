import { Refusal } from '../../resources/index';
import { httpException } from '../request';
import { currentRequest } from '../state';

/** Express's response and Fastify's reply both have this method. */
interface HasHeaders {
  header?(name: string, value: string): unknown;
}

/** Throws a view set's refusal as Nest's own exception for its status, and any other error as it is. */
export function throwAsHttp(error: unknown): never {
  if (!(error instanceof Refusal)) throw error;
  const { status, detail, cause, retryAfter } = error;
  const response = currentRequest.getStore()?.response as HasHeaders | undefined;
  if (retryAfter !== undefined) response?.header?.('Retry-After', String(retryAfter));
  throw httpException(status, { detail }, cause);
}
