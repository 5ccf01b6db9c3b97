// What the Nest layer needs of the core beyond its public names. It is no entry point of the package.
export { holdsForeignKey, readCondition } from './model/conditions';
export { aliasesOf, foreignKeyOf, nameOfModel } from './model/model-info';
export {
  asPredicate,
  checkUnderstood,
  findWithin,
  intersect,
  isUnrestricted,
  UNRESTRICTED,
  type Restriction,
} from './model/restriction';
export { CallerScopes, isSameModel, scopesOf, WRITE_SCOPE, type WriteScope } from './model/scopes';
export { firstMistake, unknownOption } from './metadata/mistakes';
export { environmentOf } from './validator';
