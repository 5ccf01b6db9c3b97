import {
  HIDDEN_SOURCES,
  type Declaration,
  type PropertyDeclaration,
  type UniqueOptions,
} from '../contracts/declarations';
import type { FieldDefaults } from '../contracts/field';
import type { Naming } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { mistakeIn } from '../metadata/mistakes';
import { transformationOf } from '../metadata/transformer';
import { pascalCase, snakeCase } from '../support/names';
import type { Class } from '../support/objects';
import { withParts } from './bind-parts';
import { defaultFromInitializer, defaultFromOption, NO_DEFAULT } from './defaults';
import { methodFor } from './hooks';
import { bindRules, rulesIn } from './rules';
import type { BoundField, BoundUnique, Hook } from './shape';

/** What a Validator's settings say of every class. */
export interface ClassSettings {
  naming: Naming;
  fieldDefaults: FieldDefaults;
}

/** What the fields of one class share. */
export interface Owner extends ClassSettings {
  dto: Class;
  meta: Declaration['meta'];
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
  // A column that is not selected, such as a password hash, is write-only, or a save would return it in the answer.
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
    required: options.required ?? (!isReadOnly && !fallback.makeDefault && !options.requiredIf),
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
    parts: [],
    targets: new Map(),
    generated: { note: declaration.note, storedDefault: declaration.storedDefault },
  };
  const impliedClass = (): unknown => {
    if (!transformation.hasSubtypes) return transformation.type?.() ?? reflectedType;
    throw new DefinitionError(`${label}: NestedField does not follow the discriminator of @Type. Use a UnionField.`);
  };
  return withParts(bound, { fieldDefaults: owner.fieldDefaults, impliedClass, mapClass: declaration.mapClass });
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
