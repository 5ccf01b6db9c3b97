import type { MetaOptions, PropertyDeclaration, RuleDeclaration, UniqueOptions } from '../contracts/declarations';
import type { Field } from '../contracts/field';
import type { Info } from '../contracts/info';
import type { Model } from '../contracts/store';
import type { Messages } from '../errors/english';
import type { Transformation } from '../metadata/transformer';
import type { Class, Row } from '../support/objects';

/** A method of the DTO class, or a static one. */
export interface Hook {
  readonly name: string;
  readonly run: (this: unknown, ...args: unknown[]) => unknown;
}

export interface BoundRule extends RuleDeclaration {
  readonly name: string;
}

/** A `@Unique` or a `@UniqueTogether`. */
export interface BoundUnique extends Omit<UniqueOptions, 'column'> {
  readonly name: 'Unique' | 'UniqueTogether';
  /** Class and property, for messages to the programmer. */
  readonly label: string;
  /** A part that the class has no field for is completed from the stored object. */
  readonly parts: readonly { column: string; property: string | undefined; storedDefault?: unknown }[];
}

/** A field in its class: all that the decorators, the settings and the action say about it. */
export interface BoundField extends Field {
  /** Class and property, for messages to the programmer. */
  readonly label: string;
  readonly property: string;
  /** The name on the wire. */
  readonly key: string;
  readonly source: string;
  readonly readsInput: boolean;
  readonly writesOutput: boolean;
  readonly required: boolean;
  /** Gives a fresh default. */
  readonly makeDefault: ((info: Info) => unknown) | undefined;
  /** The default, if it is always the same. */
  readonly fixedDefault: unknown;
  readonly rules: readonly BoundRule[];
  readonly uniques: readonly BoundUnique[];
  readonly hook: Hook | undefined;
  /** The `get<Field>` of a `SerializerMethodField`. */
  readonly getter: Hook | undefined;
  readonly transformation: Transformation;
  /** Whether the value is an object with fields of its own, or a `many` list of them. */
  readonly holdsObjects: boolean;
  readonly errorMessages: Messages | undefined;
  /** The item of a list or dictionary. */
  readonly child: BoundField | undefined;
  /** The fields of a composite, or the key of a dictionary. */
  readonly parts: readonly BoundField[];
  /** The classes that the value is read or written as, by tag for a union. */
  readonly targets: ReadonlyMap<string, Class>;
  readonly generated: Pick<PropertyDeclaration, 'note' | 'storedDefault'>;
}

/** What a composite type tells those who walk its values. */
export interface HasParts {
  /** The value, with each of its parts replaced by what `convert` makes of it. */
  mapParts(field: BoundField, value: unknown, convert: (part: BoundField, value: unknown) => unknown): unknown;
}

/** A plug-in's part in a class that it has claimed. */
export interface PluginPart {
  /** The properties that have no fieldwise field. Their entries in `fields` are the plug-in's stand-ins. */
  readonly properties: ReadonlySet<string>;
  /** What the plug-in has to say of the class at start-up. */
  readonly warnings: readonly string[];
  /** Whether the class has anything of fieldwise's too: a field, a rule or `@Meta`. */
  readonly hasOwnRules: boolean;
}

/** A class as one action and one selection of fields see it. Everything that reads a class reads this. */
export interface Shape {
  readonly dto: Class;
  readonly meta: MetaOptions;
  readonly model: Model | undefined;
  readonly fields: readonly BoundField[];
  /** Every field of the class by property, also those that this shape leaves out. */
  readonly declared: ReadonlyMap<string, BoundField>;
  /** Set, in place of any fields, where the class stands for one of several. */
  readonly union: BoundField | undefined;
  /** The keys that a new instance has by itself. */
  readonly ownKeys: readonly string[];
  readonly rules: readonly BoundRule[];
  readonly together: readonly BoundUnique[];
  readonly prepare: Hook | undefined;
  readonly hook: Hook | undefined;
  readonly represent: Hook | undefined;
  readonly create: Hook | undefined;
  readonly update: Hook | undefined;
  readonly isSaveable: boolean;
  /** Makes an instance without running the constructor, which would add keys. */
  readonly Blank: new () => Row;
  readonly plugin: PluginPart | undefined;
  /** Where the engine and the output keep the steps that they derive from this shape. */
  readonly cache: { validation: unknown; output: unknown };
}

/** The one class of a nested field, or the first of a union. */
export function targetOf(field: BoundField): Class | undefined {
  return field.targets.values().next().value;
}

/** The fields but for a plug-in's stand-ins. */
export function ownFieldsOf({ fields, plugin }: Shape): readonly BoundField[] {
  return plugin ? fields.filter((field) => !plugin.properties.has(field.property)) : fields;
}

export function fieldAt(shape: Shape, key: string | number | undefined): BoundField | undefined {
  return shape.fields.find((field) => field.key === key);
}
