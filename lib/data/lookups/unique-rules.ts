import type { UniqueOptions, UniqueTogetherOptions } from '../../core/contracts/declarations';
import { uniqueStep } from './unique';
import { DefinitionError } from '../../core/errors/definition-error';
import { badFlags, firstMistake, unknownOption } from '../../core/metadata/mistakes';
import { decorateClass, decorateProperty, type DtoDecorator } from '../../core/metadata/registry';
import type { Class } from '../../core/support/objects';
import type { MakesUniqueStep } from '../../core/engine/phases';

/** A legacy and standard decorator for any property. */
export interface UniqueDecorator {
  /** As a legacy decorator. */
  (target: object, key: string | symbol): void;
  /** As a standard decorator. */
  (value: undefined, context: ClassFieldDecoratorContext): void;
}

const SHARED_OPTIONS = ['model', 'lookup', 'caseInsensitive', 'scope', 'defer', 'message'];

function mistakeIn(decorator: string, options: UniqueOptions, ownOptions: string[]): string | undefined {
  return firstMistake(
    unknownOption(decorator, options, [...SHARED_OPTIONS, ...ownOptions]),
    badFlags(options, ['caseInsensitive', 'defer']),
    options.model !== undefined && options.lookup && `${decorator} has both model and lookup. Keep one.`,
    'model' in options &&
      options.model === undefined &&
      `the model of ${decorator} is undefined. Check for a circular import.`,
    options.lookup !== undefined && typeof options.lookup !== 'function' && 'lookup must be a function.',
    options.scope !== undefined && typeof options.scope !== 'function' && 'scope must be a function of info.',
  );
}

export function uniqueRule(options: UniqueOptions): UniqueOptions & MakesUniqueStep {
  return { ...options, makeStep: uniqueStep };
}

/**
 * Refuses a value that another row has, or that an earlier row of the input has. It asks the class's model by default,
 * with one query for many rows. On an update, the row does not collide with itself.
 *
 * @example
 * ```ts
 * declare class User {}
 * class SignUp {
 *   @Unique({ model: User, caseInsensitive: true }) @EmailField() email!: string;
 * }
 * ```
 */
export function Unique<Value = string>(options: UniqueOptions<Value> = {}): UniqueDecorator {
  return (target: unknown, keyOrContext: unknown): void =>
    decorateProperty(target, keyOrContext, ({ uniques }) => {
      uniques.unshift(uniqueRule(options));
      return mistakeIn('@Unique', options, ['column']);
    });
}

/**
 * Like `@Unique`, for a combination of properties. A `lookup` gets and returns lists of their values.
 *
 * @example
 * ```ts
 * declare class Seat {}
 * @UniqueTogether(['row', 'number'], { model: Seat })
 * class SeatDto {
 *   @CharField() row!: string;
 *   @IntegerField() number!: number;
 * }
 * ```
 */
export function UniqueTogether<Value extends unknown[] = unknown[]>(
  properties: readonly string[],
  options: UniqueTogetherOptions<Value> = {},
): DtoDecorator {
  return (target: Class, context?: unknown): void => {
    const record = decorateClass('UniqueTogether', target, context);
    const mistake = firstMistake(
      !(Array.isArray(properties) && properties.length > 0) && '@UniqueTogether needs a list of properties first.',
      mistakeIn('@UniqueTogether', options, []),
    );
    if (mistake) throw new DefinitionError(`${target.name}: ${mistake}`);
    record.together.unshift({ ...uniqueRule(options), properties });
  };
}
