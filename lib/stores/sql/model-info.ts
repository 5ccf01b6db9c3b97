import type { ModelInfo, RelationInfo } from '../../core/contracts/store';
import { getOrCreate } from '../../core/support/objects';
import { columnsNamed, isInOwnTable, propertiesIn, type Column, type Relation, type Table } from './table';

const infos = new WeakMap<Table, ModelInfo>();

/** What the Store contract shows of a table. */
export function describeTable(table: Table): ModelInfo {
  return getOrCreate(infos, table, () => {
    const info: ModelInfo = {
      primaryKey: propertiesIn(table.primaryKey),
      generatesKey: table.generatesKey,
      softDeletes: table.deletedAt !== undefined,
      subtypes: table.subtypes,
      dependents: table.dependents,
      columns: propertiesIn(table.columns),
      hidden: propertiesIn(table.columns.filter((column) => column.isHidden)),
      uniqueIndexes: [
        { columns: table.primaryKey },
        ...table.uniqueIndexes.filter((index) => !index.where && !index.isPartial),
      ]
        .filter(({ columns }) => columns.length > 0)
        .map(({ columns }) => [...new Set(columns.map((column) => nameOf(table, column)))]),
      insertRefusal: table.insertRefusal,
      writeRefusals: table.writeRefusals,
      version: table.columns.find((column) => column.isVersion)?.property,
      virtual: propertiesIn(table.virtualColumns ?? []),
      typesOf: (property) => columnsNamed(table, property) ?? [],
      relations: Object.fromEntries([...table.relations].map(([name, one]) => [name, describeRelation(table, one)])),
    };
    return info;
  });
}

/** A foreign key without a property goes by its relation. */
function nameOf({ relations }: Table, column: Column): string {
  return (
    column.property ??
    [...relations.values()].find((one) => isInOwnTable(one) && one.ownColumns.includes(column))?.property ??
    column.name
  );
}

function describeRelation(table: Table, relation: Relation): RelationInfo {
  const { kind, heldBy, ownColumns } = relation;
  // Lazy, so that a relation which its driver refuses troubles only those who use it.
  return {
    kind,
    get model() {
      return relation.target.model;
    },
    heldBy,
    get references() {
      const [{ primaryKey }, referenced] = heldBy ? [table, ownColumns] : [relation.target, relation.targetColumns];
      const isPrimaryKey =
        referenced.length === primaryKey.length && referenced.every((one, at) => one === primaryKey[at]);
      return isPrimaryKey || relation.junction ? undefined : propertiesIn(referenced);
    },
    foreignKey: isInOwnTable(relation) ? propertiesIn(ownColumns) : [],
  };
}
