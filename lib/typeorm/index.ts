export { ModelSerializer } from './model-serializer';
export { typeormStore, type TypeormStore } from './store';
export type { Attribute, FieldOverride, ModelClass, ModelOptions } from './model-serializer';
