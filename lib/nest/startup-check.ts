import { ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import type { Validator } from '../index';
import type { DtoClass } from './options';
import { FieldwisePipe } from './parameters/pipe';
import { pipesOf, wholeBodyOf, type Route } from './routes';

/** Says why nothing would validate a route's body, if that is so. */
export function unvalidatedBody(route: Route, validator: Validator, globalPipes: unknown[]): string | undefined {
  const body = wholeBodyOf(route);
  const { name, bodyOptions } = route;
  if (!body && bodyOptions) return `${name} has @ValidateBody but no @Body() parameter for it to validate. Add one.`;
  if (!body || bodyOptions === false || body.schema) return undefined;
  if (body.pipes.some(isForeignPipe)) return undefined;

  const type = bodyOptions?.type ?? body.type;
  const advice = 'or add @ValidateBody(false) if that is meant.';
  if (hasClassValidatorRules(type) && [...globalPipes, ...pipesOf(route)].some(isForeignPipe)) return undefined;
  if (isForeignMappedType(type))
    return `${name}: its body's class comes from Nest's mapped types, which drop the fields. Use those of fieldwise, ${advice}`;
  if (validator.isDto(type)) return undefined;
  if (type === Array)
    return `${name}: nothing validates its body, a list. Add @ValidateBody({ type: Dto, many: true }), ${advice}`;
  const what = typeof type === 'function' && type !== Object ? `${type.name} has no fields` : 'its type is no class';
  return `${name}: nothing validates its body, since ${what}. Use a DTO class or @ValidateBody({ type: Dto }), ${advice}`;
}

function isForeignPipe(pipe: unknown): boolean {
  return pipe !== FieldwisePipe && !(pipe instanceof FieldwisePipe);
}

function isForeignMappedType(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  return (
    /^(?:Partial|Pick|Omit|Intersection)(?:Type)?Class$/.test(type.name) ||
    isForeignMappedType(Object.getPrototypeOf(type))
  );
}

/** class-validator keeps its rules in a global, which spares us loading it. */
function hasClassValidatorRules(type: unknown): boolean {
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: {
      getTargetValidationMetadatas(
        type: DtoClass,
        schema: string,
        always: boolean,
        strictGroups: boolean,
      ): { type: string }[];
    };
  };
  if (typeof type !== 'function' || !storage) return false;
  // Nest's PartialType adds @IsOptional, which checks nothing.
  return storage
    .getTargetValidationMetadatas(type as DtoClass, '', true, false)
    .some((rule) => rule.type !== 'conditionalValidation');
}

/** Makes Nest's `ValidationPipe` pass our DTOs by. It would copy them, and under `whitelist` empty them. */
export function exemptDtos(pipes: unknown[], validator: Validator): void {
  for (const pipe of pipes.filter((candidate) => candidate instanceof ValidationPipe)) {
    const hooks = pipe as unknown as { toValidate: (metadata: ArgumentMetadata) => boolean };
    const toValidate = hooks.toValidate.bind(pipe);
    hooks.toValidate = (metadata) =>
      toValidate(metadata) && (!validator.isDto(metadata.metatype) || hasClassValidatorRules(metadata.metatype));
  }
}
