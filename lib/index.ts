export {
  configure,
  explain,
  loadRelations,
  save,
  serialize,
  toJsonSchema,
  validate,
  validateOrThrow,
  validateSync,
} from './default-validator';
export { Serializer } from './serializer';
export { standardSchema, type StandardSchema } from './standard-schema';
export { Validator, type Output } from './validator';

export { DefinitionError } from './errors/definition-error';
export { ValidationError } from './errors/validation-error';

export { IntersectionType, OmitType, PartialType, PickType } from './decorators/mapped-types';
export { Meta } from './decorators/meta';
export { Unique, UniqueTogether } from './decorators/unique';
export { ValidateWith } from './decorators/validate-with';

export { BooleanField } from './fields/boolean';
export { ChoiceField, MultipleChoiceField } from './fields/choice';
export { DictField, ListField } from './fields/collections';
export { DateField, DateTimeField, TimeField } from './fields/dates';
export { DecimalField } from './fields/decimal';
export { defineField, type FieldDefinition } from './fields/define-field';
export { DurationField } from './fields/duration';
export { FileField, ImageField } from './fields/files';
export { EmailField, RegexField, SlugField, URLField } from './fields/formatted-text';
export { IPAddressField } from './fields/ip-address';
export { JSONField } from './fields/json';
export { NestedField, UnionField } from './fields/nested';
export { BigIntegerField, FloatField, IntegerField } from './fields/numbers';
export {
  HyperlinkedIdentityField,
  HyperlinkedRelatedField,
  PrimaryKeyRelatedField,
  SlugRelatedField,
  StringRelatedField,
} from './fields/related';
export { HiddenField, ReadOnlyField, SerializerMethodField } from './fields/server-side';
export { CharField } from './fields/text';
export { UUIDField } from './fields/uuid';

export type { JsonSchema } from './contracts/field';
export type { Context, Info, Rule, SaveInfo } from './contracts/info';
export type {
  CallOptions,
  SaveOptions,
  SerializeOptions,
  Settings,
  TraceEvent,
  UrlResolver,
  ValidationResult,
} from './contracts/settings';
export type {
  KeyQuery,
  ListQuery,
  Match,
  Model,
  ModelInfo,
  RelationInfo,
  Store,
  Values,
  Violation,
} from './contracts/store';
export type { Locale, Messages } from './errors/english';
export type { ErrorMap, Issue } from './errors/issue';
export type { FieldDecorator, FieldFactory, FieldOptions } from './fields/declare';
export type { DtoDescription } from './output/describe';
export type { JsonSchemaOptions } from './output/json-schema';
