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
export { standardSchema } from './standard-schema';
export { Validator } from './validator';

export { is } from './model/operators';

export { DefinitionError } from './errors/definition-error';
export { ValidationError } from './errors/validation-error';

export { AnyOfField } from './composites/any-of';
export { SchemaField } from './composites/schema';
export { TupleField } from './composites/tuple';

export { IntersectionType, OmitType, PartialType, PickType } from './decorators/mapped-types';
export { Meta } from './decorators/meta';
export { UnionType } from './composites/union-type';
export { Unique, UniqueTogether } from './store/unique-rules';
export { ValidateWith } from './decorators/validate-with';

export { BooleanField } from './fields/boolean';
export { ChoiceField, MultipleChoiceField } from './fields/choice';
export { DictField, ListField } from './composites/collections';
export { DateField, DateTimeField, TimeField } from './fields/dates';
export { DecimalField } from './fields/decimal';
export { defineField } from './fields/define-field';
export { DurationField } from './fields/duration';
export { FileField, ImageField } from './fields/files';
export { EmailField, RegexField, SlugField, URLField } from './fields/formatted-text';
export { IPAddressField } from './fields/ip-address';
export { JSONField } from './fields/json';
export { NestedField, UnionField } from './composites/nested';
export { BigIntegerField, FloatField, IntegerField } from './fields/numbers';
export {
  HyperlinkedIdentityField,
  HyperlinkedRelatedField,
  PrimaryKeyRelatedField,
  SlugRelatedField,
  StringRelatedField,
} from './store/related-fields';
export { HiddenField, ReadOnlyField, SerializerMethodField } from './fields/server-side';
export { CharField } from './fields/text';
export { UUIDField } from './fields/uuid';

// Every type that a public signature reaches, since a user's own declaration files must be able to name it.
export type { ForeignSchema } from './composites/schema';
export type { Comparison, Condition, Operator, Predicate } from './contracts/condition';
export type {
  ActionShape,
  MetaOptions,
  RuleOptions,
  UniqueOptions,
  UniqueTogetherOptions,
} from './contracts/declarations';
export type { ValidatorPlugin } from './contracts/plugin';
export type { CommonOptions, Direction, FieldDefaults, JsonSchema, SizeOptions } from './contracts/field';
export type { Context, Info, InfoFunction, Rule, RuleClass, RuleFunction, SaveInfo, Scope } from './contracts/info';
export type {
  CallOptions,
  DataOf,
  Limits,
  Naming,
  OptionsOf,
  SaveOptions,
  SerializeOptions,
  Settings,
  ShapeOptions,
  TraceEvent,
  UnknownKeys,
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
export type { DeepPartial, DeriveOptions, Derived, IntersectionOf, PartialOptions } from './decorators/mapped-types';
export type { DtoDecorator } from './decorators/meta';
export type { UnionClass } from './composites/union-type';
export type { UniqueDecorator } from './store/unique-rules';
export type { RuleDecorator, Takes } from './decorators/validate-with';
export type { Locale, Message, MessageKey, Messages, OptionalMessageKey } from './errors/english';
export type { ErrorMap, ErrorNode, Issue, Path } from './errors/issue';
export type { ErrorDetail, ValidationErrorOptions } from './errors/validation-error';
export type { Choice, ChoiceEntry, ChoiceOf, ChoiceOptions, Choices, ChosenValue } from './fields/choice';
export type { DictOptions, ListOptions, ManyOptions, OneOrMany } from './composites/collections';
export type { DateOptions, DateTimeOptions } from './fields/dates';
export type { DecimalOptions } from './fields/decimal';
export type { DecoratorFor, FieldDecorator, FieldFactory, FieldOptions, RequiredIf, ValuesOf } from './fields/declare';
export type { Advice, Fits, Unbranded } from './fields/fits';
export type { FieldDefinition, FieldTools, Refusal } from './fields/define-field';
export type { DurationOptions } from './fields/duration';
export type { FileFactory, FileOptions } from './fields/files';
export type { SlugOptions, URLOptions } from './fields/formatted-text';
export type { IPAddressOptions } from './fields/ip-address';
export type { MemberOf, NestedOptions, UnionDefinition } from './composites/nested';
export type { RangeOptions } from './fields/range';
export type { LinkOptions, RelatedFactory, RelatedOptions, Stored } from './store/related-fields';
export type { HiddenOptions, OutputOptions } from './fields/server-side';
export type { TextOptions } from './fields/text';
export type { UUIDOptions } from './fields/uuid';
export type { Operators } from './model/operators';
export type { DtoDescription, FieldDescription } from './output/describe';
export type { JsonSchemaOptions, SchemaTarget } from './output/json-schema';
export type { SerializerOptions } from './serializer';
export type { InputOf, StandardResult, StandardSchema } from './standard-schema';
export type { Class } from './support/objects';
export type { InstanceOnly, Output } from './validator';
