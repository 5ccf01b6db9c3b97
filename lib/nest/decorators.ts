import {
  applyDecorators,
  SetMetadata,
  StreamableFile,
  UseInterceptors,
  UsePipes,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { concatMap, type Observable } from 'rxjs';
import { serialize } from '../index';
import {
  BODY_OPTIONS,
  RESPONSE_OPTIONS,
  type DtoClass,
  type HttpRequest,
  type ResponseOptions,
  type SerializeWithOptions,
  type ValidateBodyOptions,
} from './options';
import { FieldwisePipe } from './parameters/pipe';
import { callOptionsOf, RequestInterceptor } from './request';
import { responseOptionsOf } from './routes';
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
  const response = { ...options, dto };
  return applyDecorators(
    SetMetadata(RESPONSE_OPTIONS, response),
    UseInterceptors(new RequestInterceptor(), new SerializeInterceptor(response)),
  );
}

class SerializeInterceptor implements NestInterceptor {
  constructor(private readonly response: ResponseOptions) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    // A route's own class wins over its controller's, and the actions of a view set write their answers themselves.
    if (responseOptionsOf(context.getHandler(), context.getClass()) !== this.response) return next.handle();
    const state = currentRequest.getStore();
    return next.handle().pipe(concatMap((result: unknown) => this.write(result, state)));
  }

  private async write(result: unknown, state: RequestState | undefined): Promise<unknown> {
    if (result === undefined || result === null || result instanceof StreamableFile) return result;
    const { dto, ...given } = this.response;
    const options = { ...given, many: Array.isArray(result), context: state && (await callOptionsOf(state)).context };
    if (!state?.runtime) return serialize(dto, result, options);

    const { validator, options: settings } = state.runtime;
    const { model } = settings.store?.load ? validator.describe(dto) : { model: undefined };
    const entities = typeof model === 'function' ? [result].flat().filter((row) => row instanceof model) : [];
    if (entities.length > 0) await validator.loadRelations(dto, entities, options);
    return validator.serialize(dto, result, options);
  }
}
