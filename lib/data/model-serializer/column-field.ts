import type { Model, Store } from '../../core/contracts/store';
import { BinaryField } from '../../core/fields/binary';
import { BooleanField } from '../../core/fields/boolean';
import { ChoiceField, MultipleChoiceField, type Choices } from '../../core/fields/choice';
import { ListField } from '../../core/composites/collections';
import { DateField, DateTimeField, TimeField } from '../../core/fields/dates';
import { DecimalField } from '../../core/fields/decimal';
import { declareField } from '../../core/fields/declare';
import { RegexField } from '../../core/fields/formatted-text';
import { IPAddressField } from '../../core/fields/ip-address';
import { JSONField } from '../../core/fields/json';
import { BigIntegerField, FloatField, IntegerField } from '../../core/fields/numbers';
import { CharField } from '../../core/fields/text';
import { UUIDField } from '../../core/fields/uuid';
import { familyOf, integerRange, type ColumnType } from '../model/column-types';
import type { ColumnDescription } from '../model/description';
import { intervalField } from './interval-field';
import { takingLists } from './list-in-text';
import { convertedField } from './converted-field';
import {
  asDay,
  asMomentText,
  asText,
  asTimeOfDay,
  onMySql,
  throughTransform,
  wholeWhenStored,
  withinDouble,
  withOffset,
  withZeroYear,
  type Decorator,
} from './value-conversions';

type Column = ColumnType & Pick<ColumnDescription, 'default' | 'onMySql'>;

/** The field for a column's type and bounds, under the given options. Its values are of the type that a row has. */
export function columnField(column: Column, options: object): Decorator {
  const { type, members, transform, holds } = column;
  if (transform?.mayMakeList)
    return takingLists(columnField({ ...column, transform: { ...transform, mayMakeList: false } }, options), column);
  if (transform && holds === 'unknown') return convertedField(column, options, columnField);
  if (transform && holds === 'custom') {
    const stored = columnField({ ...column, transform: undefined, holds: transform.storedAs }, options);
    return throughTransform(stored, transform);
  }
  if (column.isArray) return ListField(singleField(column, {}), options);
  if (type === 'set') return MultipleChoiceField(members as Choices, options);
  // Such a list is joined with commas, so an item cannot hold one.
  if (type === 'simple-array') return ListField(RegexField(/^[^,]*$/), options);
  const field = singleField(column, options);
  return column.onMySql ? onMySql(field, singleField({ ...column, ...column.onMySql }, options)) : field;
}

function singleField(column: Column, options: object): Decorator {
  const { type, holds, isUnsigned } = column;
  if (column.members) return ChoiceField(column.members as Choices, options);
  const converted = column.transform && transformedField(column, options);
  if (converted) return converted;
  if (type === 'inet') return IPAddressField(options);
  if (type === 'timetz' || type === 'time with time zone') return withOffset(TimeField(options));

  switch (familyOf(type)) {
    case 'text':
      return CharField({ maxLength: column.length, ...(column.default === '' && { allowBlank: true }), ...options });
    case 'integer':
      return integerField(column, options);
    case 'decimal':
      return decimalField(column, options);
    case 'float':
      return FloatField({ ...(isUnsigned && { minValue: 0 }), ...options });
    case 'uuid':
      return UUIDField(options);
    case 'boolean':
      return BooleanField(options);
    case 'date':
      return asDay(DateField(options), holds === 'Date');
    case 'time':
      return holds === 'Date' ? asTimeOfDay(TimeField(options)) : TimeField(options);
    case 'datetime':
      return holds === 'string' ? asMomentText(DateTimeField(options)) : DateTimeField(options);
    case 'binary':
      // Some drivers give such a column as text, which then is all that it can take.
      if (holds === 'string') return CharField({ maxLength: column.length, ...options });
      return BinaryField({ maxLength: column.length, ...options });
    case 'interval':
      return intervalField(options);
    case 'year':
      return withZeroYear(IntegerField({ minValue: 1901, maxValue: 2155, ...options }));
    case 'json':
      return JSONField(options);
    default:
      return mistakenField(
        `no field fits its column type "${type}". Declare a field for it in the class, or leave it out.`,
        options,
      );
  }
}

/** Stands where no field can be generated, and is refused unless the class declares one in its place. */
export function mistakenField(mistake: string, options: object = {}): Decorator {
  return declareField({ kind: 'json', name: 'ModelField', optionNames: ['*'], mistake }, options);
}

/** Where a transformer changes the kind or the unit of a value, the column's own field would take the wrong values. */
function transformedField({ type, holds, transform }: Column, options: object): Decorator | undefined {
  const family = familyOf(type);
  const isNumeric = family === 'integer' || family === 'float' || family === 'decimal';
  if (holds === 'boolean') return BooleanField(options);
  if (holds === 'bigint') return BigIntegerField(options);
  if (holds === 'Date') return family === 'date' ? undefined : DateTimeField(options);
  if (holds === 'string')
    return ['json', 'binary'].includes(family) || (isNumeric && !keepsNumbers(transform!, '10'))
      ? CharField(options)
      : undefined;
  if (holds !== 'number' || (isNumeric && keepsNumbers(transform!, 10))) return undefined;
  return family === 'integer' ? wholeWhenStored(FloatField(options), transform!) : FloatField(options);
}

function keepsNumbers({ to }: NonNullable<ColumnType['transform']>, sample: unknown): boolean {
  try {
    return Number(to(sample)) === Number(sample);
  } catch {
    return false;
  }
}

function decimalField({ precision, scale, isUnsigned, isApproximate, holds }: Column, options: object): Decorator {
  const field = DecimalField({
    maxDigits: precision,
    decimalPlaces: scale ?? (precision ? 0 : undefined),
    ...(isUnsigned && { minValue: 0 }),
    ...options,
  });
  return holds === 'number' || isApproximate ? withinDouble(field, holds === 'number') : field;
}

function integerField({ type, holds, isUnsigned }: Column, options: object): Decorator {
  // MariaDB's own boolean.
  if (holds === 'boolean') return BooleanField(options);
  const [min, max] = integerRange(type, isUnsigned);
  if (max <= Number.MAX_SAFE_INTEGER && holds !== 'bigint')
    return IntegerField({ minValue: Number(min), maxValue: Number(max), ...options });
  if (holds === 'number') return IntegerField({ ...(isUnsigned && { minValue: 0 }), ...options });
  const field = BigIntegerField({ minValue: min, maxValue: max, ...options });
  return holds === 'string' ? asText(field) : field;
}

/** The field for a key that refers to this column. It has no bounds: a key that is out of them is merely missing. */
export function keyFieldFor(column: ColumnType): Decorator | undefined {
  const { type, transform, holds } = column;
  const family = transform ? 'other' : familyOf(type);
  if (family === 'uuid') return UUIDField();
  if (family === 'text') return CharField({ trimWhitespace: false });
  // These have several spellings, or none that JSON has, so a key is read and written as its column is.
  if (['decimal', 'binary', 'date', 'datetime'].includes(family)) return columnField(column, {});
  if (family !== 'integer') return undefined;
  return integerRange(type)[1] > Number.MAX_SAFE_INTEGER && holds !== 'number' ? BigIntegerField() : IntegerField();
}

/** The field that converts a value to compare with a column or a foreign key, if the store has told its type. */
export function columnFieldOf(store: Store, model: Model, property: string): Decorator | undefined {
  const [column, ...others] = store.describe(model).typesOf?.(property) ?? [];
  if (!column || others.length > 0) return undefined;
  return columnField({ ...column, length: undefined, precision: undefined, scale: undefined }, {});
}
