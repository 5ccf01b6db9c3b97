import type { Declaration } from '../core/contracts/declarations';
import type { Field } from '../core/contracts/field';
import { fieldOf } from '../core/fields/declare';
import { NestedField, UnionField } from '../core/composites/nested';
import { declarationOf } from '../core/metadata/inheritance';
import { methodsOf } from '../core/plan/hooks';
import { isRecord, type Class } from '../core/support/objects';
import { metadataOf, originsOf } from './constraints/metadata';
import type { PropertyRules } from './constraints/property-rules';
import { transformedProperties, type Typing } from './transform/metadata';

/** Whether the plug-in reads a class. One with only class-transformer's decorators counts, as it does for `ValidationPipe`. */
export function claims(dto: Class): boolean {
  if (metadataOf(dto).length > 0) return true;
  return transformedProperties(dto).length > 0 && declarationOf(dto).properties.size === 0;
}

export function isEmpty({ properties, rules, together, meta: { actions, ...options } }: Declaration): boolean {
  return properties.size + rules.length + together.length + Object.keys({ ...actions, ...options }).length === 0;
}

const ANY_VALUE: Field = { type: { kind: 'json', name: 'ClassValidatorField', optionNames: [] }, options: {} };

/** The field that tells `save`, `serialize` and `explain` what a property of class-validator's holds. */
export function standInFor(rules: PropertyRules | undefined, { type, container, discriminator }: Typing): Field {
  if (!rules?.nested || container === Map) return ANY_VALUE;
  const options = rules.takesList ? { many: true as const } : {};
  if (!discriminator) return isDto(type) ? fieldOf(NestedField(() => type, options))! : ANY_VALUE;
  const { property, subTypes } = discriminator;
  if (subTypes.length === 0 || !subTypes.every(({ value }) => isDto(value))) return ANY_VALUE;
  const types = Object.fromEntries(subTypes.map(({ name, value }) => [name, () => value]));
  return fieldOf(UnionField({ discriminator: property, types }, options))!;
}

function isDto(type: unknown): type is Class {
  return hasFields(type) || (isClass(type) && claims(type));
}

function isClass(type: unknown): type is Class {
  return typeof type === 'function' && isRecord(type.prototype);
}

export function hasFields(type: unknown): type is Class {
  return isClass(type) && declarationOf(type).properties.size > 0;
}

/**
 * Nest's mapped types copy only class-validator's decorators. This gives their properties the rules and uniqueness
 * checks of the source back, and returns a warning for each source whose fields, class rules or hooks are lost.
 */
export function restoreMappedRules(dto: Class, declaration: Declaration): string[] {
  const warnings = new Set<string>();
  const hasField = ({ properties }: Declaration): boolean => [...properties.values()].some(({ field }) => field);
  const hasClassRule = ({ rules, together }: Declaration): boolean => rules.length + together.length > 0;
  const hasHook = (type: Class): boolean =>
    methodsOf(type, 'static').has('prepare') ||
    [...methodsOf(type, 'instance').keys()].some((name) => name.startsWith('validate'));

  for (const [property, origin] of originsOf(dto)) {
    const source = declarationOf(origin);
    const lost = [
      ...(hasField(source) && !hasField(declaration) ? ['fields'] : []),
      ...(hasClassRule(source) && !hasClassRule(declaration) ? ['class rules'] : []),
      ...(!isEmpty(source) && hasHook(origin) && !hasHook(dto) ? ['hooks'] : []),
    ];
    if (lost.length > 0) {
      warnings.add(
        `${dto.name} comes from one of Nest's mapped types, which drop the ${lost.join(' and ')} of ${origin.name}. Use the mapped type of fieldwise, or declare them again.`,
      );
    }
    const { rules = [], uniques = [] } = source.properties.get(property) ?? {};
    if (declaration.properties.has(property) || rules.length + uniques.length === 0) continue;
    const { model, deferStoreChecks: defer } = source.meta;
    declaration.properties.set(property, { rules, uniques: uniques.map((unique) => ({ model, defer, ...unique })) });
  }
  return [...warnings];
}
