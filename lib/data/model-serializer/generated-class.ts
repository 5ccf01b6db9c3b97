import { withStoredRows } from '../lookups/counterparts';
import { HIDDEN_SOURCES, type Declaration, type PropertyDeclaration } from '../../core/contracts/declarations';
import type { Field } from '../../core/contracts/field';
import type { Model } from '../../core/contracts/store';
import { fieldOf } from '../../core/fields/declare';
import { NestedField } from '../../core/composites/nested';
import { mistakeIn } from '../../core/metadata/mistakes';
import { editRecord, emptyDeclaration } from '../../core/metadata/registry';
import { transformationOf } from '../../core/metadata/transformer';
import { suggest } from '../../core/support/names';
import { getOrCreate, getOwn, type Class, type Row } from '../../core/support/objects';
import { ReadOnlyField } from '../../core/fields/server-side';
import { columnField, mistakenField } from './column-field';
import {
  columnNamed,
  foreignKeyColumn,
  propertiesOf,
  relationBehind,
  type ColumnDescription,
  type ModelDescription,
  type RelationDescription,
  type UniqueIndex,
} from '../model/description';
import { STANDS_FOR, type ForeignKey } from '../lookups/key-columns';
import { identityField, LINK, relatedField } from './relation-fields';
import { acceptingStoredText } from './stored-text';
import { addUniqueness, type UniquenessRecipe } from './uniqueness';

export interface Recipe extends UniquenessRecipe {
  fields: readonly string[];
  readOnlyFields: readonly string[];
  depth: number;
  isHyperlinked: boolean;
  /** Indexes that the model declares on the columns of an embedded class. */
  outerIndexes: UniqueIndex[];
}

/** A class whose declaration is derived on first use, when the models that it refers to have all been loaded. */
export function generatedClass(name: string, recipe: () => Recipe): Class {
  class Generated {}
  Object.defineProperty(Generated, 'name', { value: name });
  let declaration: Declaration | undefined;
  editRecord(Generated.prototype).base = () => (declaration ??= declare(recipe()));
  return Generated;
}

/** What `'__all__'` means. As in DRF, the far side of a relation has to be asked for, and a link replaces a generated key. */
export function defaultFields(source: ModelDescription, isHyperlinked: boolean): string[] {
  const isLeftOut = (property: string): boolean =>
    source.relations.some((relation) => relation.property === property && !relation.isOwner) ||
    isGeneratedWithoutField(columnNamed(source, property)) ||
    (isHyperlinked && source.primaryKey.includes(property) && columnNamed(source, property)?.isGenerated === true);
  return [...(isHyperlinked ? [LINK] : []), ...propertiesOf(source).filter((property) => !isLeftOut(property))];
}

/** Such as a `tsvector` for search: no client sets it, and no field could write it. */
function isGeneratedWithoutField(column: ColumnDescription | undefined): boolean {
  return column?.isGenerated === true && mistakeIn(fieldOf(columnField(column, {}))!) !== undefined;
}

function wholeRecipe(
  source: ModelDescription,
  model: Model,
  depth: number,
  isHyperlinked: boolean,
  prefix = '',
): Recipe {
  const fields = defaultFields(source, isHyperlinked && !prefix);
  return { source, model, depth, isHyperlinked, prefix, fields, readOnlyFields: [], overrides: {}, outerIndexes: [] };
}

function declare(recipe: Recipe): Declaration {
  const { source, model } = recipe;
  const declaration = emptyDeclaration();
  const indexes = [...source.uniqueIndexes, ...recipe.outerIndexes].filter((index) => !index.isPartial);
  if (recipe.prefix === '') declaration.meta = { ...withStoredRows({ model }), [HIDDEN_SOURCES]: hiddenIn(source) };
  for (const property of recipe.fields) {
    const generated = generate(recipe, property, indexes);
    if (generated) declaration.properties.set(property, { rules: [], uniques: [], ...generated });
  }
  addUniqueness(recipe, declaration, indexes);
  return declaration;
}

function hiddenIn({ columns, embeddeds = [] }: ModelDescription): string[] {
  return [
    ...columns.filter((column) => column.isHidden).map((column) => column.property),
    ...embeddeds.flatMap(({ property, description }) => hiddenIn(description).map((name) => `${property}.${name}`)),
  ];
}

function generate(recipe: Recipe, property: string, indexes: UniqueIndex[]): Partial<PropertyDeclaration> | undefined {
  const { source } = recipe;
  const { unique: _unique, ...overrides } = getOwn(recipe.overrides, property) ?? {};
  if (!propertiesOf(source).includes(property)) return unstoredField(recipe, property, overrides);
  const column = columnNamed(source, property);
  const options = optionsFor(recipe, property, column, overrides);
  if (!options) return undefined;

  const storedDefault = column?.default;
  const relation = source.relations.find((one) => one.property === property) ?? relationBehind(source, property);
  if (relation || column?.references) {
    const nested = (target: ModelDescription): Class => nestedClass(target, recipe.depth, recipe.isHyperlinked);
    const field = relatedField(
      { source, column, relation, isHyperlinked: recipe.isHyperlinked, nested: recipe.depth > 0 ? nested : undefined },
      options,
    );
    return { storedDefault, field, note: `${relation?.kind ?? 'many-to-one'} relation` };
  }
  if (!column) return { field: embeddedField(recipe, property, indexes, options), note: 'embedded' };
  const defaultNote = storedDefault === undefined ? '' : `, default ${JSON.stringify(storedDefault)}`;
  return {
    storedDefault,
    field: fieldOf(acceptingStoredText(columnField(column, options), column, options)),
    note: `${column.type} column${defaultNote}`,
  };
}

/** As in DRF, `fields` may also name a computed attribute, or a field that the class declares. */
function unstoredField(
  { source, isHyperlinked }: Recipe,
  property: string,
  overrides: Row,
): Partial<PropertyDeclaration> | undefined {
  if (isHyperlinked && property === LINK) return { field: identityField(source, overrides), note: 'link' };
  if (source.computed?.includes(property))
    return isExcluded(source, property) ? undefined : { field: fieldOf(ReadOnlyField(overrides)), note: 'computed' };
  const advice = suggest(property, [...propertiesOf(source), ...(source.computed ?? [])]);
  return {
    field: fieldOf(
      mistakenField(
        `fields names "${property}", which is no column or relation, and which the class does not declare. ${advice}`,
      ),
    ),
  };
}

function isExcluded({ rowClass }: ModelDescription, property: string): boolean {
  return rowClass !== undefined && !transformationOf(rowClass, property).writesOutput;
}

/** `undefined` for a property that would be neither read nor written. */
function optionsFor(
  { source, fields, readOnlyFields }: Recipe,
  property: string,
  column: ColumnDescription | undefined,
  overrides: Row,
): object | undefined {
  const relation = source.relations.find((one) => one.property === property);
  const foreignKeys = column && !relation ? listedKeysWith(source, fields, column) : [];
  const isReadOnlyByChoice = overrides.readOnly ?? (readOnlyFields.includes(property) || column?.isGenerated);
  const isSingle = relation?.kind.endsWith('one');
  // A relation whose foreign key is declared as a column is as strict as that column.
  const stored = column ?? (relation && foreignKeyColumn(source, relation));
  const isNullable = stored ? stored.isNullable : isSingle && mayBeNull(source, relation!);
  const isOptional = isNullable || stored?.hasDefault || (relation && !isSingle);
  const isReadOnly = overrides.readOnly ?? (isReadOnlyByChoice || foreignKeys.length > 0);
  const isWriteOnly = overrides.writeOnly ?? (column?.isHidden || isExcluded(source, property));
  if (isReadOnly && isWriteOnly && !(overrides.readOnly && overrides.writeOnly)) return undefined;

  const keyColumns = stored ? [stored] : relation ? compositeColumnsOf(source, relation) : [];
  const isFixed =
    keyColumns.length > 0 && keyColumns.every((one) => one.isCreateOnly || source.primaryKey.includes(one.property));
  return {
    ...(isNullable && { allowNull: true }),
    ...(isReadOnly ? { readOnly: true } : isOptional && { required: false }),
    ...(isReadOnly && !isReadOnlyByChoice && { [STANDS_FOR]: foreignKeys }),
    ...(isWriteOnly && { writeOnly: true }),
    ...(!isReadOnly && isFixed && { createOnly: true }),
    ...(column?.comment && { helpText: column.comment }),
    ...overrides,
  };
}

/** The columns of a composite foreign key, if the model has a property for each. */
function compositeColumnsOf(source: ModelDescription, { foreignKey }: RelationDescription): ColumnDescription[] {
  const columns = foreignKey.flatMap(({ column }) => columnNamed(source, column) ?? []);
  return columns.length > 1 && columns.length === foreignKey.length ? columns : [];
}

/** The columns outrank what the relation says of itself. */
function mayBeNull(source: ModelDescription, relation: RelationDescription): boolean {
  const columns = compositeColumnsOf(source, relation);
  return relation.isNullable && (columns.length === 0 || columns.some(({ isNullable }) => isNullable));
}

/** The foreign keys of listed relations that set a column, which the column's own field therefore must not. */
function listedKeysWith(source: ModelDescription, fields: readonly string[], column: ColumnDescription): ForeignKey[] {
  const behind = relationBehind(source, column.property);
  if (behind && !fields.includes(behind.property)) return [];
  const setsIt = (relation: RelationDescription): boolean =>
    relation === behind ||
    (!relation.isLoose &&
      relation.foreignKey.length > 1 &&
      relation.foreignKey.some((part) => part.column === column.property) &&
      // An optional relation may be absent, and a column that needs a value must then come from the client.
      (!mayBeNull(source, relation) || column.isNullable === true || behind !== undefined));
  return source.relations
    .filter((relation) => fields.includes(relation.property) && setsIt(relation))
    .map(({ property, foreignKey }) => ({ relation: property, parts: foreignKey }));
}

const nestedClasses = new Map<Model, Map<string, Class>>();

function nestedClass(target: ModelDescription, depth: number, isHyperlinked: boolean): Class {
  const name = `Nested${isHyperlinked ? 'Linked' : ''}${target.name}${depth > 1 ? depth : ''}`;
  const byName = getOrCreate(nestedClasses, target.model, () => new Map<string, Class>());
  const recipe = (): Recipe => {
    const whole = wholeRecipe(target, target.model, depth - 1, isHyperlinked);
    // The class only writes, so what is never written needs no field.
    const isShown = (property: string): boolean =>
      !columnNamed(target, property)?.isHidden && !isExcluded(target, property);
    return { ...whole, fields: whole.fields.filter(isShown) };
  };
  return getOrCreate(byName, name, () => generatedClass(name, recipe));
}

function embeddedField(recipe: Recipe, property: string, indexes: UniqueIndex[], options: object): Field {
  const source = recipe.source.embeddeds!.find((one) => one.property === property)!.description;
  const outerIndexes = indexes
    .filter(({ properties }) => properties.every((path) => path.startsWith(`${property}.`)))
    .map(({ properties }) => ({ properties: properties.map((path) => path.slice(property.length + 1)) }));
  const inner = {
    ...wholeRecipe(source, recipe.model, recipe.depth, recipe.isHyperlinked, `${recipe.prefix}${property}.`),
    outerIndexes,
  };
  const dto = generatedClass(`${source.name}Serializer`, () => inner);
  const isNeeded = [...declare(inner).properties.values()].some(
    ({ field }) => field!.options.required !== false && !field!.options.readOnly,
  );
  return fieldOf(NestedField(() => dto, { ...(!isNeeded && { required: false }), ...options }))!;
}
