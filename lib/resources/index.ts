// What a framework's layer needs to serve view sets. It is no entry point of the package.
export { sparseParametersOf } from './answer';
export { Attributes } from './attributes';
export { checkAgainstModel, checkStore, checkWritable } from './checks';
export { listKeysOf } from './envelope';
export { filterParametersOf } from './list/filters';
export { pageOf } from './list/listing';
export { isDescribed } from './model-path';
export {
  ACTION_INFO,
  ACTIONS,
  BULK_METHODS,
  takesKey,
  type ActionInfo,
  type BulkAction,
  type FilterLookup,
  type ModelViewSetOptions,
  type ViewSetAction,
  type ViewSetEnvelope,
  type ViewSetFilter,
  type ViewSetParent,
  type ViewSetSettings,
} from './options';
export { openResource } from './open';
export { orderingNamesOf } from './list/ordering';
export { byOffset, byPageNumber } from './list/counted-pages';
export { byCursor } from './list/cursor-pages';
export { withoutPositions, type Page, type PageSizeOptions, type PageSource, type Pagination } from './list/pagination';
export { classOf, splitAtCommas, type QueryParameter } from './query';
export { NOT_FOUND, Refusal } from './refusal';
export { VERSION_PARAMETER, type Hooks, type ResourceRequest } from './request';
export type { Resource } from './resource';
export { retrieve } from './retrieve';
export { dtoOfAction, keyParameterOf, settingsOf } from './settings';
export { idsParametersOf } from './writes/bulk';
export { applyChange, prepareChange, type Change } from './writes/change';
export { destroy } from './writes/removal';
