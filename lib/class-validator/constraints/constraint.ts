import {
  getMetadataStorage,
  type ValidationArguments,
  type ValidatorConstraintInterface as Validator,
} from 'class-validator';
import type { Problem } from '../../core/errors/problem';
import { isThenable, type Class } from '../../core/support/objects';
import type { Options } from '../options';
import { isWrapper, quickTestOf, type QuickTest } from './quick-tests';
import { problemMaker } from './messages';
import type { Condition, Metadata } from './metadata';

/** One check of a property, such as `@MinLength(8)`. */
export interface Constraint {
  readonly name: string;
  /** Gives something truthy for a value that passes, or a promise of that. */
  readonly ask: (value: unknown, object: object) => unknown;
  readonly problemFor: (value: unknown, object: object) => Problem;
}

/** The code behind a record. */
export interface NamedValidator {
  readonly name: string;
  readonly validatorOf: () => Validator;
  readonly quickTest: QuickTest | undefined;
}

/** A record has one validator, or none if its class lacks `@ValidatorConstraint`. */
export function validatorsOf(metadata: Metadata): NamedValidator[] {
  const { constraintCls } = metadata;
  return getMetadataStorage()
    .getTargetValidatorConstraints(constraintCls)
    .map((registered) => {
      const wrapped = isWrapper(constraintCls) ? new constraintCls() : undefined;
      return {
        name: registered.name || metadata.type,
        // The container is asked each time, since it may be set late and may give a new instance.
        validatorOf: () => wrapped ?? registered.instance,
        quickTest: wrapped && quickTestOf(metadata, wrapped),
      };
    });
}

export function constraintsOf(dto: Class, metadata: Metadata, options: Options): Constraint[] {
  const { propertyName: property, constraints } = metadata;
  const { name: targetName } = dto;
  const argumentsFor = (value: unknown, object: object): ValidationArguments => ({
    targetName,
    property,
    object,
    value,
    constraints,
  });

  return validatorsOf(metadata).map(({ name, validatorOf, quickTest }) => {
    const askOne = refusingWhatCrashes(name, (item, value, object) =>
      validatorOf().validate(item, argumentsFor(value, object)),
    );
    const askItem: AskItem = quickTest
      ? (item, value, object) => quickTest(item) || askOne(item, value, object)
      : askOne;
    const word = problemMaker(name, metadata);

    function problemFor(value: unknown, object: object): Problem {
      const args = argumentsFor(value, object);
      if (metadata.message || options.dismissDefaultMessages) return word(metadata.message || '', args);
      return word(validatorOf().defaultMessage?.(args) ?? '', args);
    }
    return { name, ask: askingOf(metadata, askItem), problemFor };
  });
}

/** Asks about the value itself or, under `each`, about one of its items. */
type AskItem = (item: unknown, value: unknown, object: object) => unknown;

function askingOf({ each, validateIf }: Metadata & { validateIf?: Condition }, askItem: AskItem): Constraint['ask'] {
  const ask: Constraint['ask'] = !each
    ? (value, object) => askItem(value, value, object)
    : (value, object) => {
        const items = itemsOf(value);
        if (!items) return askItem(value, value, object);
        const verdicts = items.map((item) => askItem(item, value, object));
        return verdicts.some(isThenable)
          ? Promise.all(verdicts.flat(0)).then((settled) => settled.every(Boolean))
          : verdicts.every(Boolean);
      };
  return validateIf ? (value, object) => !validateIf(object, value) || ask(value, object) : ask;
}

/** The items of what class-validator takes for a collection. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  return value instanceof Set || value instanceof Map ? [...(value as Set<unknown>).values()] : undefined;
}

/** These two throw on values that any client can send: a lone surrogate, and a number such as 1e-7. */
function refusingWhatCrashes(name: string, ask: AskItem): AskItem {
  const crash = name === 'isEmail' ? 'URIError' : name === 'isNumber' ? 'TypeError' : undefined;
  if (!crash) return ask;
  return (item, value, object) => {
    try {
      return ask(item, value, object);
    } catch (error) {
      if ((error as Error | undefined)?.name === crash) return false;
      throw error;
    }
  };
}
