import type { Model } from '../../core/contracts/store';
import type {
  ColumnDescription,
  ModelDescription,
  RelationDescription,
  UniqueIndex,
} from '../../data/model/description';
import { getOrCreate, setOwn, type Row } from '../../core/support/objects';
import type { Column, Relation, Table } from './table';

/** A model whose rows are plain objects: its description, and what the database adds to it. */
export interface StoredModel extends ModelDescription, Pick<Table, 'path' | 'dependents'> {
  readonly columns: readonly StoredColumn[];
  readonly relations: readonly StoredRelation[];
  readonly uniqueIndexes: readonly StoredIndex[];
}

export type StoredColumn = ColumnDescription &
  Pick<Column, 'name' | 'ignoresCase' | 'isReadAsText' | 'isUnchanged' | 'toDatabase' | 'fromDatabase'>;

export interface StoredIndex extends UniqueIndex {
  readonly name?: string;
  /** Its condition, as SQL. */
  readonly where?: string;
}

export interface StoredRelation extends RelationDescription, Pick<Relation, 'heldBy' | 'isImplied'> {
  readonly target: () => StoredModel;
  /** Properties, here and in the target. */
  readonly ownColumns: readonly string[];
  readonly targetColumns: readonly string[];
  /** Its columns go by their names in the database, since it need not be a model. */
  readonly junction?: {
    readonly model?: Model;
    readonly path: readonly string[];
    readonly ownColumns: readonly string[];
    readonly targetColumns: readonly string[];
  };
}

export interface PlainTable<Source extends StoredModel = StoredModel> extends Table {
  readonly source: Source;
  readonly columns: readonly (Column & Source['columns'][number])[];
}

const tables = new WeakMap<StoredModel, PlainTable>();

export function plainTable<Source extends StoredModel>(source: Source): PlainTable<Source> {
  return getOrCreate(tables, source, () => {
    const columns = source.columns.map(plainColumn);
    const primaryKey = pick(columns, source.primaryKey);
    return {
      source,
      model: source.model,
      name: source.name,
      path: source.path,
      columns,
      primaryKey,
      generatesKey: primaryKey.some((column) => column.isGenerated),
      uniqueIndexes: source.uniqueIndexes.map(({ name, properties, where, isPartial }) => ({
        name,
        isPartial,
        columns: pick(columns, properties),
        where,
      })),
      relations: new Map(source.relations.map((one) => [one.property, plainRelation(columns, one)])),
      dependents: source.dependents,
    };
  }) as PlainTable<Source>;
}

function plainColumn(column: StoredColumn): Column & StoredColumn {
  const { property, isNullable = false } = column;
  return {
    ...column,
    isNullable,
    read: (row) => (row as Row)[property],
    write: (row, value) => setOwn(row, property, value),
  };
}

function pick<Own extends Column>(columns: readonly Own[], properties: readonly string[]): Own[] {
  return properties.map((property) => columns.find((column) => column.property === property)!);
}

/** The target is reached lazily, since tables refer to each other. */
function plainRelation(columns: readonly Column[], source: StoredRelation): Relation {
  const { property, kind, heldBy, isImplied, junction } = source;
  const ownColumns = pick(columns, source.ownColumns);
  // A foreign key column uses the type of the column that it references.
  const like = (referenced: readonly Column[], names: readonly string[]): Column[] =>
    referenced.map((column, position) => ({ ...column, name: names[position] }));
  let targetColumns: Column[] | undefined;
  return {
    property,
    kind,
    heldBy,
    isImplied,
    ownColumns,
    get target() {
      return plainTable(source.target());
    },
    get targetColumns() {
      return (targetColumns ??= pick(this.target.columns, source.targetColumns));
    },
    get junction() {
      return (
        junction && {
          ...junction,
          ownColumns: like(ownColumns, junction.ownColumns),
          targetColumns: like(this.targetColumns, junction.targetColumns),
        }
      );
    },
  };
}
