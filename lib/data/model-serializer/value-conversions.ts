// Changes a generated field so that `data` has the type that the model declares. What is on the wire stays the same.
import type { ScalarType } from '../../core/contracts/field';
import { Failure, failure } from '../../core/errors/problem';
import { declareField, fieldOf, type FieldDecorator } from '../../core/fields/declare';
import { pad } from '../../core/fields/formats/calendar';
import { readIsoDateTime, readIsoTime } from '../../core/fields/formats/iso-8601';
import { isDate } from '../../core/support/objects';
import { dayOf, fitsDouble, type ColumnType } from '../model/column-types';

export type Decorator = FieldDecorator<never>;
type Transform = NonNullable<ColumnType['transform']>;

const OUT_OF_RANGE = failure('overflow');

const INVALID = failure('invalid');

function changed(decorator: Decorator, change: (type: ScalarType) => Partial<ScalarType>): Decorator {
  const { type, options } = fieldOf(decorator)!;
  const wrap = (plain: ScalarType): ScalarType => ({
    ...plain,
    usual: undefined,
    ...change(plain),
    withOptions: plain.withOptions && ((more) => wrap(plain.withOptions!(more) as ScalarType)),
  });
  return type.kind === 'scalar' ? declareField(wrap(type), options) : decorator;
}

/** `hold` makes the row's value of the field's. `release` does the reverse, for output and for validating `data` again. */
function holding(
  decorator: Decorator,
  hold: (value: never, input: unknown) => unknown,
  release?: (held: unknown) => unknown,
): Decorator {
  return changed(decorator, (type) => {
    const through =
      (parse: ScalarType['parse']): ScalarType['parse'] =>
      (input, environment) => {
        const value = parse(input, environment);
        if (!(value instanceof Failure)) return value === null ? null : hold(value as never, input);
        const held = value.value === undefined ? undefined : hold(value.value as never, input);
        return new Failure(value.problems, held instanceof Failure ? undefined : held);
      };
    const parseOwn = through(type.parseOwn ?? type.parse);
    return {
      parse: through(type.parse),
      identify: undefined,
      parseOwn: release ? (held, environment) => parseOwn(release(held), environment) : type.parseOwn && parseOwn,
      ...(release && { serialize: (held, environment) => type.serialize(release(held), environment) }),
    };
  });
}

export function asText(decorator: Decorator): Decorator {
  return holding(decorator, (value: bigint) => String(value));
}

/** A column without a zone gives its text back without the `Z` that it was written with. */
export function asMomentText(decorator: Decorator): Decorator {
  const lacksZone = (text: string): boolean => {
    const moment = readIsoDateTime(text);
    return moment !== undefined && moment.offset === undefined;
  };
  const release = (held: unknown): unknown => (typeof held === 'string' && lacksZone(held) ? `${held}Z` : held);
  return holding(decorator, (moment: Date) => moment.toISOString(), release);
}

/** Refuses a decimal that a double would round, and gives any other as a number or as its text. */
export function withinDouble(decorator: Decorator, isNumber: boolean): Decorator {
  return holding(decorator, (text: string) => (!fitsDouble(text) ? OUT_OF_RANGE : isNumber ? Number(text) + 0 : text));
}

/** A driver may give a `Date` for a day also where the model says text. */
export function asDay(decorator: Decorator, holdsDate: boolean): Decorator {
  const release = (held: unknown): unknown => (isDate(held) && !Number.isNaN(held.getTime()) ? dayOf(held) : held);
  if (holdsDate) return holding(decorator, (day: string) => new Date(`${day}T00:00:00Z`), release);
  return changed(decorator, ({ serialize }) => ({
    serialize: (held, environment) => serialize(release(held), environment),
  }));
}

export function asTimeOfDay(decorator: Decorator): Decorator {
  const release = (held: unknown): unknown => (isDate(held) ? (held.toJSON()?.slice(11, -1) ?? held) : held);
  return holding(decorator, (time: string) => new Date(`1970-01-01T${time.slice(0, 12)}Z`), release);
}

/** Keeps the offset of a time, which a `TimeField` drops. Without one it is UTC, and not the connection's zone. */
export function withOffset(decorator: Decorator): Decorator {
  const offsetIn = (text: unknown): string => {
    const offset = (typeof text === 'string' && readIsoTime(text.trim())?.offset) || 0;
    const minutes = Math.floor(Math.abs(offset) / 60);
    return `${offset < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
  };
  return changed(
    holding(decorator, (time: string, input) => time + offsetIn(input)),
    ({ serialize }) => ({
      serialize(held, environment) {
        const time = serialize(held, environment);
        return typeof time === 'string' ? time + offsetIn(held) : time;
      },
      jsonSchema: () => ({ type: 'string' }),
    }),
  );
}

/** For a class of the user's own: the wire has what the column has, and the transformer makes the rest. */
export function throughTransform(decorator: Decorator, { to, from }: Transform): Decorator {
  const hold = (stored: unknown): unknown => {
    try {
      return from(stored);
    } catch {
      return INVALID;
    }
  };
  return holding(decorator, hold, (held) => (typeof held === 'object' ? to(held) : held));
}

/** Some databases would round a fraction in an integer column without a word. */
export function wholeWhenStored(decorator: Decorator, { to }: Transform): Decorator {
  return holding(decorator, (value: number) => (Number.isInteger(Number(to(value))) ? value : INVALID));
}

/** Only the call's store tells which database it is. */
export function onMySql(usual: Decorator, there: Decorator): Decorator {
  const { type, options } = fieldOf(usual)!;
  const either = (plain: ScalarType, other: ScalarType): ScalarType => ({
    ...plain,
    forStore: (store) => (store.limitsUnsizedColumns ? other : undefined),
    withOptions:
      plain.withOptions &&
      ((more) => either(plain.withOptions!(more) as ScalarType, (other.withOptions?.(more) ?? other) as ScalarType)),
  });
  return type.kind === 'scalar' ? declareField(either(type, fieldOf(there)!.type as ScalarType), options) : usual;
}

/** MySQL reads 1 to 99 as years of two digits, so those are out of bounds. But it has a year 0, which stands for none. */
export function withZeroYear(decorator: Decorator): Decorator {
  return changed(decorator, ({ parse }) => ({
    parse: (input, environment) => (input === 0 ? 0 : parse(input, environment)),
  }));
}
