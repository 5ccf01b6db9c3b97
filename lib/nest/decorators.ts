import { applyDecorators, SetMetadata, UseInterceptors, UsePipes } from '@nestjs/common';
import { RequestInterceptor } from './binding/request-scope';
import { checkBodyOptions, checkResponseOptions } from './checks/options';
import {
  BODY_OPTIONS,
  RESPONSE_OPTIONS,
  type DtoClass,
  type HttpRequest,
  type SerializeWithOptions,
  type ValidateBodyOptions,
} from './options';
import { FieldwisePipe } from './parameters/pipe';
import { SerializeInterceptor } from './response';

/**
 * Sets how this route's `@Body()`, payload or GraphQL input is validated. Without it, the body is one whole, new object
 * of the parameter's class. `false` says that the body is meant not to be validated.
 *
 * @example
 * ```ts
 * class NoteDto {
 *   @CharField() text!: string;
 * }
 *
 * @Controller('notes')
 * class Notes {
 *   @Post('import')
 *   @ValidateBody({ type: NoteDto, maxLength: 100 })
 *   import(@Body() notes: NoteDto[]) {
 *     return { imported: notes.length };
 *   }
 * }
 * ```
 */
export function ValidateBody<Request = HttpRequest>(
  options: ValidateBodyOptions<Request> | false = {},
): MethodDecorator {
  checkBodyOptions(options);
  // With its own interceptor and pipe it works without the module. Beside the module's, they do nothing.
  return applyDecorators(
    SetMetadata(BODY_OPTIONS, options),
    noteOnClass(BODY_OPTIONS),
    UseInterceptors(new RequestInterceptor()),
    UsePipes(new FieldwisePipe()),
  );
}

/**
 * Writes what a route returns, one object or a list, through a class, so that only its fields reach the client. It
 * loads the relations and counts that the class needs. On a controller, it covers every route.
 *
 * @example
 * ```ts
 * class UserDto {
 *   @CharField() name!: string;
 * }
 *
 * @Controller('me')
 * class Me {
 *   @Get()
 *   @SerializeWith(UserDto)
 *   find() {
 *     return { name: 'Ann', passwordHash: 'never sent' };
 *   }
 * }
 * ```
 */
export function SerializeWith(dto: DtoClass, options: SerializeWithOptions = {}): MethodDecorator & ClassDecorator {
  checkResponseOptions(dto, options);
  const response = { ...options, dto };
  return applyDecorators(
    SetMetadata(RESPONSE_OPTIONS, response),
    noteOnClass(RESPONSE_OPTIONS),
    UseInterceptors(new RequestInterceptor(), new SerializeInterceptor(response)),
  );
}

/** Nest keeps a route's metadata on its function. This note survives a decorator that replaces the function. */
function noteOnClass(key: string): MethodDecorator {
  return (prototype, name: string | symbol | undefined) => {
    if (name !== undefined) Reflect.defineMetadata(key, true, prototype, name);
  };
}
