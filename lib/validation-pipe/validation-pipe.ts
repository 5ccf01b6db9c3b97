import {
  Injectable,
  Optional,
  ValidationPipe as NestValidationPipe,
  type ArgumentMetadata,
  type ValidationError,
  type ValidationPipeOptions,
} from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validate, type ValidatorOptions } from 'class-validator';
import {
  checkClassValidator,
  environmentFor,
  NOT_BUILT,
  OwnRules,
  quickBuildOf,
  reachOf,
  TreeWalk,
} from '../class-validator/pipe';
import { DefinitionError } from '../index';
import { fieldwisePipes } from '../nest/state';
import { withNamedMessages } from './messages';
import { overrides, preparesItsOwnWay, type PipeMembers } from './nest-pipe';
import { callOf, checkBuilt, checkWithOwnRules, ownRulesOf, warnOnce } from './transform';

/** The types that Nest does not validate. */
const BUILT_IN_TYPES = new Set<unknown>([String, Boolean, Number, Array, Object, Buffer, Date]);

/** The pipes that were given another class-validator or class-transformer than the one that fieldwise has loaded. */
const withOtherPackages = new WeakSet<object>();

/**
 * Nest's `ValidationPipe`, many times faster, with the same options, defaults, data and exceptions. It also runs
 * `@Unique`, `@ValidateWith` and fields on the classes that it sees, and adds their errors to class-validator's.
 * Those get the store and the context of `FieldwiseModule`, or without it the settings of `configure`.
 *
 * @example
 * ```ts
 * import type { INestApplication } from '@nestjs/common';
 * import { ValidationPipe } from 'fieldwise/validation-pipe';
 *
 * declare const app: INestApplication;
 * app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }));
 * ```
 */
@Injectable()
export class ValidationPipe extends NestValidationPipe {
  /** Takes the options of Nest's pipe. As there, `whitelist` and `transform` are off by default. */
  constructor(@Optional() options?: ValidationPipeOptions) {
    super(options);
    checkClassValidator('validation-pipe');
    if (hasOtherPackages(this, options ?? {})) withOtherPackages.add(this);
  }

  /** Validates one argument of a handler. Gives what the handler gets, or rejects with what `exceptionFactory` makes. */
  override transform(value: unknown, given: ArgumentMetadata): ReturnType<NestValidationPipe['transform']> {
    return transformIn(this as unknown as PipeMembers, value, given, () => super.transform(value, given));
  }

  /** Gives the errors of an instance, as class-validator's `validate` does, with those of fieldwise's decorators. */
  protected override validate(
    object: object,
    options: ValidatorOptions = {},
  ): Promise<ValidationError[]> | ValidationError[] {
    if (withOtherPackages.has(this)) return super.validate(object, options);
    const rules = ownRulesOf.get(object);
    if (rules) return rules.check(object, options);
    const pipe = this as unknown as PipeMembers;
    return new TreeWalk(options, async (own) => OwnRules.checkInPlace(own, options, await callOf(pipe))).errorsOf(
      object,
    );
  }

  /** Lists the messages of the default answer. One of fieldwise's gets its property before it, as in `email: …`. */
  protected override flattenValidationErrors(errors: ValidationError[]): string[] {
    return super.flattenValidationErrors(withNamedMessages(errors));
  }
}

fieldwisePipes.add(ValidationPipe.prototype);

function hasOtherPackages(pipe: object, { validatorPackage, transformerPackage }: ValidationPipeOptions): boolean {
  return (
    overrides(pipe, 'loadValidator') ||
    overrides(pipe, 'loadTransformer') ||
    Boolean(validatorPackage && Reflect.get(validatorPackage, 'validate') !== validate) ||
    Boolean(transformerPackage && Reflect.get(transformerPackage, 'plainToInstance') !== plainToInstance)
  );
}

/** Chooses among the engine, the quick builder and Nest's own `transform`, before any code of the application has run. */
async function transformIn(
  pipe: PipeMembers,
  value: unknown,
  given: ArgumentMetadata,
  handOver: () => Promise<unknown>,
): Promise<unknown> {
  const metadata = pipe.expectedType ? { ...given, metatype: pipe.expectedType } : given;
  const dto = metadata.metatype;
  if (typeof dto !== 'function' || !dto.prototype || BUILT_IN_TYPES.has(dto)) return handOver();

  const { hasOwnRules, warnings } = reachOf(dto);
  const isOrdinary = !hasOwnRules && !withOtherPackages.has(pipe) && !preparesItsOwnWay(pipe);
  const build = isOrdinary && quickBuildOf(dto, value, pipe.transformOptions, environmentFor().compile);
  warnings.forEach(warnOnce);
  if (!build && !hasOwnRules) return handOver();
  if (!pipe.toValidate(metadata)) return pipe.isTransformEnabled ? pipe.transformPrimitive(value, metadata) : value;

  if (build) {
    const instance = build(value as object);
    return instance === NOT_BUILT ? handOver() : checkBuilt(pipe, value, instance);
  }
  if (withOtherPackages.has(pipe)) {
    throw new DefinitionError(
      `${dto.name} has decorators of fieldwise, which run only with the installed class-validator and class-transformer. Take validatorPackage and transformerPackage from the ValidationPipe.`,
    );
  }
  return checkWithOwnRules(pipe, value, dto, metadata);
}
