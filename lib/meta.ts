import type { MetaOptions } from './core/contracts/declarations';
import { DefinitionError } from './core/errors/definition-error';
import { mergeMeta } from './core/metadata/inheritance';
import { badFlags, badNames, badPolicy, firstMistake, unknownOption } from './core/metadata/mistakes';
import { decorateClass, type DtoDecorator } from './core/metadata/registry';
import { withStoredRows } from './data/lookups/counterparts';

/**
 * Sets the options of a whole class. A subclass inherits them, and may override each.
 *
 * @example
 * ```ts
 * @Meta({ unknown: 'reject', actions: { list: { exclude: ['body'] } } })
 * class ArticleDto {
 *   @CharField() title!: string;
 *   @CharField() body!: string;
 * }
 * ```
 */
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
    record.meta = mergeMeta(record.meta, options.model ? withStoredRows(options) : options);
  };
}
