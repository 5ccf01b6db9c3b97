export { SerializeWith, ValidateBody } from './decorators';
export { FieldwiseModule, type FieldwiseAsyncOptions } from './module';
export type { FieldwiseOptions, HttpRequest, SerializeWithOptions, ValidateBodyOptions } from './options';
export { cursorPagination, limitOffsetPagination, pageNumberPagination, type Pagination } from './pagination';
export { FieldwisePipe } from './pipe';
export { ModelViewSet, type ViewSet } from './view-set';
export type { ModelViewSetOptions, ViewSetAction } from './view-set-options';
