import type { RuleDeclaration } from '../contracts/declarations';
import type { Field } from '../contracts/field';
import type { Rule } from '../contracts/info';
import type { BoundRule } from './shape';

export function rulesIn({ options }: Field): RuleDeclaration[] {
  return (options.validators ?? []).map((rule) => ({ rule: rule as Rule<never> }));
}

export function bindRules(rules: RuleDeclaration[]): BoundRule[] {
  return rules.map((rule, index) => ({ ...rule, name: rule.rule.name || rule.code || `rule ${index + 1}` }));
}
