import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { HttpAdapterHost } from '@nestjs/core';
import { throwError } from 'rxjs';
import { ValidationError } from '../index';
import type { FieldwiseOptions } from './options';
import { toEnvelope, toGraphQlError, toHttpException } from './transports';

/** For a `ValidationError` from a guard or a middleware. In GraphQL it also keeps Nest from logging bad input as a fault. */
export class ValidationErrorFilter implements ExceptionFilter {
  constructor(
    private readonly options: FieldwiseOptions,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  catch(error: ValidationError, host: ArgumentsHost): unknown {
    switch (host.getType<string>()) {
      case 'http': {
        const exception = toHttpException(error, this.options);
        const response: unknown = host.switchToHttp().getResponse();
        return void this.adapterHost.httpAdapter.reply(response, exception.getResponse(), exception.getStatus());
      }
      case 'graphql':
        return toGraphQlError(error, this.options);
      case 'rpc':
        return throwError(() => toEnvelope(error, this.options));
      default:
        throw error;
    }
  }
}
Catch(ValidationError)(ValidationErrorFilter);
