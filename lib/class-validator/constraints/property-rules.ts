import { getOrCreate, type Class } from '../../core/support/objects';
import type { Options } from '../options';
import { constraintsOf, type Constraint } from './constraint';
import { designTypeOf, metadataOf, type Condition, type Metadata } from './metadata';

/** All that class-validator would do with one property. */
export interface PropertyRules {
  readonly property: string;
  /** `@IsOptional` and `@ValidateIf`. Unless all hold, nothing is checked. */
  readonly conditions: readonly Condition[];
  /** In the order in which they run. */
  readonly constraints: readonly Constraint[];
  /** How many of the first constraints are `@IsDefined`, which the `skip…` options do not spare. */
  readonly definedCount: number;
  /** The record of `@ValidateNested`. */
  readonly nested: Metadata | undefined;
  /** Whether a list of objects belongs here. */
  readonly takesList: boolean;
  /** `@ValidatePromise` */
  readonly awaitsValue: boolean;
}

/** The rules of the properties that have any under the options' groups. Those are the whitelist. */
export function rulesOf(dto: Class, options: Options): Map<string, PropertyRules> {
  const grouped = new Map<string, Metadata[]>();
  for (const one of metadataOf(dto, options)) getOrCreate(grouped, one.propertyName, (): Metadata[] => []).push(one);

  return new Map(
    [...grouped].map(([property, all]) => {
      const ofType = (type: string): Metadata[] => all.filter((one) => one.type === type);
      const [defined, others] = ['isDefined', 'customValidation'].map((type) =>
        ofType(type).flatMap((one) => constraintsOf(dto, one, options)),
      );
      const nested = ofType('nestedValidation');
      const rules: PropertyRules = {
        property,
        conditions: ofType('conditionalValidation').map((one) => one.constraints[0] as Condition),
        constraints: [...defined, ...others],
        definedCount: defined.length,
        nested: nested.at(options.stopAtFirstError ? 0 : -1),
        takesList:
          nested.some((one) => one.each) ||
          isListType(designTypeOf(dto, property)) ||
          // The compiler emits no array type for `Line[] | null`, and some emit no types at all.
          others.some(({ name }) => /^(?:isArray$|array[A-Z])/.test(name)),
        awaitsValue: ofType('promiseValidation').length > 0,
      };
      return [property, rules];
    }),
  );
}

export function isListType(type: unknown): type is new () => unknown[] {
  return type === Array || (typeof type === 'function' && type.prototype instanceof Array);
}
