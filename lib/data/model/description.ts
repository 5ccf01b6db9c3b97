import type { Model, RelationInfo } from '../../core/contracts/store';
import type { Class } from '../../core/support/objects';
import type { ColumnType } from './column-types';

/**
 * All that `ModelSerializer` knows of a model, whichever ORM declares it. It needs no connection. A store that works
 * with SQL adds the database's names to it.
 */
export interface ModelDescription {
  /** What the store knows the model by. */
  readonly model: Model;
  readonly name: string;
  readonly columns: readonly ColumnDescription[];
  readonly relations: readonly RelationDescription[];
  /** Properties of `columns`. */
  readonly primaryKey: readonly string[];
  /** Also a key that clients choose, and the foreign key of a one-to-one relation. */
  readonly uniqueIndexes: readonly UniqueIndex[];
  /** Objects whose columns are stored in this model's table. */
  readonly embeddeds?: readonly { readonly property: string; readonly description: ModelDescription }[];
  /** Attributes that can be written out and are not stored, such as getters. */
  readonly computed?: readonly string[];
  /** The class of the rows, where it may carry class-transformer's decorators. */
  readonly rowClass?: Class;
}

export interface ColumnDescription extends ColumnType {
  readonly property: string;
  readonly isNullable?: boolean;
  /** The database or the ORM fills it in where a new row has no value. */
  readonly hasDefault?: boolean;
  /** That default as a row would hold it, if it is always the same. */
  readonly default?: unknown;
  /** Never taken from input: a counter, a timestamp, a version or a computed column. */
  readonly isGenerated?: boolean;
  /** The ORM raises it at each update, as TypeORM does a `@VersionColumn`. */
  readonly isVersion?: boolean;
  /** Not selected with its row, and so never written out. */
  readonly isHidden?: boolean;
  /** Cannot be updated. A part of the primary key need not say so. */
  readonly isCreateOnly?: boolean;
  readonly comment?: string;
  /** The sizes that it gets where it declares none, in a store that `limitsUnsizedColumns`. */
  readonly onMySql?: Pick<ColumnType, 'length' | 'precision' | 'scale'>;
  /** Where it is a foreign key that no relation stands for. */
  readonly references?: { readonly target: () => ModelDescription; readonly column: string };
}

export interface RelationDescription {
  readonly property: string;
  readonly kind: RelationInfo['kind'];
  /** Lazy, since models refer to each other. */
  readonly target: () => ModelDescription;
  /** Whether this side has the foreign key or the junction table. */
  readonly isOwner: boolean;
  /** Where this side has the foreign key: its parts. One that the model has no property for has no `column`. */
  readonly foreignKey: readonly { readonly column: string | undefined; readonly references: string }[];
  readonly isNullable: boolean;
  /** The model declares it, but its columns are no foreign key to the target, as in a polymorphic relation. */
  readonly isLoose?: boolean;
  /** A computed attribute that holds the related row's key. */
  readonly keyCopy?: string;
}

export interface UniqueIndex {
  /** Columns, or relations that stand for their foreign key. A dotted name is in an embedded object. */
  readonly properties: readonly string[];
  /** It has a condition that a new row may or may not fall under, so only the database can judge. */
  readonly isPartial?: boolean;
  /** It holds the lower case of its texts. */
  readonly ignoresCase?: boolean;
}

/** The properties that are stored. An embedded object without any is left out. */
export function propertiesOf({ columns, embeddeds = [], relations }: ModelDescription): string[] {
  const filled = embeddeds.filter(({ description }) => propertiesOf(description).length > 0);
  return [...new Set([...columns, ...filled, ...relations].map(({ property }) => property))];
}

export function columnNamed(
  { columns }: ModelDescription,
  property: string | undefined,
): ColumnDescription | undefined {
  return columns.find((column) => column.property === property);
}

/** The relation whose whole foreign key a column is. */
export function relationBehind({ relations }: ModelDescription, property: string): RelationDescription | undefined {
  return relations.find(
    ({ foreignKey, isLoose }) => !isLoose && foreignKey.length === 1 && foreignKey[0].column === property,
  );
}

/** The column that is a relation's whole foreign key. */
export function foreignKeyColumn(
  source: ModelDescription,
  { foreignKey }: RelationDescription,
): ColumnDescription | undefined {
  return foreignKey.length === 1 ? columnNamed(source, foreignKey[0].column) : undefined;
}
