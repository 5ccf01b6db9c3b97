import {
  applyDecorators,
  SetMetadata,
  StreamableFile,
  UseInterceptors,
  UsePipes,
  type CallHandler,
  type NestInterceptor,
} from '@nestjs/common';
import { concatMap, type Observable } from 'rxjs';
import { serialize } from '../index';
import {
  BODY_OPTIONS,
  RESPONSE_OPTIONS,
  type DtoClass,
  type HttpRequest,
  type SerializeWithOptions,
  type ValidateBodyOptions,
} from './options';
import { FieldwisePipe } from './pipe';
import { callOptionsOf, RequestInterceptor } from './request';
import { currentRequest, type RequestState } from './state';

/** Sets how this route's `@Body()` is validated. `false` says that it is meant not to be. */
export function ValidateBody<Request = HttpRequest>(
  options: ValidateBodyOptions<Request> | false = {},
): MethodDecorator {
  // With its own interceptor and pipe it works without the module. Beside the module's, they do nothing.
  return applyDecorators(
    SetMetadata(BODY_OPTIONS, options),
    UseInterceptors(new RequestInterceptor()),
    UsePipes(new FieldwisePipe()),
  );
}

/** Writes what a route returns, one object or a list, through a class. On a controller, it covers every route. */
export function SerializeWith(dto: DtoClass, options: SerializeWithOptions = {}): MethodDecorator & ClassDecorator {
  return applyDecorators(
    SetMetadata(RESPONSE_OPTIONS, { ...options, dto }),
    UseInterceptors(new RequestInterceptor(), new SerializeInterceptor(dto, options)),
  );
}

class SerializeInterceptor implements NestInterceptor {
  constructor(
    private readonly dto: DtoClass,
    private readonly options: SerializeWithOptions,
  ) {}

  intercept(_context: unknown, next: CallHandler): Observable<unknown> {
    const state = currentRequest.getStore();
    return next.handle().pipe(concatMap((result: unknown) => this.write(result, state)));
  }

  private async write(result: unknown, state: RequestState | undefined): Promise<unknown> {
    // A route's own class has had its turn before the controller's.
    if (result === undefined || result === null || result instanceof StreamableFile || state?.isSerialized)
      return result;
    if (state) state.isSerialized = true;
    const options = {
      ...this.options,
      many: Array.isArray(result),
      context: state && (await callOptionsOf(state)).context,
    };
    const validator = state?.runtime?.validator;
    return validator ? validator.serialize(this.dto, result, options) : serialize(this.dto, result, options);
  }
}
