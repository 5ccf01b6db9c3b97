import type { RuleOptions } from '../contracts/declarations';
import type { Rule } from '../contracts/info';
import { DefinitionError } from '../errors/definition-error';
import { badFlags, badNames, firstMistake, unknownOption } from '../metadata/mistakes';
import { decorateClass, decorateProperty, isClassDecoration } from '../metadata/registry';
import type { Class } from '../support/objects';

export type Takes<Value, Declared> = [NonNullable<Declared>] extends [Value]
  ? unknown
  : { 'rule must accept': Declared };

/** A legacy and standard decorator for a class, or a property, whose values are of type `Value`. */
export interface RuleDecorator<Value> {
  (target: Class<Value>, context?: ClassDecoratorContext): void;
  <Target extends object, Key extends string | symbol>(
    target: Target & (Key extends keyof Target ? Takes<Value, Target[Key]> : unknown),
    key: Key,
  ): void;
  <This, Declared>(
    value: undefined,
    context: ClassFieldDecoratorContext<This, Declared> & Takes<Value, Declared>,
  ): void;
}

/** Adds a rule to a property (phase 1) or to a class (phase 3). Stacked rules run top to bottom. */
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
