import { getMetadataStorage } from 'class-validator';
import { getOrCreate, type Class } from '../../core/support/objects';
import { validatorsOf, type NamedValidator } from '../constraints/constraint';
import { metadataOf, type Condition, type Metadata, type Selection } from '../constraints/metadata';
import { cachedByOptions } from './option-cache';

/** One constraint of a property. */
export interface Check extends NamedValidator {
  readonly record: Metadata & { validateIf?: Condition };
  /** The name of the class, which is slow to read from the class itself. */
  readonly targetName: string;
}

/** The records of one property, sorted as class-validator sorts them on every call. */
export interface PropertyRecords {
  readonly property: string;
  readonly conditions: readonly Condition[];
  readonly checks: readonly Check[];
  /** How many of the first checks are `@IsDefined`, which the `skip…` options do not spare. */
  readonly presenceCount: number;
  readonly nested: readonly Metadata[];
  /** The records that have a `context`, each with the name of the constraint to which it belongs. */
  readonly contexts: readonly (readonly [name: string, context: object])[];
  readonly awaitsValue: boolean;
}

export interface ClassRecords {
  readonly dto: Class;
  readonly properties: readonly PropertyRecords[];
  /** class-validator's whitelist. It is a plain object, so it also lets a key such as `hasOwnProperty` through. */
  readonly byProperty: Readonly<Record<string, { length: number } | undefined>>;
}

type RecordsOf = (dto: Class) => ClassRecords;

function selecting(selection: Selection): RecordsOf {
  const known = new WeakMap<Class, ClassRecords>();
  return (dto) => known.get(dto) ?? getOrCreate(known, dto, () => recordsOf(dto, selection));
}

const allRecordsOf = selecting({});
const selectingOnce = cachedByOptions(selecting);

/** Gives the records of a class that apply under the groups of these options. */
export function recordsUnder({ groups, always, strictGroups }: Selection): RecordsOf {
  return groups || always || strictGroups
    ? selectingOnce({ groups, always: always || false, strictGroups })
    : allRecordsOf;
}

function recordsOf(dto: Class, selection: Selection): ClassRecords {
  const byProperty = getMetadataStorage().groupByPropertyName(metadataOf(dto, selection));
  return {
    dto,
    byProperty,
    properties: Object.entries(byProperty).map(([property, all]) => sortRecords(dto, property, all)),
  };
}

function sortRecords(dto: Class, property: string, all: readonly Metadata[]): PropertyRecords {
  const ofType = (type: string): Metadata[] => all.filter((one) => one.type === type);
  const checksOf = (record: Metadata): Check[] =>
    validatorsOf(record).map(({ name, validatorOf, quickTest }) => ({
      name,
      validatorOf,
      quickTest,
      record,
      targetName: dto.name,
    }));
  const nameOf = ({ type, constraintCls }: Metadata): string =>
    (type === 'customValidation' && getMetadataStorage().getTargetValidatorConstraints(constraintCls)[0]?.name) || type;
  const presenceChecks = ofType('isDefined').flatMap(checksOf);
  return {
    property,
    conditions: ofType('conditionalValidation').map((one) => one.constraints[0] as Condition),
    checks: [...presenceChecks, ...ofType('customValidation').flatMap(checksOf)],
    presenceCount: presenceChecks.length,
    nested: ofType('nestedValidation'),
    contexts: all.filter(({ context }) => context).map((one) => [nameOf(one), one.context as object]),
    awaitsValue: ofType('promiseValidation').length > 0,
  };
}
