import {
  ConflictException,
  ForbiddenException,
  NotFoundException,
  ServiceUnavailableException,
  type ArgumentsHost,
} from '@nestjs/common';
import { Refusal } from '../../resources/index';
import { currentRequest } from '../state';

const EXCEPTIONS = {
  403: ForbiddenException,
  404: NotFoundException,
  409: ConflictException,
  503: ServiceUnavailableException,
};

/** Express's response and Fastify's reply both have this method. */
interface HttpResponse {
  header(name: string, value: string): unknown;
}

/** Throws a view set's refusal as Nest's own exception for its status, and any other error as it is. */
export function throwAsHttp(error: unknown): never {
  if (!(error instanceof Refusal)) throw error;
  const { status, detail, cause, retryAfter } = error;
  if (retryAfter !== undefined) currentResponse()?.header('Retry-After', String(retryAfter));
  throw new EXCEPTIONS[status]({ detail }, { cause });
}

function currentResponse(): HttpResponse | undefined {
  const host = currentRequest.getStore()?.execution as ArgumentsHost | undefined;
  return host?.getType() === 'http' ? host.switchToHttp().getResponse<HttpResponse>() : undefined;
}
