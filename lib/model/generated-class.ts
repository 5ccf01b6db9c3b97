import type { Declaration, PropertyDeclaration, UniqueOptions } from '../contracts/declarations';
import type { Field, RelatedType } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import { fieldOf } from '../fields/declare';
import { NestedField } from '../fields/nested';
import { PrimaryKeyRelatedField } from '../fields/related';
import { editRecord, emptyDeclaration } from '../metadata/registry';
import { transformationOf } from '../metadata/transformer';
import { sampleOf } from '../plan/defaults';
import { getOrCreate, getOwn, type Class, type Row } from '../support/objects';
import { columnField, columnType, keyFieldFor } from './column-field';
import { typeName } from '../typeorm/column-types';
import { DeclaredEntity, type ColumnArgs, type UniqueIndex } from '../typeorm/declared-entity';

export interface Recipe {
  /** The entity, or a class that is embedded in it. */
  source: DeclaredEntity;
  model: Class;
  /** Leads from the model to `source`. */
  prefix: string;
  fields: readonly string[];
  readOnlyFields: readonly string[];
  overrides: Readonly<Record<string, Row | undefined>>;
  depth: number;
  /** Indexes that the model declares on the columns of an embedded class. */
  outerIndexes: UniqueIndex[];
}

/** A class whose declaration is derived on first use, when the entities that it refers to have all been loaded. */
export function generatedClass(name: string, recipe: Recipe): Class {
  class Generated {}
  Object.defineProperty(Generated, 'name', { value: name });
  let declaration: Declaration | undefined;
  editRecord(Generated.prototype).base = () => (declaration ??= declare(recipe));
  return Generated;
}

/** What `'__all__'` means. As in DRF, the far side of a relation has to be asked for. */
export function defaultFields(entity: DeclaredEntity): string[] {
  return entity.properties.filter((property) => !entity.relations.has(property) || entity.owns(property));
}

function wholeRecipe(source: DeclaredEntity, model: Class, depth: number): Recipe {
  return {
    source,
    model,
    depth,
    prefix: '',
    fields: defaultFields(source),
    readOnlyFields: [],
    overrides: {},
    outerIndexes: [],
  };
}

function declare(recipe: Recipe): Declaration {
  const declaration = emptyDeclaration();
  const indexes = [...recipe.source.uniqueIndexes(), ...recipe.outerIndexes].filter((index) =>
    canMirror(recipe.source, index),
  );
  if (recipe.prefix === '') declaration.meta = { model: recipe.model };
  for (const property of recipe.fields) {
    const generated = generate(recipe, property, indexes);
    if (generated) declaration.properties.set(property, generated);
  }
  addUniqueness(recipe, declaration, indexes);
  return declaration;
}

/** Whether a new row falls under a partial index is only known for the one that leaves out soft-deleted rows. */
function canMirror({ columns }: DeclaredEntity, { where }: UniqueIndex): boolean {
  const deletedAt = [...columns.values()].find(({ mode }) => mode === 'deleteDate');
  const plain = (text: string): string => text.replace(/["'()_`\s]/g, '').toLowerCase();
  const names = deletedAt ? [deletedAt.propertyName, deletedAt.options.name ?? deletedAt.propertyName] : [];
  return !where || names.some((name) => plain(where) === `${plain(name)}isnull`);
}

function generate(recipe: Recipe, property: string, indexes: UniqueIndex[]): PropertyDeclaration | undefined {
  const { source, fields, readOnlyFields } = recipe;
  const column = source.columns.get(property);
  const relation = source.relations.get(property);
  const behind = source.relationBehind(property);
  const { unique: _unique, ...overrides } = getOwn(recipe.overrides, property) ?? {};

  const storedDefault = column && storedDefaultOf(source, column);
  const isSingle = relation && !relation.relationType.endsWith('many');
  // A relation whose foreign key is declared as a column is as strict as that column.
  const stored = column ?? source.foreignKeyOf(property);
  const isNullable = stored
    ? stored.options.nullable || stored.mode === 'deleteDate'
    : isSingle && relation.options.nullable !== false;
  const isOptional =
    isNullable || stored?.options.default !== undefined || storedDefault !== undefined || (relation && !isSingle);
  const isReadOnly =
    overrides.readOnly ??
    (readOnlyFields.includes(property) ||
      (behind !== undefined && fields.includes(behind)) ||
      (column && isServerMade(source, column)));
  const isWriteOnly =
    overrides.writeOnly ?? (column?.options.select === false || !transformationOf(source.type, property).writesOutput);
  if (isReadOnly && isWriteOnly && !(overrides.readOnly && overrides.writeOnly)) return undefined;

  const options = {
    ...(isNullable && { allowNull: true }),
    ...(isReadOnly ? { readOnly: true } : isOptional && { required: false }),
    ...(isWriteOnly && { writeOnly: true }),
    ...(!isReadOnly && (stored?.options.update === false || stored?.options.primary) && { createOnly: true }),
    ...(column?.options.comment && { helpText: column.options.comment }),
    ...overrides,
  };
  const declared = { rules: [], uniques: [], storedDefault };
  if (relation || behind)
    return {
      ...declared,
      field: relatedField(recipe, behind ?? property, behind !== undefined, options),
      note: `${source.relations.get(behind ?? property)!.relationType} relation`,
    };
  if (!column) return { ...declared, field: embeddedField(recipe, property, indexes, options), note: 'embedded' };
  const defaultNote = storedDefault === undefined ? '' : `, default ${JSON.stringify(storedDefault)}`;
  return {
    ...declared,
    field: fieldOf(columnField(source, column, options)),
    note: `${typeName(columnType(source, column))} column${defaultNote}`,
  };
}

function isServerMade(source: DeclaredEntity, { propertyName, mode, options }: ColumnArgs): boolean {
  return (
    mode !== 'regular' ||
    source.isDiscriminator(propertyName) ||
    source.generationOf(propertyName) !== undefined ||
    options.insert === false ||
    options.asExpression !== undefined
  );
}

/** What a new row gets where nothing is submitted, if that is known: the entity's initial value, or the column's default. */
function storedDefaultOf({ type }: DeclaredEntity, { propertyName, options }: ColumnArgs): unknown {
  const value: unknown = getOwn(sampleOf(type), propertyName) ?? options.default;
  return typeof value === 'function' || value === null ? undefined : typeof value === 'bigint' ? String(value) : value;
}

const nestedClasses = new WeakMap<Class, Map<number, Class>>();

function relatedField({ source, depth }: Recipe, property: string, keepsKey: boolean, options: object): Field {
  const relation = source.relations.get(property)!;
  const model = source.targetOf(relation);
  if (!model)
    throw new DefinitionError(
      `${source.type.name}.${property}: the related entity is not loaded. Import it before the DTO is used.`,
    );
  const related = new DeclaredEntity(model);
  const referenced = keepsKey ? related.columns.get(source.referencedBy(property) ?? '') : undefined;
  const key = referenced ?? (related.primaryKey.length === 1 ? related.primaryKey[0] : undefined);
  const nested = (): Class =>
    getOrCreate(
      getOrCreate(nestedClasses, model, () => new Map<number, Class>()),
      depth,
      () => generatedClass(`Nested${model.name}${depth > 1 ? depth : ''}`, wholeRecipe(related, model, depth - 1)),
    );

  const field = fieldOf(
    PrimaryKeyRelatedField({
      model,
      ...(relation.relationType.endsWith('many') && { many: true }),
      keyField: key && keyFieldFor(related, key),
      represent: depth > 0 && !keepsKey ? nested : undefined,
      ...options,
    }),
  )!;
  // Knowing the key here lets output do without a store.
  const withKey = (one: Field): Field => ({
    ...one,
    type: { ...(one.type as RelatedType), keyAttribute: key?.propertyName, isPrimaryKey: true, keepsKey },
  });
  return field.type.kind === 'list'
    ? { ...field, type: { ...field.type, child: withKey(field.type.child) } }
    : withKey(field);
}

function embeddedField(recipe: Recipe, property: string, indexes: UniqueIndex[], options: object): Field {
  const source = new DeclaredEntity(recipe.source.embeddeds.get(property)!.type() as Class);
  const outerIndexes = indexes
    .filter(({ properties }) => properties.every((path) => path.startsWith(`${property}.`)))
    .map(({ properties }) => ({
      properties: properties.map((path) => path.slice(property.length + 1)),
      where: undefined,
    }));
  const inner = {
    ...wholeRecipe(source, recipe.model, recipe.depth),
    prefix: `${recipe.prefix}${property}.`,
    outerIndexes,
  };
  const dto = generatedClass(`${source.type.name}Serializer`, inner);
  const isNeeded = [...declare(inner).properties.values()].some(
    ({ field }) => field!.options.required !== false && !field!.options.readOnly,
  );
  return fieldOf(NestedField(() => dto, { ...(!isNeeded && { required: false }), ...options }))!;
}

function addUniqueness(
  { source, model, prefix, overrides }: Recipe,
  declaration: Declaration,
  indexes: UniqueIndex[],
): void {
  const isWritable = (path: string): boolean =>
    declaration.properties.get(path.split('.')[0])?.field!.options.readOnly === undefined &&
    declaration.properties.has(path.split('.')[0]);
  // An index may name a relation or its foreign key column, and the class may have the other.
  const nameInClass = (path: string): string => {
    const relation = source.relationBehind(path) ?? path;
    const foreignKey = source.foreignKeyOf(relation)?.propertyName;
    return foreignKey !== undefined && isWritable(foreignKey) ? foreignKey : relation;
  };
  const distinct = new Map(
    indexes.map(({ properties }) => properties.map(nameInClass)).map((paths) => [[...paths].sort().join(), paths]),
  );

  for (const paths of distinct.values()) {
    const [first] = paths;
    const isWithinEmbedded = first.includes('.') && paths.every((path) => path.startsWith(`${first.split('.')[0]}.`));
    if (!paths.some(isWritable) || isWithinEmbedded) continue;
    if (paths.length === 1) {
      const unique = getOwn(overrides, first)?.unique as UniqueOptions | false | undefined;
      if (unique !== false)
        declaration.properties.get(first)!.uniques.push({ model, column: prefix + first, ...unique });
      continue;
    }
    const columns = paths.flatMap((path) => source.columns.get(path) ?? []);
    const defaults = Object.fromEntries(
      columns.map((column) => [column.propertyName, storedDefaultOf(source, column)]),
    );
    // An index within an embedded class is left to `save`, which reports it in the same way.
    if (prefix === '') declaration.together.push({ model, properties: paths, index: { defaults } });
  }
  for (const [property, { unique } = {}] of Object.entries(overrides)) {
    const uniques = declaration.properties.get(property)?.uniques;
    if (unique && uniques?.length === 0) uniques.push({ model, ...(unique as UniqueOptions) });
  }
}
