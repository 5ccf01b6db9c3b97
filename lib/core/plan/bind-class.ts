import type { Declaration, TogetherDeclaration } from '../contracts/declarations';
import { DefinitionError } from '../errors/definition-error';
import { declarationOf } from '../metadata/inheritance';
import { unionOf } from '../metadata/registry';
import { suggest } from '../support/names';
import type { Class, Row } from '../support/objects';
import { bindField, bindUnique, type ClassSettings, type Owner } from './bind-field';
import { sampleOf } from './defaults';
import { checkHooks, hasAnyHook, methodsOf, saveHookOf } from './hooks';
import type { Reading } from './plugin';
import { bindRules } from './rules';
import type { BoundField, BoundUnique, Hook, Shape } from './shape';

/** The whole shape of a class. Mistakes that show only in the class as a whole are reported here. */
export function bindClass(dto: Class, settings: ClassSettings, reading?: Reading): Shape {
  const { declaration, hasHooks } = reading ?? { declaration: declarationOf(dto), hasHooks: true };
  const { meta, properties } = declaration;
  const union = unionOf(dto);
  if (union) checkBareUnion(dto, declaration);
  if (properties.size === 0 && !reading && !union) {
    throw new DefinitionError(`${dto.name} has no fields. Decorate its properties, as in @CharField() name!: string.`);
  }
  const [methods, statics] = [
    hasHooks ? methodsOf(dto, 'instance') : new Map<string, Hook>(),
    methodsOf(dto, 'static'),
  ];
  const owner: Owner = { ...settings, dto, meta, naming: meta.naming ?? settings.naming, methods, statics };
  const fields = [...properties].map(([property, declared]) => bindField(owner, property, declared));
  if (hasHooks) checkHooks(dto, fields, declaration.removed, sampleOf(dto));
  checkNames(dto, declaration);
  checkKeys(fields);

  function Blank(): void {}
  Blank.prototype = dto.prototype as object;
  // Keeps the class's name in the debugger and in `console.log`.
  Object.defineProperty(Blank, 'name', { value: dto.name });

  return {
    dto,
    meta,
    model: meta.model,
    fields,
    declared: new Map(fields.map((field) => [field.property, field])),
    union: union && { ...bindField(owner, '*', { field: union, rules: [], uniques: [] }), label: dto.name },
    ownKeys: Object.keys(sampleOf(dto)),
    rules: bindRules(declaration.rules),
    together: declaration.together.map((together) => bindTogether(owner, fields, together)),
    prepare: statics.get('prepare'),
    hook: methods.get('validate'),
    represent: statics.get('represent'),
    create: hasHooks ? saveHookOf(owner, 'create') : statics.get('create'),
    update: hasHooks ? saveHookOf(owner, 'update') : statics.get('update'),
    isSaveable: union !== undefined || meta.model !== undefined || statics.has('create') || statics.has('update'),
    Blank: Blank as unknown as new () => Row,
    plugin: undefined,
    cache: { validation: undefined, output: undefined },
  };
}

function checkBareUnion(dto: Class, { properties, rules, together, meta }: Declaration): void {
  const { actions = {}, ...options } = meta;
  const declared = [...properties.keys(), ...rules, ...together, ...Object.keys({ ...actions, ...options })];
  if (declared.length === 0 && !hasAnyHook(dto)) return;
  throw new DefinitionError(
    `${dto.name} is a UnionType, which only chooses a class. Put its fields, rules, hooks and @Meta on the members.`,
  );
}

function bindTogether(
  owner: Owner,
  fields: BoundField[],
  { properties, index, ...options }: TogetherDeclaration,
): BoundUnique {
  const parts = properties.map((name) => {
    const candidates = fields.filter((field) => (index ? field.source : field.property) === name);
    const field = candidates.find((candidate) => candidate.readsInput) ?? candidates.at(0);
    return { column: field?.source ?? name, property: field?.property, storedDefault: index?.defaults[name] };
  });
  return bindUnique(owner, 'UniqueTogether', owner.dto.name, options, parts);
}

function checkNames(dto: Class, { properties, rules, together, meta }: Declaration): void {
  const check = (user: string, names: readonly string[] = []): void => {
    const unknown = names.find((name) => !properties.has(name));
    if (unknown === undefined) return;
    const advice = suggest(unknown, [...properties.keys()]);
    throw new DefinitionError(`${dto.name}: ${user} names "${unknown}", which is no field. ${advice}`);
  };
  for (const rule of rules) check('requires', rule.requires);
  for (const rule of together) if (!rule.index) check('@UniqueTogether', rule.properties);
  for (const [action, { fields = [], exclude = [], readOnly = [] }] of Object.entries(meta.actions ?? {})) {
    check(`the action "${action}"`, [...fields, ...exclude, ...readOnly]);
  }
}

/** Two fields may share a wire name only if one is read and the other written. */
function checkKeys(fields: BoundField[]): void {
  for (const direction of ['readsInput', 'writesOutput'] as const) {
    const owners = new Map<string, string>();
    for (const { key, label, property } of fields.filter((field) => field[direction])) {
      const other = owners.get(key);
      if (other !== undefined) {
        throw new DefinitionError(`${label} has the wire name "${key}", like ${other}. Give one of them another name.`);
      }
      owners.set(key, property);
    }
  }
}
