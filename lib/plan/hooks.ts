import { DefinitionError } from '../errors/definition-error';
import { closestName, pascalCase, snakeCase, upperFirst } from '../support/names';
import { lineageOf, type Class, type Row } from '../support/objects';
import type { Hook } from './shape';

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

/** Refuses methods that are meant as hooks and would never run. Helpers with unrelated names are left alone. */
export function checkHooks(dto: Class, properties: string[], removed: string[], sample: Row): void {
  const refuse = (name: string, fix: string): never => {
    throw new DefinitionError(`${dto.name}.${name} would never run. ${fix}`);
  };
  const hookNames = new Set([...properties, ...removed].flatMap((property) => spellingsOf('validate', property)));

  for (const name of methodsOf(dto, 'instance').keys()) {
    if (name === 'validate' || hookNames.has(name)) continue;
    if (name === 'prepare' || name === 'represent') refuse(name, 'Make it static.');
    const undecorated = Object.keys(sample).find((key) => spellingsOf('validate', key).includes(name));
    if (undecorated !== undefined) refuse(name, `Give "${undecorated}" a field decorator, or rename the method.`);
    const meant = closestName(name, properties, 'validate');
    if (meant !== undefined) refuse(name, `Did you mean validate${pascalCase(meant)}? If it is no hook, rename it.`);
    if (!/^validate[drs]$|^validator$/.test(name) && closestName(name, ['validate'])) {
      refuse(name, 'Did you mean validate? If it is no hook, rename it.');
    }
  }
  for (const name of methodsOf(dto, 'static').keys()) {
    if (hookNames.has(name)) refuse(name, 'Remove "static".');
  }
  for (const [name, value] of Object.entries(sample)) {
    const isHook = typeof value === 'function' && (name === 'validate' || hookNames.has(name));
    if (isHook) refuse(name, 'Write it as a method, not as a property that holds a function.');
  }
}
