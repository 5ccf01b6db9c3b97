export type {
  AllFields,
  Attribute,
  FieldOverride,
  ListedFields,
  ModelClass,
  ModelOptions,
} from '../../data/model-serializer/model-serializer';
export { ModelSerializer } from './model-serializer';
export type { PrismaModel } from './schema';
export { prismaStore, type PrismaStore, type PrismaStoreOptions } from './store';
