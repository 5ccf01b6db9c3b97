import { DefinitionError } from '../errors/definition-error';
import { closestName, pascalCase, snakeCase, upperFirst } from '../support/names';
import { getOwn, lineageOf, type Class, type Row } from '../support/objects';
import { sampleOf } from './defaults';
import type { BoundField, Hook, Shape } from './shape';

/** What to write instead of each method that users of DRF would override. */
const REPLACEMENTS: Record<string, string> = {
  to_representation: 'static represent(output, object, info)',
  to_internal_value: 'static prepare(input, info)',
  run_validation: 'static prepare(input, info), or validate(data, info)',
};

/** The methods of a class by name, the nearest class's first. Getters are not run. */
export function methodsOf(dto: Class, side: 'instance' | 'static'): Map<string, Hook> {
  const methods = new Map<string, Hook>();
  for (const type of lineageOf(dto).reverse()) {
    const members = Object.getOwnPropertyDescriptors(side === 'static' ? type : (type.prototype as object));
    for (const [name, { value }] of Object.entries<PropertyDescriptor>(members)) {
      if (typeof value === 'function' && !methods.has(name)) methods.set(name, { name, run: value as Hook['run'] });
    }
  }
  return methods;
}

function spellingsOf(verb: string, property: string): string[] {
  return [upperFirst(property), pascalCase(property), `_${property}`, `_${snakeCase(property)}`].map(
    (end) => verb + end,
  );
}

/** Finds `validateFirstName` or `validate_first_name`, and likewise for `get`. */
export function methodFor(methods: Map<string, Hook>, verb: 'validate' | 'get', property: string): Hook | undefined {
  const spellings = spellingsOf(verb, property);
  for (const [name, method] of methods) if (spellings.includes(name)) return method;
  return undefined;
}

export function hasAnyHook(dto: Class): boolean {
  const statics = methodsOf(dto, 'static');
  return (
    methodsOf(dto, 'instance').has('validate') ||
    ['prepare', 'represent', 'create', 'update'].some((name) => statics.has(name))
  );
}

/**
 * The static `create` or `update`. One that is not static may be a helper of a class that is never saved, so it is
 * refused only when a save would pass it by.
 */
export function saveHookOf({ dto, meta }: Pick<Shape, 'dto' | 'meta'>, name: 'create' | 'update'): Hook | undefined {
  const hook = methodsOf(dto, 'static').get(name);
  // Where an entity is its own DTO, a method of this name belongs to the entity and is no mistake.
  const isEntity = lineageOf(dto).some((type) => type === meta.model);
  const isMisplaced = methodsOf(dto, 'instance').has(name) || typeof sampleOf(dto)[name] === 'function';
  if (hook || isEntity || !isMisplaced) return hook;
  return { name, run: () => refuseHook(dto, name, 'Make it static. If it is no hook, rename it.') };
}

function refuseHook(dto: Class, name: string, fix: string): never {
  throw new DefinitionError(`${dto.name}.${name} would never run. ${fix}`);
}

/** A static `validate` may just wrap our `validate` function. If it makes a ValidationError itself, it was meant as the hook. */
function refusesByItself(source: string): boolean {
  const body = source.slice(source.indexOf('('));
  return /\bnew [\w$.]*ValidationError\b/.test(body) && !/\bvalidate(?:Sync|OrThrow)?\)?\(/.test(body);
}

/** Refuses methods that are meant as hooks and would never run. Helpers with unrelated names are left alone. */
export function checkHooks(dto: Class, fields: BoundField[], removed: string[], sample: Row): void {
  const refuse = (name: string, fix: string): never => refuseHook(dto, name, fix);
  const properties = fields.map((field) => field.property);
  const [methods, statics] = [methodsOf(dto, 'instance'), methodsOf(dto, 'static')];
  const hookNames = new Set([...properties, ...removed].flatMap((property) => spellingsOf('validate', property)));

  for (const name of methods.keys()) {
    if (name === 'validate' || hookNames.has(name)) continue;
    if (name === 'prepare' || name === 'represent') refuse(name, 'Make it static.');
    const undecorated = Object.keys(sample).find((key) => spellingsOf('validate', key).includes(name));
    if (undecorated !== undefined) refuse(name, `Give "${undecorated}" a field decorator, or rename the method.`);
    const byWireName = fields.find((field) => spellingsOf('validate', field.key).includes(name));
    const meant = byWireName?.property ?? closestName(name, properties, 'validate');
    if (meant !== undefined) refuse(name, `Did you mean validate${pascalCase(meant)}? If it is no hook, rename it.`);
    if (!/^validate[drs]$|^validator$/.test(name) && closestName(name, ['validate'])) {
      refuse(name, 'Did you mean validate? If it is no hook, rename it.');
    }
  }
  for (const { name, run } of statics.values()) {
    const isObjectHook = name === 'validate' && !methods.has(name) && refusesByItself(String(run));
    if (hookNames.has(name) || isObjectHook) refuse(name, 'Remove "static".');
  }
  const held = Object.entries(sample).map(([name, run]) => ({ name, run }));
  for (const { name, run } of [...methods.values(), ...statics.values(), ...held]) {
    const replacement = getOwn(REPLACEMENTS, snakeCase(name));
    // A camel-case method without a parameter is probably a helper, and not a misspelt hook.
    if (replacement && typeof run === 'function' && (name.includes('_') || run.length > 0))
      refuse(name, `Write ${replacement} instead.`);
  }
  const { Meta: inner } = dto as { Meta?: object };
  if (['model', 'fields', 'exclude', 'read_only_fields'].some((key) => key in Object(inner)))
    throw new DefinitionError(
      `${dto.name}.Meta would never be read. Use the decorator @Meta, or the options of ModelSerializer.`,
    );
  for (const [name, value] of Object.entries(sample)) {
    const isHook = typeof value === 'function' && (name === 'validate' || hookNames.has(name));
    if (isHook) refuse(name, 'Write it as a method, not as a property that holds a function.');
    if (typeof value === 'function' && (name === 'prepare' || name === 'represent')) refuse(name, 'Make it static.');
  }
}
