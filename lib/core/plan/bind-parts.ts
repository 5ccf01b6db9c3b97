import type { Field, FieldDefaults, FieldType } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import { partsOf } from '../metadata/mistakes';
import { unionOf } from '../metadata/registry';
import type { Class, Row } from '../support/objects';
import { NO_DEFAULT } from './defaults';
import { bindRules, rulesIn } from './rules';
import type { BoundField } from './shape';

/** What a property hands down to the fields within its field. */
export interface Surroundings {
  fieldDefaults: FieldDefaults;
  /** The class of a `NestedField()` that names none. */
  impliedClass: () => unknown;
  mapClass: ((nested: Class) => Class) | undefined;
}

/** Completes a field by the settings, and adds what it holds: its child, its parts or its classes. */
export function withParts(bound: BoundField, surroundings: Surroundings): BoundField {
  const { type, options } = withDefaults(bound, surroundings.fieldDefaults);
  const { kind } = type.kind === 'list' && type.many ? type.child.type : type;
  const field = {
    ...bound,
    type,
    options,
    holdsObjects: kind === 'nested' || kind === 'union',
    errorMessages: options.errorMessages,
  };
  const bindInner = (inner: Field, convert: boolean | undefined): BoundField =>
    withParts(
      {
        ...field,
        ...inner,
        ...NO_DEFAULT,
        required: true,
        rules: bindRules(rulesIn(inner)),
        uniques: [],
        hook: undefined,
      },
      { ...surroundings, fieldDefaults: { ...surroundings.fieldDefaults, convert } },
    );

  const { convert = surroundings.fieldDefaults.convert } = options;
  // A dictionary's keys are text, whatever they stand for.
  const parts = partsOf(type).map((part) => bindInner(part, type.kind === 'dictionary' ? undefined : convert));
  if (type.kind === 'list' || type.kind === 'dictionary')
    return { ...field, parts, child: bindInner(type.child, convert) };
  return { ...field, parts, ...targetsOf(field.label, type, surroundings) };
}

function withDefaults(field: Field, defaults: FieldDefaults): Field {
  const { type, options } = field;
  const isText = type.optionNames.includes('trimWhitespace');
  const takes = (name: string): boolean =>
    name === 'convert' ? ['scalar', 'list', 'related'].includes(type.kind) : isText;
  const unset = Object.entries(defaults).filter(
    ([name, value]) => value !== undefined && takes(name) && (options as Row)[name] === undefined,
  );
  if (unset.length === 0) return field;
  const more: FieldDefaults = Object.fromEntries(unset);
  return { type: type.withOptions?.(more) ?? type, options: { ...options, ...more } };
}

/** A nested class that stands for several makes its field a union. */
function targetsOf(label: string, type: FieldType, surroundings: Surroundings): Pick<BoundField, 'type' | 'targets'> {
  const { impliedClass, mapClass = (nested: Class): Class => nested } = surroundings;
  if (type.kind === 'related' && type.represent)
    return { type, targets: new Map([['', classOf(label, type.represent)]]) };
  if (type.kind === 'union') {
    const members = Object.entries(type.types).map(([tag, thunk]) => [tag, mapClass(classOf(label, thunk))] as const);
    return { type, targets: new Map(members) };
  }
  if (type.kind !== 'nested') return { type, targets: new Map() };
  const target = classOf(label, type.target ?? impliedClass);
  const union = unionOf(target);
  return union
    ? targetsOf(label, { ...union.type, name: type.name }, surroundings)
    : { type, targets: new Map([['', mapClass(target)]]) };
}

function classOf(label: string, thunk: () => unknown): Class {
  const target = thunk();
  if (typeof target === 'function' && target !== Object && target !== Array) return target as Class;
  throw new DefinitionError(
    `${label}: its class is not known. Name it, as in NestedField(() => Dto), and check for a circular import.`,
  );
}
