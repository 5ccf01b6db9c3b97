// What the Nest layer needs of the rest beyond its public names. It is no entry point of the package.
export { errorFor } from './core/errors/validation-error';
export { fieldOf } from './core/fields/declare';
export { badPolicy, firstMistake, unknownOption } from './core/metadata/mistakes';
export { isLate } from './core/output/late-values';
export { SETTINGS } from './core/plan/environment';
export { ownFieldsOf, type BoundField, type Shape } from './core/plan/shape';
export { classesIn } from './core/plan/shapes';
export { nameOfModel } from './core/support/model-names';
export { suggest } from './core/support/names';
export { getOrCreate, isPlainObject, isRecord, isThenable } from './core/support/objects';
export { unsupportedPeer } from './core/support/peer-version';
export { needsLoading, WRITES_FOREIGN_ROWS } from './data/loading/output-loader';
export { keyFieldFor } from './data/model-serializer/column-field';
export { inputWarnings, outputWarnings } from './data/model-serializer/model-checks';
export { exposureWarnings } from './data/model-serializer/warnings';
export { defaultValidator } from './default-validator';
export { environmentOf, startValidation } from './validator';
