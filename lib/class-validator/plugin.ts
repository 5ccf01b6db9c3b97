import type { ValidatorPlugin } from '../core/contracts/plugin';
import type { ClassPlugin } from '../core/plan/plugin';
import { bindClaimed } from './bind';
import { claims } from './declaration';
import { differenceFrom, readOptions, type ClassValidatorOptions, type Options } from './options';
import { checkClassValidator } from './peer';

const PARAMETER_CASTS = new Map<unknown, (value: unknown) => unknown>([
  [Number, Number],
  [String, String],
  [Boolean, (value) => value === true || value === 'true'],
]);

/**
 * Makes the plug-in that runs the decorators of class-validator and class-transformer as a `ValidationPipe` with these
 * options would, and lets them share a class with fieldwise's own. Unlike in Nest, `whitelist` is on by default.
 *
 * @example
 * ```ts
 * const validator = new Validator({ plugins: [classValidator({ forbidNonWhitelisted: true })] });
 * ```
 */
export function classValidator(options: ClassValidatorOptions = {}): ValidatorPlugin {
  checkClassValidator('class-validator');
  return pluginWith(readOptions(options));
}

export function pluginWith(options: Options): ClassPlugin {
  return {
    name: 'class-validator',
    claims,
    bind: (dto, bindClass) => bindClaimed(dto, bindClass, options),
    parameterCast(type) {
      const cast = options.transform ? PARAMETER_CASTS.get(type) : undefined;
      return cast && ((value) => (value === undefined ? value : cast(value)));
    },
    differenceFrom: (pipe) => differenceFrom(options, pipe),
  };
}
