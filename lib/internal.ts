// What the Nest layer needs of the core beyond its public names. It is no entry point of the package.
export { defaultValidator } from './default-validator';
export { toErrorMap } from './core/errors/issue';
export { problem, type Problem } from './core/errors/problem';
export { errorFor } from './core/errors/validation-error';
export { declareField, fieldOf } from './core/fields/declare';
export { badPolicy, firstMistake, unknownOption } from './core/metadata/mistakes';
export { transformationOf } from './core/metadata/transformer';
export { PAIRED, SAVE_STEPS, WRITE_SCOPE } from './data/scopes/call-options';
export { columnFieldOf } from './data/model-serializer/column-field';
export { holdsForeignKey, readCondition } from './data/scopes/conditions';
export { aliasesOf, foreignKeyOf, nameOfModel } from './data/model/model-info';
export {
  asPredicate,
  checkUnderstood,
  equality,
  findWithin,
  intersect,
  isUnrestricted,
  UNRESTRICTED,
  type Restriction,
} from './data/scopes/restriction';
export { CallerScopes, callInfo, isSameModel, scopesOf } from './data/scopes/scopes';
export { exposureWarnings } from './data/model-serializer/warnings';
export { SETTINGS } from './core/plan/environment';
export { rowIdentity } from './core/plan/keys';
export { ownFieldsOf, type BoundField, type Shape } from './core/plan/shape';
export { classesIn } from './core/plan/shapes';
export { removalReachesHiddenRow } from './data/scopes/cascade';
export { snakeCase, suggest } from './core/support/names';
export { getOrCreate, getOwn, getPath, isPlainObject, isRecord, isThenable } from './core/support/objects';
export { environmentOf, startValidation } from './validator';
export { unsupportedPeer } from './core/support/peer-version';
