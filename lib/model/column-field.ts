import type { Field, ScalarType } from '../contracts/field';
import { Failure } from '../errors/problem';
import { BooleanField } from '../fields/boolean';
import { ChoiceField, MultipleChoiceField, type Choices } from '../fields/choice';
import { ListField } from '../fields/collections';
import { DateField, DateTimeField, TimeField } from '../fields/dates';
import { DecimalField } from '../fields/decimal';
import { declareField, fieldOf, type FieldDecorator } from '../fields/declare';
import { RegexField } from '../fields/formatted-text';
import { IPAddressField } from '../fields/ip-address';
import { JSONField } from '../fields/json';
import { BigIntegerField, FloatField, IntegerField } from '../fields/numbers';
import { CharField } from '../fields/text';
import { UUIDField } from '../fields/uuid';
import type { Environment } from '../plan/environment';
import { familyOf, integerRange, typeName } from '../typeorm/column-types';
import type { ColumnArgs, DeclaredEntity } from '../typeorm/declared-entity';
import { EntityStore } from '../sql/sql-store';

type Decorator = FieldDecorator<never>;

/** What MariaDB gets from TypeORM for a varchar without a length. */
const MYSQL_VARCHAR_LENGTH = 255;
/** What MariaDB gives a decimal without a precision. It would round away the places. */
const MYSQL_DECIMAL_DIGITS = 10;
const TYPES_OF_MODES: Record<string, unknown> = {
  createDate: Date,
  updateDate: Date,
  deleteDate: Date,
  version: Number,
};

export function columnType(entity: DeclaredEntity, { propertyName, mode, options }: ColumnArgs): unknown {
  return entity.generationOf(propertyName) === 'uuid'
    ? 'uuid'
    : (options.type ?? TYPES_OF_MODES[mode] ?? reflectedType(entity, propertyName));
}

function reflectedType({ type }: DeclaredEntity, property: string): unknown {
  return Reflect.getMetadata('design:type', type.prototype as object, property);
}

/** The field for a column's type and bounds, under the given options. */
export function columnField(entity: DeclaredEntity, column: ColumnArgs, options: object): Decorator {
  const name = typeName(columnType(entity, column));
  if (column.options.array) return ListField(singleField(entity, column, {}), options);
  if (name === 'set') return MultipleChoiceField(column.options.enum as Choices, options);
  // TypeORM joins such a list with commas, so an item cannot hold one.
  return name === 'simple-array' ? ListField(RegexField(/^[^,]*$/), options) : singleField(entity, column, options);
}

function singleField(entity: DeclaredEntity, column: ColumnArgs, options: object): Decorator {
  const type = columnType(entity, column);
  const { unsigned, enum: members } = column.options;
  if (members) return ChoiceField(members as Choices, options);
  if (typeName(type) === 'inet') return IPAddressField(options);

  switch (familyOf(type)) {
    case 'text':
      return textField(column, options);
    case 'integer':
      return integerField(type, reflectedType(entity, column.propertyName), unsigned, options);
    case 'decimal':
      return decimalField(column, options);
    case 'float':
      return FloatField({ ...(unsigned && { minValue: 0 }), ...options });
    case 'uuid':
      return UUIDField(options);
    case 'boolean':
      return BooleanField(options);
    case 'date':
      return DateField(options);
    case 'time':
      return TimeField(options);
    case 'datetime':
      return DateTimeField(options);
    case 'json':
      return JSONField(options);
    default: {
      const mistake = `no field fits its column type "${typeName(type)}". Declare a field for it in the class, or leave it out.`;
      return declareField({ kind: 'json', name: 'ModelField', optionNames: ['*'], mistake }, options);
    }
  }
}

function textField({ options: column }: ColumnArgs, overrides: object): Decorator {
  const name = typeName(column.type);
  const maxLength = column.length ? Number(column.length) : /^n?char(?:acter)?$/.test(name) ? 1 : undefined;
  const options = { maxLength, ...(column.default === '' && { allowBlank: true }), ...overrides };
  const isOpen = options.maxLength === undefined && name === 'varchar';
  return isOpen
    ? onMariaDb(CharField(options), CharField({ ...options, maxLength: MYSQL_VARCHAR_LENGTH }))
    : CharField(options);
}

function decimalField({ options: { precision, scale, unsigned } }: ColumnArgs, overrides: object): Decorator {
  const withDigits = (maxDigits: number | undefined): Decorator =>
    DecimalField({
      maxDigits,
      decimalPlaces: scale ?? (maxDigits ? 0 : undefined),
      ...(unsigned && { minValue: 0 }),
      ...overrides,
    });
  const isOpen = !precision && scale === undefined && !('decimalPlaces' in overrides);
  return isOpen
    ? onMariaDb(withDigits(undefined), withDigits(MYSQL_DECIMAL_DIGITS))
    : withDigits(precision ?? undefined);
}

/** A column without a size has none elsewhere, but gets one on MariaDB. Only the Validator's store tells which it is. */
function onMariaDb(usual: Decorator, there: Decorator): Decorator {
  const field = fieldOf(usual)!;
  const [parseUsual, parseThere] = [scalarOf(field).parse, scalarOf(fieldOf(there)!).parse];
  return withParse(field, (input, environment) => {
    const { store } = environment as Environment;
    const isMariaDb = store instanceof EntityStore && store.dialect === 'mysql';
    return (isMariaDb ? parseThere : parseUsual)(input, environment);
  });
}

function integerField(type: unknown, reflected: unknown, isUnsigned: boolean | undefined, options: object): Decorator {
  // MariaDB's own boolean.
  if (reflected === Boolean) return BooleanField(options);
  const [min, max] = integerRange(type, isUnsigned);
  if (max <= Number.MAX_SAFE_INTEGER) return IntegerField({ minValue: Number(min), maxValue: Number(max), ...options });
  if (reflected === Number) return IntegerField({ ...(isUnsigned && { minValue: 0 }), ...options });

  const field = fieldOf(BigIntegerField({ minValue: min, maxValue: max, ...options }))!;
  if (reflected !== String) return declareField(field.type, field.options);
  // The entity says string, and `data` is typed as the entity.
  const asText = (value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  return withParse(field, (input, environment) => {
    const value = scalarOf(field).parse(input, environment);
    return value instanceof Failure ? new Failure(value.problems, asText(value.value)) : asText(value);
  });
}

function scalarOf({ type }: Field): ScalarType {
  return type as ScalarType;
}

function withParse(field: Field, parse: ScalarType['parse']): Decorator {
  return declareField({ ...scalarOf(field), keeps: undefined, parse }, field.options);
}

/** The field for a key that refers to this column. It has no bounds: a key that is out of them is merely missing. */
export function keyFieldFor(entity: DeclaredEntity, column: ColumnArgs): Decorator | undefined {
  const type = columnType(entity, column);
  const family = column.options.transformer ? 'other' : familyOf(type);
  if (family === 'uuid') return UUIDField();
  if (family === 'text') return CharField({ trimWhitespace: false });
  if (family !== 'integer') return undefined;
  const isBig =
    integerRange(type)[1] > Number.MAX_SAFE_INTEGER && reflectedType(entity, column.propertyName) !== Number;
  return isBig ? BigIntegerField() : IntegerField();
}
