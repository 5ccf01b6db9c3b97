// What the Nest layer needs of the core beyond its public names. It is no entry point of the package.
export { defaultValidator } from './default-validator';
export { execute } from './engine/execute';
export { Run } from './engine/run';
export { toErrorMap } from './errors/issue';
export { problem, type Problem } from './errors/problem';
export { errorFor } from './errors/validation-error';
export { declareField, fieldOf } from './fields/declare';
export { badPolicy, firstMistake, unknownOption } from './metadata/mistakes';
export { transformationOf } from './metadata/transformer';
export { PAIRED, SAVE_STEPS, WRITE_SCOPE, type OwnOptions, type WriteScope } from './model/call-options';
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
export { CallerScopes, isSameModel, scopesOf } from './model/scopes';
export { rowIdentity } from './plan/keys';
export type { BoundField, Shape } from './plan/shape';
export { classesIn } from './plan/shapes';
export { snakeCase, suggest } from './support/names';
export {
  getOrCreate,
  getOwn,
  getPath,
  isIterable,
  isPlainObject,
  isRecord,
  isThenable,
  setOwn,
} from './support/objects';
export { environmentOf } from './validator';
export { columnFieldOf } from './model/column-field';
export { exposureWarnings } from './model/warnings';
