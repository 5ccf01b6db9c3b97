import type { RuleOptions } from '../contracts/declarations';
import type { Rule } from '../contracts/info';
import { DefinitionError } from '../errors/definition-error';
import { badFlags, badNames, firstMistake, unknownOption } from '../metadata/mistakes';
import { decorateClass, decorateProperty, isClassDecoration } from '../metadata/registry';
import type { Class } from '../support/objects';

/** `unknown` if a rule for `Value` can check a property of type `Declared`. Otherwise, a type that says so. */
export type Takes<Value, Declared> = [NonNullable<Declared>] extends [Value]
  ? unknown
  : { 'rule must accept': Declared };

/** A legacy and standard decorator for a class, or a property, whose values are of type `Value`. */
export interface RuleDecorator<Value> {
  /** On a class. */
  (target: Class<Value>, context?: ClassDecoratorContext): void;
  /** On a property, under `experimentalDecorators`. */
  <Target extends object, Key extends string | symbol>(
    target: Target & (Key extends keyof Target ? Takes<Value, Target[Key]> : unknown),
    key: Key,
  ): void;
  /** On a property, under standard decorators. */
  <This, Declared>(
    value: undefined,
    context: ClassFieldDecoratorContext<This, Declared> & Takes<Value, Declared>,
  ): void;
}

/**
 * Adds a rule to a property (phase 1) or to a class (phase 3). Stacked rules run top to bottom. A rule passes by
 * returning `true` or nothing, and fails by returning a message.
 *
 * @example
 * ```ts
 * @ValidateWith((form: Signup) => form.password === form.again || 'The passwords do not match.')
 * class Signup {
 *   @CharField() @ValidateWith((name: string) => name !== 'admin' || 'Choose another name.') name!: string;
 *   @CharField() password!: string;
 *   @CharField() again!: string;
 * }
 * ```
 */
export function ValidateWith<Value = unknown>(rule: Rule<Value>, options: RuleOptions = {}): RuleDecorator<Value> {
  const declaration = { ...options, rule: rule as Rule<never> };
  const mistake = firstMistake(
    typeof rule !== 'function' && '@ValidateWith needs a function or a rule class. Check for a circular import.',
    unknownOption('@ValidateWith', options, ['message', 'code', 'defer', 'requires']),
    badNames('requires', options.requires),
    badFlags(options, ['defer']),
  );
  // Stacked decorators are applied bottom first, hence `unshift`.
  return (target: unknown, keyOrContext?: unknown): void => {
    if (isClassDecoration(keyOrContext)) {
      if (mistake) throw new DefinitionError(`${(target as Class).name}: ${mistake}`);
      decorateClass('ValidateWith', target, keyOrContext).rules.unshift(declaration);
      return;
    }
    decorateProperty(target, keyOrContext, ({ rules }) => {
      rules.unshift(declaration);
      return firstMistake(mistake, options.requires && 'requires is for rules on a class. Move the rule there.');
    });
  };
}
