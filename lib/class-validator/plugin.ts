import type { ValidatorPlugin } from '../core/contracts/plugin';
import type { ClassPlugin } from '../core/plan/plugin';
import { bindClaimed } from './bind';
import { claims } from './declaration';
import { differenceFrom, readOptions, type ClassValidatorOptions } from './options';

const PARAMETER_CASTS = new Map<unknown, (value: unknown) => unknown>([
  [Number, Number],
  [String, String],
  [Boolean, (value) => value === true || value === 'true'],
]);

/** The plug-in that runs the decorators of class-validator and class-transformer, as `ValidationPipe` would. */
export function classValidator(options: ClassValidatorOptions = {}): ValidatorPlugin {
  const settled = readOptions(options);
  const plugin: ClassPlugin = {
    name: 'class-validator',
    claims,
    bind: (dto, bindClass) => bindClaimed(dto, bindClass, settled),
    parameterCast(type) {
      const cast = settled.transform ? PARAMETER_CASTS.get(type) : undefined;
      return cast && ((value) => (value === undefined ? value : cast(value)));
    },
    differenceFrom: (pipe) => differenceFrom(settled, pipe),
  };
  return plugin;
}
