import type { MakesEnter } from '../core/engine/shape-entry';
import { DefinitionError } from '../core/errors/definition-error';
import { declarationOf } from '../core/metadata/inheritance';
import type { Reading } from '../core/plan/plugin';
import type { BoundField, BoundRule, PluginPart, Shape } from '../core/plan/shape';
import { classesIn } from '../core/plan/shapes';
import type { Class } from '../core/support/objects';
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
  const losses = restoreMappedRules(dto, declaration);
  const rules = rulesOf(dto, options);
  const declared = declaration.properties;
  const constrained = [...rules.keys(), ...metadataOf(dto).map((one) => one.propertyName)];
  const guarded = constrained.length > 0 ? constrained : transformedProperties(dto);
  const standIns = new Set(guarded.filter((property) => !declared.get(property)?.field));

  const properties = new Map(
    [...guarded, ...declared.keys()].map((property) => {
      const own = declared.get(property) ?? { rules: [], uniques: [] };
      if (!standIns.has(property)) return [property, own];
      const field = standInFor(rules.get(property), typingOf(dto, property, options.transformOptions));
      return [property, { ...own, field }];
    }),
  );

  const shape = bindClass({ declaration: { ...declaration, properties }, hasHooks });
  const hasOwnFields = standIns.size < properties.size;
  const fields = shape.fields.map((field) =>
    standIns.has(field.property)
      ? asStandIn(field, rules.get(field.property), hasOwnFields)
      : besideField(field, rules.get(field.property)),
  );
  const plugin: PluginPart & MakesEnter = {
    properties: standIns,
    warnings: [...losses, ...uncheckedIn(dto, options)],
    hasOwnRules: !isEmpty(declaration),
    makeEnter: (narrowed, planner) => enterOf(narrowed, planner, rules, options),
  };
  return {
    ...shape,
    ...(!hasHooks && { prepare: undefined, represent: undefined }),
    fields,
    declared: new Map(fields.map((field) => [field.property, field])),
    plugin,
  };
}

/** Warns of a class that `whitelist` empties, and of a nested class with fields that lacks `@ValidateNested`. */
function uncheckedIn(dto: Class, { whitelist, transformOptions }: Options): string[] {
  const all = metadataOf(dto);
  if (all.length === 0)
    return whitelist ? [`${dto.name} has no constraints, so whitelist empties it. Add some, or @Allow().`] : [];
  const declared = declarationOf(dto).properties;
  const nested = all.filter(({ type }) => type === 'nestedValidation').map((one) => one.propertyName);
  return [...new Set(all.map((one) => one.propertyName))].flatMap((property) => {
    const { type } = typingOf(dto, property, transformOptions);
    if (nested.includes(property) || declared.get(property)?.field || !hasFields(type)) return [];
    return `${dto.name}.${property}: nothing validates its ${type.name}. Add @ValidateNested().`;
  });
}

function asStandIn(field: BoundField, rules: PropertyRules | undefined, hasOwnFields: boolean): BoundField {
  return {
    ...field,
    // The `naming` setting applies only to fieldwise's fields.
    key: field.transformation.name ?? field.property,
    // Even under @Exclude, the constraints see the initial value.
    readsInput: true,
    // A class with fields writes only those and what has @Expose, so that a constrained password does not get out.
    writesOutput: field.writesOutput && (!hasOwnFields || Boolean(field.transformation.isExposed)),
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
