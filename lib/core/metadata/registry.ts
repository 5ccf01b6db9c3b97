import type { Declaration, PropertyDeclaration } from '../contracts/declarations';
import type { Field } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import { getOrCreate, lineageOf, type Class } from '../support/objects';
import { reflection } from './reflection';

// Compilers hand `context.metadata` to standard decorators only if this symbol exists.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

const RECORD_KEY = 'fieldwise:declaration';

/** What the decorators of one class have recorded, without what it inherits. */
export interface ClassRecord extends Declaration {
  /** Computes what a mapped type or a model serializer starts from. Lazy, as classes may refer to each other. */
  base?: () => Declaration;
  /** What a mapped type was made from, for plug-ins. */
  derivation?: { sources: Class[]; keeps: (property: string) => boolean; isPartial: boolean };
  /** Found under standard decorators, which cannot name their class. Reported when the class is first used. */
  mistake?: [property: string, fix: string];
  /** The properties whose metadata a mapped type has copied. */
  annotated?: string[];
  /** Set on a class that stands for one of several. */
  union?: Field;
  wasRead?: boolean;
}

/** Counts changes to classes that were already in use, so that cached plans can tell that they are stale. */
export const registry = { revision: 0 };

export function emptyDeclaration(): Declaration {
  return { properties: new Map(), rules: [], together: [], meta: {}, removed: [] };
}

/** The record to change. `holder` is a prototype, or a standard decorator's `context.metadata`. */
export function editRecord(holder: object): ClassRecord {
  const record = recordOn(holder);
  if (record.wasRead) registry.revision++;
  record.wasRead = false;
  return record;
}

export function readRecords(type: Class): ClassRecord[] {
  const standard = Object.hasOwn(type, Symbol.metadata) ? type[Symbol.metadata] : undefined;
  const records = [type.prototype as object, ...(standard ? [standard] : [])].map(recordOn);
  for (const record of records) record.wasRead = true;
  return records;
}

/** The union that a class stands for, if it comes from `UnionType`. */
export function unionOf(type: Class): Field | undefined {
  return lineageOf(type)
    .flatMap(readRecords)
    .find((record) => record.union)?.union;
}

/** Gives a mapped type what other libraries' decorators, such as Swagger's, have recorded on the fields of its source. */
export function copyPropertyMetadata(source: Class, target: Class, keeps: (property: string) => boolean): void {
  const [from, to] = [source.prototype as object, target.prototype as object];
  const properties = lineageOf(source).flatMap(
    (type) => recordOn(type.prototype as object).annotated ?? [...recordOn(type.prototype as object).properties.keys()],
  );
  const kept = properties.filter(keeps);
  recordOn(to).annotated = [...(recordOn(to).annotated ?? []), ...kept];
  for (const property of kept) {
    for (const key of reflection.getMetadataKeys(from, property))
      reflection.defineMetadata(key, reflection.getMetadata(key, from, property), to, property);
  }
}

function recordOn(holder: object): ClassRecord {
  let record = reflection.getOwnMetadata(RECORD_KEY, holder) as ClassRecord | undefined;
  if (!record) reflection.defineMetadata(RECORD_KEY, (record = emptyDeclaration()), holder);
  return record;
}

/** Applies a property decorator in either mode. `change` may return what is wrong with the declaration. */
export function decorateProperty(
  target: unknown,
  keyOrContext: unknown,
  change: (declaration: PropertyDeclaration) => string | undefined,
): void {
  const context = typeof keyOrContext === 'object' ? (keyOrContext as ClassFieldDecoratorContext) : undefined;
  const name = context ? context.name : keyOrContext;
  const isStatic = context ? context.static : typeof target === 'function';
  if (typeof name !== 'string' || isStatic || context?.private) {
    const place = context ? '' : `${((isStatic ? target : (target as object).constructor) as Class).name}.`;
    throw new DefinitionError(`${place}${String(name)}: put this decorator on a public, non-static, named property.`);
  }
  if (context && !context.metadata) {
    throw new DefinitionError(`${name}: standard decorators need context.metadata. Use TypeScript 5.2 or later.`);
  }

  const record = editRecord(context ? context.metadata : (target as object));
  const declaration = getOrCreate(record.properties, name, (): PropertyDeclaration => ({ rules: [], uniques: [] }));
  if (!context) declaration.reflectedType = reflection.getOwnMetadata('design:type', target as object, name);
  const mistake = change(declaration);
  if (mistake === undefined) return;
  if (!context) throw new DefinitionError(`${(target as object).constructor.name}.${name}: ${mistake}`);
  record.mistake ??= [name, mistake];
}

export function isClassDecoration(keyOrContext: unknown): boolean {
  return keyOrContext === undefined || (keyOrContext as DecoratorContext).kind === 'class';
}

/** Applies a class decorator in either mode. */
export function decorateClass(decorator: string, target: unknown, keyOrContext: unknown): ClassRecord {
  if (!isClassDecoration(keyOrContext)) throw new DefinitionError(`Put @${decorator} on a class, not on a property.`);
  return editRecord((target as Class).prototype as object);
}

/** A decorator for a class, under legacy and standard decorators alike. */
export type DtoDecorator = (target: Class, context?: ClassDecoratorContext) => void;
