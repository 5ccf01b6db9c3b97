// The field of a column that the user's own code converts, where no type says into what. Each real value shows its kind
// by what the conversion makes of it, so the user's code is never tried on a made-up sample.
import type { FieldEnvironment, ScalarType } from '../../core/contracts/field';
import { Failure, failure } from '../../core/errors/problem';
import { declareField, fieldOf } from '../../core/fields/declare';
import { getOrCreate, isDate } from '../../core/support/objects';
import { familyOf, type ColumnType } from '../model/column-types';
import type { Decorator } from './value-conversions';

/** `undefined` stands for what the column itself holds. */
type Kind = Exclude<ColumnType['holds'], 'unknown'>;

const KINDS: Kind[] = ['custom', 'string', 'number', 'bigint', 'boolean', 'Date'];
const INVALID = failure('invalid');

export function convertedField(
  column: ColumnType,
  options: object,
  fieldFor: (column: ColumnType, options: object) => Decorator,
): Decorator {
  const stored = fieldOf(fieldFor({ ...column, transform: undefined, holds: column.transform!.storedAs }, {}))!.type;
  if (stored.kind !== 'scalar') return fieldFor({ ...column, holds: undefined }, options);

  const typeWith = (given: object): ScalarType => {
    const types = new Map<Kind, ScalarType>();
    const typeOf = (holds: Kind): ScalarType =>
      getOrCreate(types, holds, () => fieldOf(fieldFor({ ...column, holds }, given))!.type as ScalarType);
    const parse: ScalarType['parse'] = (input, environment) => {
      const kind = kindOfInput(column, stored, input, environment);
      return kind instanceof Failure ? kind : typeOf(kind).parse(input, environment);
    };
    return {
      ...typeOf('custom'),
      optionNames: KINDS.flatMap((kind) => typeOf(kind).optionNames),
      parse,
      parseOwn: (held, environment) =>
        typeof held === 'object'
          ? (typeOf(kindOf(held)).parseOwn?.(held, environment) ?? typeOf(kindOf(held)).parse(held, environment))
          : parse(held, environment),
      serialize: (held, environment) => typeOf(kindOf(held)).serialize(held, environment),
      jsonSchema: () => ({}),
      withOptions: (more) => typeWith({ ...given, ...more }),
    };
  };
  return declareField(typeWith(options), options);
}

function kindOf(held: unknown): Kind {
  if (typeof held !== 'object') return typeof held as Kind;
  return isDate(held) ? 'Date' : ArrayBuffer.isView(held) ? undefined : 'custom';
}

/** An object arrives as the column stores it, and any other value as the row holds it. */
function kindOfInput(
  column: ColumnType,
  stored: ScalarType,
  input: unknown,
  environment: FieldEnvironment,
): Kind | Failure {
  const { to, from } = column.transform!;
  const parsed = stored.parse(input, environment);
  const read = parsed instanceof Failure ? undefined : attempt(() => from(asDriverGives(column, parsed)));
  if (typeof read === 'object') return kindOf(read);

  const readings = typeof input === 'string' ? [input, Number(input), new Date(input)] : [input, JSON.stringify(input)];
  for (const reading of readings.filter((one) => !Number.isNaN(one?.valueOf()))) {
    const written = attempt(() => to(reading));
    // JSON in a text column would take any text for a JSON string.
    if (typeof input === 'string' && written === JSON.stringify(input)) return 'custom';
    const held = written === undefined ? undefined : attempt(() => from(asDriverGives(column, written)));
    if (held !== undefined) return kindOf(held);
  }
  return read !== undefined ? kindOf(read) : parsed instanceof Failure ? parsed : INVALID;
}

/** The database gives a value back in the type of its column, whatever type it was written as. */
function asDriverGives({ type }: ColumnType, written: unknown): unknown {
  if (ArrayBuffer.isView(written) || typeof written === 'bigint') return written;
  if (isDate(written)) return written.toISOString();
  return ['integer', 'float'].includes(familyOf(type)) ? Number(written) : String(written);
}

/** A conversion is written for the row's own values, and may throw on any other. */
function attempt(convert: () => unknown): unknown {
  try {
    return convert() ?? undefined;
  } catch {
    return undefined;
  }
}
