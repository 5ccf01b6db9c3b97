import type { MetaOptions } from '../contracts/declarations';
import { DefinitionError } from '../errors/definition-error';
import { mergeMeta } from '../metadata/inheritance';
import { badFlags, badNames, badPolicy, firstMistake, unknownOption } from '../metadata/mistakes';
import { decorateClass } from '../metadata/registry';
import type { Class } from '../support/objects';

/** A legacy and standard decorator for a class. */
export type DtoDecorator = (target: Class, context?: ClassDecoratorContext) => void;

/** Options of a whole class. A subclass inherits them, and may override each. */
export function Meta(options: MetaOptions): DtoDecorator {
  return (target, context) => {
    const record = decorateClass('Meta', target, context);
    const mistake = firstMistake(
      unknownOption('@Meta', options, ['model', 'unknown', 'naming', 'deferStoreChecks', 'actions']),
      badPolicy(options),
      badFlags(options, ['deferStoreChecks']),
      'model' in options &&
        options.model === undefined &&
        'the model of @Meta is undefined. Check for a circular import.',
      ...Object.entries(options.actions ?? {}).map(
        ([action, shape]) =>
          unknownOption(`the action "${action}"`, shape, ['fields', 'exclude', 'readOnly']) ??
          firstMistake(
            ...Object.entries(shape).map(([option, names]) => badNames(`${option} of the action "${action}"`, names)),
          ),
      ),
    );
    if (mistake) throw new DefinitionError(`${target.name}: ${mistake}`);
    record.meta = mergeMeta(record.meta, options);
  };
}
