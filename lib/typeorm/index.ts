export { ModelSerializer } from '../model/model-serializer';
export { typeormStore, type TypeormStore } from '../sql/sql-store';
export type { Attribute, FieldOverride, ModelClass, ModelOptions } from '../model/model-serializer';
