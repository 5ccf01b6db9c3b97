import {
  HIDDEN_SOURCES,
  type Declaration,
  type PropertyDeclaration,
  type RuleDeclaration,
  type UniqueOptions,
} from '../contracts/declarations';
import type { Field, FieldType } from '../contracts/field';
import type { Rule } from '../contracts/info';
import type { Naming } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { mistakeIn } from '../metadata/mistakes';
import { transformationOf } from '../metadata/transformer';
import { pascalCase, snakeCase } from '../support/names';
import type { Class } from '../support/objects';
import { defaultFromInitializer, defaultFromOption, NO_DEFAULT } from './defaults';
import { methodFor } from './hooks';
import type { BoundField, BoundRule, BoundUnique, Hook } from './shape';

/** What the fields of one class share. */
export interface Owner {
  dto: Class;
  meta: Declaration['meta'];
  naming: Naming;
  methods: Map<string, Hook>;
  statics: Map<string, Hook>;
}

export function bindField(owner: Owner, property: string, declaration: PropertyDeclaration): BoundField {
  const { dto, methods, statics } = owner;
  const label = `${dto.name}.${property}`;
  const { field, declaredBy = dto, reflectedType } = declaration;
  if (!field)
    throw new DefinitionError(`${label} has a rule but no field. Add a field decorator, such as @CharField().`);

  // A decorator has checked its own field, but nothing has checked a generated one.
  const mistake = mistakeIn(field);
  if (mistake) throw new DefinitionError(`${label}: ${mistake}`);

  const { type, options } = field;
  const transformation = transformationOf(dto, property);
  const isReadOnly = Boolean(
    options.readOnly || type.isOutputOnly || (type.kind === 'list' && type.child.type.isOutputOnly),
  );
  const source = options.source ?? property;
  // What a save leaves in such a column, a hash say, would otherwise come back in the answer.
  const isWriteOnly = options.writeOnly ?? (!isReadOnly && owner.meta[HIDDEN_SOURCES]?.includes(source));
  const fallback =
    options.default !== undefined
      ? defaultFromOption(options.default)
      : options.required
        ? NO_DEFAULT
        : defaultFromInitializer(dto, declaredBy, property);
  const getter =
    type.kind === 'method' ? (methodFor(methods, 'get', property) ?? methodFor(statics, 'get', property)) : undefined;
  if (type.kind === 'method' && !getter) {
    throw new DefinitionError(
      `${label} is a SerializerMethodField. Add a method get${pascalCase(property)}(object, info).`,
    );
  }
  if (type.kind === 'nested' && reflectedType === Array) {
    throw new DefinitionError(`${label} is a list. Write NestedField(() => Dto, { many: true }).`);
  }

  const bound: BoundField = {
    type,
    options,
    label,
    property,
    key: options.name ?? transformation.name ?? (owner.naming === 'snake_case' ? snakeCase(property) : property),
    source,
    readsInput: !isReadOnly && transformation.readsInput,
    writesOutput: !isWriteOnly && transformation.writesOutput,
    required: options.required ?? (!isReadOnly && !fallback.makeDefault),
    ...fallback,
    rules: bindRules([...rulesIn(field), ...declaration.rules]),
    uniques: declaration.uniques.map(({ column = source, ...unique }) =>
      bindUnique(owner, 'Unique', label, unique, [{ column, property }]),
    ),
    hook: methodFor(methods, 'validate', property),
    getter,
    transformation,
    holdsObjects: false,
    errorMessages: undefined,
    child: undefined,
    targets: new Map(),
    generated: { note: declaration.note, storedDefault: declaration.storedDefault },
  };
  return withParts(bound, () => transformation.type?.() ?? reflectedType);
}

/** Adds what the field holds: its child, or its classes. */
function withParts(bound: BoundField, impliedClass: () => unknown): BoundField {
  const { type, options } = bound;
  const { kind } = type.kind === 'list' && type.many ? type.child.type : type;
  const field = { ...bound, holdsObjects: kind === 'nested' || kind === 'union', errorMessages: options.errorMessages };
  if (type.kind !== 'list' && type.kind !== 'dictionary')
    return { ...field, targets: targetsOf(field, type, impliedClass) };
  const rules = bindRules(rulesIn(type.child));
  const child = { ...field, ...type.child, ...NO_DEFAULT, required: true, rules, uniques: [], hook: undefined };
  return { ...field, child: withParts(child, impliedClass) };
}

function targetsOf({ label }: BoundField, type: FieldType, impliedClass: () => unknown): Map<string, Class> {
  const thunks: [string, () => unknown][] =
    type.kind === 'union'
      ? Object.entries(type.types)
      : type.kind === 'nested'
        ? [['', type.target ?? impliedClass]]
        : type.kind === 'related' && type.represent
          ? [['', type.represent]]
          : [];
  return new Map(
    thunks.map(([tag, thunk]) => {
      const target = thunk();
      if (typeof target === 'function' && target !== Object && target !== Array) return [tag, target as Class];
      throw new DefinitionError(
        `${label}: its class is not known. Name it, as in NestedField(() => Dto), and check for a circular import.`,
      );
    }),
  );
}

function rulesIn({ options }: Field): RuleDeclaration[] {
  return (options.validators ?? []).map((rule) => ({ rule: rule as Rule<never> }));
}

export function bindRules(rules: RuleDeclaration[]): BoundRule[] {
  return rules.map((rule, index) => ({ ...rule, name: rule.rule.name || rule.code || `rule ${index + 1}` }));
}

export function bindUnique(
  { meta }: Owner,
  name: BoundUnique['name'],
  label: string,
  options: UniqueOptions,
  parts: BoundUnique['parts'],
): BoundUnique {
  const model = options.lookup ? undefined : (options.model ?? meta.model);
  if (!model && !options.lookup) {
    throw new DefinitionError(
      `${label}: @${name} has nothing to ask. Give it a model or a lookup, or add @Meta({ model }).`,
    );
  }
  return { ...options, name, label, parts, model, defer: options.defer ?? meta.deferStoreChecks };
}
