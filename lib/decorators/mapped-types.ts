import type { ActionShape, Declaration, MetaOptions } from '../contracts/declarations';
import { DefinitionError } from '../errors/definition-error';
import { declarationOf, mergeMeta } from '../metadata/inheritance';
import { copyPropertyMetadata, editRecord } from '../metadata/registry';
import { copyTransformations } from '../metadata/transformer';
import { suggest } from '../support/names';
import type { Class } from '../support/objects';
import { mixin } from './mixin';

export interface DeriveOptions {
  /** `false` drops the class rules, `@UniqueTogether` and the object hook: all of phases 3 and 4. */
  objectRules?: boolean;
}

export type Derived<Instance> = new () => Instance;

interface Derivation extends DeriveOptions {
  name: string;
  sources: Class[];
  keeps?: (property: string) => boolean;
  keepsDefaults?: boolean;
  declare: () => Declaration;
}

function derive<Instance>(derivation: Derivation): Derived<Instance> {
  const { name, sources, keeps = () => true, keepsDefaults = true, declare, objectRules = true } = derivation;
  const derived = mixin(name, sources, (property) => keepsDefaults && keeps(property));
  for (const source of sources) {
    copyTransformations(source, derived, keeps);
    copyPropertyMetadata(source, derived, keeps);
  }
  if (!objectRules) Reflect.deleteProperty(derived.prototype as object, 'validate');
  const record = editRecord(derived.prototype as object);
  record.derivation = { sources, keeps, isPartial: !keepsDefaults };
  record.base = () => (objectRules ? declare() : { ...declare(), rules: [], together: [] });
  return derived as Derived<Instance>;
}

/** The class with every field optional and without defaults. `null` stays refused. */
export function PartialType<Dto extends object>(source: Class<Dto>, options?: DeriveOptions): Derived<Partial<Dto>> {
  const declare = (): Declaration => {
    const declaration = declarationOf(source);
    for (const property of declaration.properties.values()) {
      property.field &&= {
        ...property.field,
        options: { ...property.field.options, required: false, default: undefined },
      };
      property.storedDefault = undefined;
    }
    return declaration;
  };
  return derive({ ...options, name: `Partial${source.name}`, sources: [source], keepsDefaults: false, declare });
}

/** The class with only these fields. */
export function PickType<Dto extends object, const Key extends keyof Dto & string>(
  source: Class<Dto>,
  properties: readonly Key[],
  options?: DeriveOptions,
): Derived<Pick<Dto, Key>> {
  return narrow('Pick', source, properties, options);
}

/** The class without these fields. */
export function OmitType<Dto extends object, const Key extends keyof Dto & string>(
  source: Class<Dto>,
  properties: readonly Key[],
  options?: DeriveOptions,
): Derived<Omit<Dto, Key>> {
  return narrow('Omit', source, properties, options);
}

function narrow<Instance>(
  verb: 'Pick' | 'Omit',
  source: Class,
  named: readonly string[],
  options: DeriveOptions | undefined,
): Derived<Instance> {
  const keeps = (property: string): boolean => named.includes(property) === (verb === 'Pick');
  const declare = (): Declaration => {
    const { properties, rules, together, meta, removed } = declarationOf(source);
    const all = [...properties.keys()];
    const unknown = named.find((property) => !properties.has(property));
    if (unknown !== undefined) {
      throw new DefinitionError(`${verb}Type(${source.name}): "${unknown}" is no field. ${suggest(unknown, all)}`);
    }
    const lost = all.filter((property) => !keeps(property));
    const isIntact = (needed: readonly string[] = []): boolean => !needed.some((property) => lost.includes(property));
    const narrowAction = ({ fields, exclude, readOnly }: ActionShape): ActionShape => ({
      fields: fields?.filter(keeps),
      exclude: exclude?.filter(keeps),
      readOnly: readOnly?.filter(keeps),
    });
    const actions = Object.entries(meta.actions ?? {}).map(([action, shape]) => [action, narrowAction(shape)] as const);
    return {
      properties: new Map([...properties].filter(([property]) => keeps(property))),
      rules: rules.filter((rule) => isIntact(rule.requires)),
      together: together.filter((rule) => isIntact(rule.properties)),
      meta: { ...meta, actions: Object.fromEntries(actions) },
      removed: [...removed, ...lost],
    };
  };
  return derive({ ...options, name: `${verb}${source.name}`, sources: [source], keeps, declare });
}

export type IntersectionOf<Parts> = Parts extends [Class<infer First>, ...infer Rest]
  ? First & IntersectionOf<Rest>
  : unknown;

/** A class with the fields, rules and hooks of all these. Of two fields of one name, the later stays, with the rules of both. */
export function IntersectionType<Parts extends [Class, Class, ...Class[]]>(
  ...parts: Parts | [...Parts, DeriveOptions]
): Derived<IntersectionOf<Parts>> {
  const sources = parts.filter((part): part is Class => typeof part === 'function');
  const options = parts.find((part): part is DeriveOptions => typeof part === 'object');
  const name = sources.map((source) => source.name).join('And');
  return derive({ ...options, name, sources, declare: () => sources.map(declarationOf).reduce(join) });
}

/** An action's list of fields speaks only of its own class, so it becomes a list of what that class leaves out. */
function withExclusions({ meta, properties }: Declaration): MetaOptions {
  const actions = Object.entries(meta.actions ?? {}).map(([action, { fields, exclude = [], readOnly }]) => {
    const unlisted = [...properties.keys()].filter((property) => fields?.includes(property) === false);
    return [action, { exclude: [...exclude, ...unlisted], readOnly }] as const;
  });
  return { ...meta, actions: Object.fromEntries(actions) };
}

function join(first: Declaration, second: Declaration): Declaration {
  // Two classes with one parent both bring its rules, which must still run once.
  const union = <Item>(left: Item[] = [], right: Item[]): Item[] => [...new Set([...left, ...right])];
  const properties = new Map(first.properties);
  for (const [name, later] of second.properties) {
    const earlier = properties.get(name);
    properties.set(name, {
      ...later,
      rules: union(earlier?.rules, later.rules),
      uniques: union(earlier?.uniques, later.uniques),
    });
  }
  return {
    properties,
    rules: union(first.rules, second.rules),
    together: union(first.together, second.together),
    meta: mergeMeta(withExclusions(first), withExclusions(second)),
    removed: union(first.removed, second.removed),
  };
}
