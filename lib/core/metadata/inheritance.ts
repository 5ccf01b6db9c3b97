import type { ActionShape, Declaration, MetaOptions } from '../contracts/declarations';
import { DefinitionError } from '../errors/definition-error';
import { getOwn, lineageOf, type Class } from '../support/objects';
import { emptyDeclaration, readRecords } from './registry';

/** All that a class declares and inherits, as a fresh copy. */
export function declarationOf(type: Class): Declaration {
  const whole = emptyDeclaration();
  for (const ancestor of lineageOf(type)) {
    for (const record of readRecords(ancestor)) {
      if (record.mistake) throw new DefinitionError(`${ancestor.name}.${record.mistake.join(': ')}`);
      if (record.base) extend(whole, record.base(), ancestor);
      extend(whole, record, ancestor);
    }
  }
  return whole;
}

function extend(whole: Declaration, part: Declaration, declaredBy: Class): void {
  for (const [name, own] of part.properties) {
    // A field replaces the inherited one with all its rules; a rule alone adds to it.
    const inherited = own.field ? undefined : whole.properties.get(name);
    whole.properties.set(name, {
      ...(inherited ?? { ...own, declaredBy }),
      rules: [...(inherited?.rules ?? []), ...own.rules],
      uniques: [...(inherited?.uniques ?? []), ...own.uniques],
    });
  }
  whole.rules.push(...part.rules);
  whole.together.push(...part.together);
  whole.removed.push(...part.removed);
  whole.meta = mergeMeta(whole.meta, part.meta);
}

/** Later options win, but what an action excludes or makes read-only stays so. */
export function mergeMeta(first: MetaOptions, second: MetaOptions): MetaOptions {
  const actions = Object.entries(second.actions ?? {}).map(([name, later]): [string, ActionShape] => {
    const earlier = getOwn(first.actions ?? {}, name) ?? {};
    const both = (key: 'exclude' | 'readOnly'): string[] => [...(earlier[key] ?? []), ...(later[key] ?? [])];
    return [name, { fields: later.fields ?? earlier.fields, exclude: both('exclude'), readOnly: both('readOnly') }];
  });
  return { ...first, ...second, actions: { ...first.actions, ...Object.fromEntries(actions) } };
}
