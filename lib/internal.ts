// What the Nest layer needs of the core beyond its public names. It is no entry point of the package.
export { defaultValidator } from './default-validator';
export { toErrorMap } from './errors/issue';
export { problem, type Problem } from './errors/problem';
export { errorFor } from './errors/validation-error';
export { declareField, fieldOf } from './fields/declare';
export { badPolicy, firstMistake, unknownOption } from './metadata/mistakes';
export { transformationOf } from './metadata/transformer';
export { PAIRED, SAVE_STEPS, WRITE_SCOPE } from './model/call-options';
export { columnFieldOf } from './model/serializer/column-field';
export { holdsForeignKey, readCondition } from './model/conditions';
export { aliasesOf, foreignKeyOf, nameOfModel } from './model/model-info';
export {
  asPredicate,
  checkUnderstood,
  equality,
  findWithin,
  intersect,
  isUnrestricted,
  UNRESTRICTED,
  type Restriction,
} from './model/restriction';
export { CallerScopes, callInfo, isSameModel, scopesOf } from './model/scopes';
export { exposureWarnings } from './model/warnings';
export { SETTINGS } from './plan/environment';
export { rowIdentity } from './plan/keys';
export { ownFieldsOf, type BoundField, type Shape } from './plan/shape';
export { classesIn } from './plan/shapes';
export { removalReachesHiddenRow } from './store/cascade';
export { snakeCase, suggest } from './support/names';
export { getOrCreate, getOwn, getPath, isPlainObject, isRecord, isThenable } from './support/objects';
export { environmentOf, startValidation } from './validator';
