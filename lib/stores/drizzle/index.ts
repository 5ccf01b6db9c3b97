export type {
  AllFields,
  Attribute,
  FieldOverride,
  ListedFields,
  ModelClass,
  ModelOptions,
} from '../../data/model-serializer/model-serializer';
export { ModelSerializer, type TableOptions } from './model-serializer';
export type {
  AllRelations,
  DefinedTableIndex,
  FieldName,
  Indexed,
  RelatedRows,
  RelationIndex,
  SelectedRow,
  TableIndex,
  WithInnerEntries,
  DrizzleTable,
  Related,
  RelationsOf,
  RowOf,
  SchemaEntry,
  TargetOf,
} from './row-types';
export { drizzleStore, type DrizzleDatabase, type DrizzleStore } from './store';
