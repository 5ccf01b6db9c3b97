import type { Planner } from '../engine/steps/nested';
import { DefinitionError } from '../errors/definition-error';
import { declarationOf } from '../metadata/inheritance';
import type { Reading } from '../plan/plugin';
import type { BoundField, BoundRule, Shape } from '../plan/shape';
import { classesIn } from '../plan/shapes';
import type { Class } from '../support/objects';
import { metadataOf } from './constraints/metadata';
import { rulesOf, type PropertyRules } from './constraints/property-rules';
import { hasFields, isEmpty, restoreMappedRules, standInFor } from './declaration';
import type { Options } from './options';
import { transformedProperties, typingOf } from './transform/metadata';
import { enterOf } from './walk/entry';

/** The shape of a class with class-validator's decorators: its own fields, and a stand-in for each other property. */
export function bindClaimed(dto: Class, bindClass: (reading: Reading) => Shape, options: Options): Shape {
  const declaration = declarationOf(dto);
  const hasHooks = !isEmpty(declaration);
  const warnings = restoreMappedRules(dto, declaration);
  const rules = rulesOf(dto, options);
  const declared = declaration.properties;
  const guarded = [...rules.keys(), ...metadataOf(dto).map((one) => one.propertyName)];
  const standIns = new Set(guarded.filter((property) => !declared.get(property)?.field));

  const properties = new Map(
    [...guarded, ...declared.keys()].map((property) => {
      const own = declared.get(property) ?? { rules: [], uniques: [] };
      if (!standIns.has(property)) return [property, own];
      const field = standInFor(rules.get(property), typingOf(dto, property, options.transformOptions));
      return [property, { ...own, field }];
    }),
  );
  for (const property of new Set(transformedProperties(dto))) {
    const { type } = typingOf(dto, property, options.transformOptions);
    if (standIns.has(property) && !rules.get(property)?.nested && !options.groups?.length && hasFields(type))
      warnings.push(`${dto.name}.${property}: nothing validates its ${type.name}. Add @ValidateNested().`);
  }

  const shape = bindClass({ declaration: { ...declaration, properties }, hasHooks });
  const fields = shape.fields.map((field) =>
    (standIns.has(field.property) ? asStandIn : besideField)(field, rules.get(field.property)),
  );
  return {
    ...shape,
    ...(!hasHooks && { prepare: undefined, represent: undefined }),
    fields,
    declared: new Map(fields.map((field) => [field.property, field])),
    plugin: {
      properties: standIns,
      warnings,
      enter: (narrowed, planner) => enterOf(narrowed, planner as Planner, rules, options),
    },
  };
}

function asStandIn(field: BoundField, rules: PropertyRules | undefined): BoundField {
  return {
    ...field,
    // The naming setting is for fieldwise's fields.
    key: field.transformation.name ?? field.property,
    // Even under @Exclude, the constraints see the initial value.
    readsInput: true,
    required: false,
    rules: [...listed(rules), ...field.rules],
  };
}

function besideField(field: BoundField, rules: PropertyRules | undefined): BoundField {
  if (rules?.nested && classesIn(field).length === 0) {
    throw new DefinitionError(
      `${field.label}: @ValidateNested finds no class in a ${field.type.name}. Use a NestedField, or remove one of the two.`,
    );
  }
  return { ...field, rules: [...field.rules, ...listed(rules)] };
}

/** The constraints as rules for `explain` to list. The walk knows them by `ask`, and runs them in its own way. */
function listed(rules: PropertyRules | undefined): BoundRule[] {
  return (rules?.constraints ?? []).map(({ name, ask }) => ({ name, ask, rule: ask }));
}
