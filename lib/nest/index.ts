export { SerializeWith, ValidateBody } from './decorators';
export { FieldwiseModule, type FieldwiseAsyncOptions } from './module';
export type {
  DeclaredContext,
  DtoClass,
  FieldwiseOptions,
  HttpRequest,
  SerializeWithOptions,
  ValidateBodyOptions,
} from './options';
export {
  cursorPagination,
  limitOffsetPagination,
  pageNumberPagination,
  type Page,
  type PageSizeOptions,
  type PageSource,
  type Pagination,
} from './view-sets/pagination';
export { FieldwisePipe } from './parameters/pipe';
export { ModelViewSet, type BulkActions, type ViewSet } from './view-sets/view-set';
export type { BulkAction, FilterLookup, ModelViewSetOptions, ViewSetAction, ViewSetFilter } from '../resources/index';
export type { ViewSetEnvelope, ViewSetParent } from '../resources/index';
