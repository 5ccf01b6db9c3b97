import type { JsonSchema, JsonSchemaOptions, Validator } from '../../index';
import { ownFieldsOf } from '../../internal';
import { metadataOf, type DtoClass } from '../options';
import { hasOwnFields, membersOf, shapeOf } from '../shapes';
import { authoredProperties, writeProperties, type DocumentedField } from './properties';

const SCHEMA = 'swagger/apiSchema';

/** How a route uses a class. */
export type Usage = Pick<JsonSchemaOptions, 'io' | 'action' | 'partial' | 'fields' | 'exclude'>;

type ObjectSchema = { properties: Record<string, JsonSchema | undefined>; required?: string[] };

/**
 * Makes the classes from which Swagger builds its components. A DTO stands for itself wherever one schema with
 * `readOnly` and `writeOnly` can describe it, and has a stand-in with a longer name for any other usage.
 */
export class Models {
  private readonly standIns = new Map<DtoClass, Map<string, DtoClass>>();
  /** The first class to have each name. Derived and generated classes often share one. */
  private readonly owners = new Map<string, DtoClass>();
  private readonly byRef = new Map<unknown, DtoClass>();
  /** The models that each model refers to. */
  private readonly parts = new Map<DtoClass, Set<DtoClass>>();

  /** Classes whose own properties Swagger lists as a route's parameters, so that they may not include read-only ones. */
  readonly flattened = new Set<unknown>();

  constructor(private readonly validator: Validator) {}

  of(dto: DtoClass, usage: Usage = {}): DtoClass {
    // A plug-in's class without fields of ours keeps the document that it had.
    if (!hasOwnFields(this.validator, dto)) return dto;
    return this.document(this.standInFor(dto, usage), dto, usage);
  }

  /** Documents the class itself, for where Swagger is given that and no stand-in. */
  itself(dto: DtoClass): DtoClass {
    return this.document(dto, dto, {});
  }

  private document(model: DtoClass, dto: DtoClass, usage: Usage): DtoClass {
    if (this.parts.has(model)) return model;
    const parts = new Set<DtoClass>();
    this.parts.set(model, parts);
    this.byRef.set(refTo(model), model);

    const own = model === dto ? {} : usage;
    const ref = (nested: DtoClass): string => {
      const part = this.of(nested, { io: own.io, action: own.action });
      parts.add(part);
      return refTo(part);
    };
    if (shapeOf(this.validator, dto).union) return this.documentUnion(model, dto, own, parts);
    const declared = ownFieldsOf(shapeOf(this.validator, dto)).map(({ property }) => property);
    const others = [...authoredProperties(dto).keys()].filter(
      (property) => !declared.includes(property.replace(/ field$/, '')),
    );
    const fields = this.fieldsOf(dto, own, ref).filter(({ schema }) => !(schema.readOnly && this.flattened.has(model)));
    writeProperties(model, dto, fields, others, (uri) => this.byRef.get(uri));
    return model;
  }

  /** Swagger makes a component only of a class, and adds to it what `@ApiSchema` says. */
  private documentUnion(model: DtoClass, dto: DtoClass, usage: Usage, parts: Set<DtoClass>): DtoClass {
    const ref = (member: DtoClass): string => {
      const part = this.of(member, usage);
      parts.add(part);
      return refTo(part);
    };
    const schema = this.validator.toJsonSchema(dto, { io: usage.io, action: usage.action, ref, target: 'openapi-3.0' });
    const authored = (Reflect.getOwnMetadata(SCHEMA, model) as object[] | undefined)?.at(-1);
    Reflect.defineMetadata(SCHEMA, [{ ...authored, ...schema }], model);
    return model;
  }

  /** All that a model refers to, which may be itself. */
  partsOf(model: DtoClass): DtoClass[] {
    const reached = new Set(this.parts.get(model));
    for (const one of reached) for (const part of this.parts.get(one) ?? []) reached.add(part);
    return [...reached];
  }

  fieldsOf(dto: DtoClass, usage: Usage, ref: (dto: DtoClass) => string = refTo): DocumentedField[] {
    const members = membersOf(shapeOf(this.validator, dto));
    if (members.length > 0)
      return distinct(members.flatMap((member) => this.fieldsOf(member, usage, ref))).map((field) => ({
        ...field,
        required: false,
      }));
    const [input, output] = this.schemasOf(dto, usage, ref);
    const sides = usage.io === 'output' ? [output] : [input, output];
    const fields = ownFieldsOf(shapeOf(this.validator, dto, usage)).flatMap(({ property, key: name }) => {
      const side = sides.find(({ properties }) => Object.hasOwn(properties, name));
      if (!side || metadataOf('swagger/apiModelPropertyHidden', dto.prototype as object, property)) return [];
      const schema =
        side === input ? simplest(input.properties[name]!, output.properties[name]) : side.properties[name]!;
      return { property, name, schema, required: side.required?.includes(name) ?? false };
    });
    return distinct(fields);
  }

  private schemasOf(dto: DtoClass, usage: Usage, ref: (dto: DtoClass) => string): ObjectSchema[] {
    const schemaOf = (io: Usage['io']): ObjectSchema => ({
      properties: {},
      ...this.validator.toJsonSchema(dto, { ...usage, io, ref, target: 'openapi-3.0' }),
    });
    return [schemaOf('input'), schemaOf('output')];
  }

  private standInFor(dto: DtoClass, usage: Usage): DtoClass {
    const { io, action, partial, fields, exclude } = usage;
    const reached = new Set([dto]);
    const textOf = (type: DtoClass, one: Usage): string =>
      JSON.stringify(this.schemasOf(type, one, (nested) => (reached.add(nested), refTo(nested))));
    let isReshaped = false;
    for (const type of reached) isReshaped = textOf(type, { action }) !== textOf(type, {}) || isReshaped;
    const isSplit = io === 'output' && [...reached].some((type) => this.readsAndWritesDifferently(type, action));

    const selection = (fields ?? exclude) && this.propertiesOf(dto, usage);
    const words = [isReshaped && action, ...(selection ?? []), partial && 'partial', isSplit && 'output'].filter(
      Boolean,
    ) as string[];
    const base = this.uniqueNameOf(dto);
    if (words.length === 0 && base === nameOf(dto) && !this.flattened.has(dto)) return dto;
    const name =
      base +
      words
        .map((word) => word[0].toUpperCase() + word.slice(1))
        .join('')
        .replace(/\W/g, '');
    const named = this.standIns.get(dto) ?? new Map<string, DtoClass>();
    if (!named.has(name)) this.standIns.set(dto, named.set(name, { [name]: class {} }[name]));
    return named.get(name)!;
  }

  private propertiesOf(dto: DtoClass, usage: Usage): string[] {
    const shapes = [dto, ...membersOf(shapeOf(this.validator, dto))].map((type) =>
      shapeOf(this.validator, type, usage),
    );
    return [...new Set(shapes.flatMap(({ fields }) => fields.map(({ property }) => property)))];
  }

  private uniqueNameOf(dto: DtoClass, attempt = 1): string {
    const name = attempt === 1 ? nameOf(dto) : `${nameOf(dto)}${attempt}`;
    if (!this.owners.has(name)) this.owners.set(name, dto);
    return this.owners.get(name) === dto ? name : this.uniqueNameOf(dto, attempt + 1);
  }

  /** A key that is read and an object that is written, say, or a choice that is written as its label. */
  private readsAndWritesDifferently(dto: DtoClass, action: string | undefined): boolean {
    const [input, output] = this.schemasOf(dto, { action }, refTo);
    const outline = ({ type, items, enum: choices, $ref, allOf }: JsonSchema): unknown => [
      type,
      items && outline(items as JsonSchema),
      choices,
      $ref,
      allOf,
    ];
    return Object.entries(input.properties).some(([name, read]) => {
      const written = Object.hasOwn(output.properties, name) ? output.properties[name] : undefined;
      return written && JSON.stringify(outline(simplest(read!, written))) !== JSON.stringify(outline(written));
    });
  }
}

function distinct(fields: DocumentedField[]): DocumentedField[] {
  return [...new Map(fields.map((field) => [field.name, field])).values()];
}

/** A decimal is read from text or a number, but is documented as what it is written as. */
function simplest(read: JsonSchema, written: JsonSchema | undefined): JsonSchema {
  const { anyOf: branches, ...annotations } = read as { anyOf?: JsonSchema[] };
  if (read.type || !written?.type || !branches?.some(({ type }) => type === written.type)) return read;
  const { minimum, maximum } = Object.assign({}, ...branches) as JsonSchema;
  return {
    ...(minimum !== undefined && { minimum }),
    ...(maximum !== undefined && { maximum }),
    ...written,
    ...annotations,
  };
}

function nameOf(type: DtoClass): string {
  return (Reflect.getOwnMetadata(SCHEMA, type) as { name?: string }[] | undefined)?.at(-1)?.name ?? type.name;
}

export function refTo(type: DtoClass): string {
  return `#/components/schemas/${nameOf(type)}`;
}

/** The classes that Swagger's own decorators name on a route, a controller or a class. */
export function classesNamedOn(target: object): unknown[] {
  const entries: { type?: unknown }[] = [
    ...Object.values(metadataOf<Record<string, object>>('swagger/apiResponse', target) ?? {}),
    ...(metadataOf<object[]>('swagger/apiParameters', target) ?? []),
    ...((target as DtoClass).prototype ? authoredProperties(target as DtoClass).values() : []),
  ];
  const isLazy = (type: unknown): type is () => unknown => typeof type === 'function' && type.name === 'type';
  const types = entries.flatMap(({ type }) => [isLazy(type) ? type() : type].flat(2));
  return [...types, ...(metadataOf<unknown[]>('swagger/apiExtraModels', target) ?? [])];
}
