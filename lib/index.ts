export {
  configure,
  explain,
  loadRelations,
  save,
  serialize,
  serializeAsync,
  toJsonSchema,
  validate,
  validateOrThrow,
  validateSync,
} from './default-validator';
export { Serializer } from './serializer';
export { standardSchema } from './standard-schema';
export { Validator } from './validator';

export { is } from './data/scopes/operators';

export { DefinitionError } from './core/errors/definition-error';
export { ValidationError } from './core/errors/validation-error';

export { AnyOfField } from './core/composites/any-of';
export { SchemaField } from './core/composites/schema';
export { TupleField } from './core/composites/tuple';

export { IntersectionType, OmitType, PartialType, PickType } from './core/decorators/mapped-types';
export { Meta } from './meta';
export { UnionType } from './core/composites/union-type';
export { Unique, UniqueTogether } from './data/lookups/unique-rules';
export { ValidateWith } from './core/decorators/validate-with';

export { BinaryField } from './core/fields/binary';
export { BooleanField } from './core/fields/boolean';
export { ChoiceField, MultipleChoiceField } from './core/fields/choice';
export { DictField, ListField } from './core/composites/collections';
export { DateField, DateTimeField, TimeField } from './core/fields/dates';
export { DecimalField } from './core/fields/decimal';
export { defineField } from './core/fields/define-field';
export { DurationField } from './core/fields/duration';
export { FileField, ImageField } from './core/fields/files';
export { EmailField, RegexField, SlugField, URLField } from './core/fields/formatted-text';
export { IPAddressField } from './core/fields/ip-address';
export { JSONField } from './core/fields/json';
export { NestedField, UnionField } from './core/composites/nested';
export { BigIntegerField, FloatField, IntegerField } from './core/fields/numbers';
export {
  HyperlinkedIdentityField,
  HyperlinkedRelatedField,
  PrimaryKeyRelatedField,
  StringRelatedField,
} from './data/lookups/related-fields';
export { SlugRelatedField } from './data/model-serializer/slug-related-field';
export { ComputedField, CountField, ExistsField } from './data/loading/late-fields';
export { HiddenField, ReadOnlyField, SerializerMethodField } from './core/fields/server-side';
export { CharField } from './core/fields/text';
export { UUIDField } from './core/fields/uuid';
export { VersionField, type VersionOptions } from './core/fields/version';
export { WriteConflictError } from './data/save/retries';

// Every type that a public signature reaches, since a user's own declaration files must be able to name it.
export type { ForeignSchema } from './core/composites/schema';
export type { Comparison, Condition, Operator, Predicate } from './core/contracts/condition';
export type {
  ActionShape,
  MetaOptions,
  RuleOptions,
  UniqueOptions,
  UniqueTogetherOptions,
} from './core/contracts/declarations';
export type { SavedAs, SavedLike, SavedRow } from './core/contracts/saved-row';
export type { ValidatorPlugin } from './core/contracts/plugin';
export type { CommonOptions, Direction, FieldDefaults, JsonSchema, SizeOptions } from './core/contracts/field';
export type {
  Context,
  Info,
  InfoFunction,
  Rule,
  RuleClass,
  RuleFunction,
  SaveInfo,
  SaveInfoWith,
  Scope,
} from './core/contracts/info';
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
  StoreInfo,
  StoreOption,
  TraceEvent,
  UnknownKeys,
  UrlResolver,
  ValidationResult,
} from './core/contracts/settings';
export type {
  CompleteStore,
  ColumnInfo,
  ColumnType,
  Joined,
  KeyQuery,
  ListedRow,
  ListQuery,
  LockQuery,
  OrderTerm,
  RelatedQuery,
  RelationStep,
  Match,
  Model,
  ModelInfo,
  RelationInfo,
  Store,
  Values,
  Violation,
} from './core/contracts/store';
export type {
  DeepPartial,
  DeriveOptions,
  Derived,
  IntersectionOf,
  PartialOptions,
} from './core/decorators/mapped-types';
export type { DtoDecorator } from './core/metadata/registry';
export type { UnionClass } from './core/composites/union-type';
export type { UniqueDecorator } from './data/lookups/unique-rules';
export type { RuleDecorator, Takes } from './core/decorators/validate-with';
export type { Locale, Message, MessageKey, Messages, OptionalMessageKey } from './core/errors/english';
export type { ErrorMap, ErrorNode, Issue, Path } from './core/errors/issue';
export type { ErrorDetail, ValidationErrorOptions } from './core/errors/validation-error';
export type { BinaryOptions, Bytes } from './core/fields/binary';
export type { Choice, ChoiceEntry, ChoiceOf, ChoiceOptions, Choices, ChosenValue } from './core/fields/choice';
export type { DictOptions, ListOptions, ManyOptions, OneOrMany } from './core/composites/collections';
export type { DateOptions, DateTimeOptions } from './core/fields/dates';
export type { DecimalOptions } from './core/fields/decimal';
export type {
  DecoratorFor,
  FieldDecorator,
  FieldFactory,
  FieldOptions,
  RequiredIf,
  ValuesOf,
} from './core/fields/declare';
export type { Advice, Fits, Unbranded } from './core/fields/fits';
export type { FieldDefinition, FieldTools, Refusal } from './core/fields/define-field';
export type { DurationOptions } from './core/fields/duration';
export type { FileFactory, FileOptions } from './core/fields/files';
export type { SlugOptions, URLOptions } from './core/fields/formatted-text';
export type { IPAddressOptions } from './core/fields/ip-address';
export type { MemberOf, NestedOptions, UnionDefinition } from './core/composites/nested';
export type { RangeOptions } from './core/fields/range';
export type { LinkOptions, RelatedFactory, RelatedOptions, Stored } from './data/lookups/related-fields';
export type { HiddenOptions, OutputOptions } from './core/fields/server-side';
export type { TextOptions } from './core/fields/text';
export type { UUIDOptions } from './core/fields/uuid';
export type { SlugRelatedOptions } from './data/model-serializer/slug-related-field';
export type { ComputedOptions, CountOptions } from './data/loading/late-fields';
export type { Operators } from './data/scopes/operators';
export type { DtoDescription, FieldDescription } from './core/output/describe';
export type { JsonSchemaOptions, SchemaTarget } from './core/output/json-schema';
export type { SerializerOptions } from './serializer';
export type { InputOf, StandardResult, StandardSchema } from './standard-schema';
export type { Class } from './core/support/objects';
export type { InstanceOnly, Output } from './validator';
