export type {
  AllFields,
  Attribute,
  FieldOverride,
  ListedFields,
  ModelClass,
  ModelOptions,
} from '../../data/model-serializer/model-serializer';
export { ModelSerializer } from './model-serializer';
export { typeormStore, type TypeormStore } from './store';
