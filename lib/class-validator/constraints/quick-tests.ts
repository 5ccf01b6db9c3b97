import {
  getMetadataStorage,
  IsEmail,
  IsEnum,
  IsIn,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  MinLength,
  type ValidationArguments,
  type ValidatorConstraintInterface as Validator,
} from 'class-validator';
import { getOrCreate } from '../../core/support/objects';
import type { Metadata } from './metadata';

/** Says yes only to a value that the constraint accepts. It may say no to any, which the constraint then judges. */
export type QuickTest = (value: unknown) => boolean;

interface BuiltIn {
  /** A sample of the decorator, whose arguments do not matter. */
  readonly decorator: PropertyDecorator;
  quickTest(...constraints: never[]): QuickTest | undefined;
}

const USUAL_EMAIL = /^[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+(?:-[a-z\d]+)*\.)+[a-z]{2,}$/i;
/** Up to this length, no part of an address can be too long. */
const SHORT_EMAIL = 64;
/** The code units that class-validator may leave out of a length. */
const UNCOUNTED = /[\ud800-\udbff]|\ufe0e|\ufe0f/;

const isUsualEmail: QuickTest = (value) =>
  typeof value === 'string' && value.length <= SHORT_EMAIL && USUAL_EMAIL.test(value);

function lengthTest(min = 0, max = Infinity): QuickTest {
  // At least every third code unit counts.
  const surelyEnough = min <= 1 ? min : 3 * min;
  return (value) =>
    typeof value === 'string' &&
    value.length <= max &&
    (value.length >= surelyEnough || (value.length >= min && !UNCOUNTED.test(value)));
}

const BUILT_INS = new Map<string | undefined, BuiltIn>(
  Object.entries({
    isEmail: { decorator: IsEmail(), quickTest: (options?: object) => (options ? undefined : isUsualEmail) },
    isLength: { decorator: Length(0), quickTest: lengthTest },
    minLength: { decorator: MinLength(0), quickTest: (min: number) => lengthTest(min) },
    maxLength: { decorator: MaxLength(0), quickTest: (max: number) => lengthTest(0, max) },
    min: {
      decorator: Min(0),
      quickTest: (min: unknown) => (value) => typeof value === 'number' && typeof min === 'number' && value >= min,
    },
    max: {
      decorator: Max(0),
      quickTest: (max: unknown) => (value) => typeof value === 'number' && typeof max === 'number' && value <= max,
    },
    // A list of choices may be filled later, so it is read each time.
    isIn: {
      decorator: IsIn([]),
      quickTest: (all: unknown) => (value) => Array.isArray(all) && all.indexOf(value) >= 0,
    },
    isEnum: {
      decorator: IsEnum({}),
      quickTest(members: Record<string, unknown>) {
        const names = new Map(Object.entries(members).map(([name, value]) => [value, name]));
        return (value) => names.has(value) && members[names.get(value)!] === value;
      },
    },
    matches: {
      decorator: Matches(/^/),
      quickTest: (pattern: unknown) =>
        pattern instanceof RegExp && !pattern.global && !pattern.sticky
          ? (value) => typeof value === 'string' && pattern.test(value)
          : undefined,
    },
  } satisfies Record<string, BuiltIn>),
);

/** What one of class-validator's own decorators makes. */
interface Model {
  readonly validator: Validator;
  readonly place: unknown;
}

const models = new Map<string, Model>();

function modelOf(name: string): Model {
  return getOrCreate(models, name, () => {
    class Decorated {}
    BUILT_INS.get(name)!.decorator(Decorated.prototype, name);
    const [{ constraintCls }] = getMetadataStorage().getTargetValidationMetadatas(Decorated, '', false, false);
    const validator = new (constraintCls as new () => Validator)();
    return { validator, place: placeOfCode(validator) };
  });
}

/** Whether a class is the stateless wrapper that `registerDecorator` puts around an object. It needs no container. */
export function isWrapper(constraintClass: { toString(): string }): constraintClass is new () => Validator {
  return constraintClass.toString() === modelOf('min').validator.constructor.toString();
}

/** The quick test for a wrapped validator, if that is class-validator's own and not merely named like it. */
export function quickTestOf({ name, constraints, each }: Metadata, validator: Validator): QuickTest | undefined {
  const builtIn = BUILT_INS.get(name);
  // In a runtime whose stack traces give no positions, two different constraints would look the same.
  if (!builtIn || modelOf('min').place === modelOf('max').place) return undefined;
  const model = modelOf(name!);
  const args = { value: '', constraints, targetName: '', object: {}, property: '' };
  try {
    // The message is compared first, since that tells most constraints of the same name apart without running them.
    const isGenuine =
      validator.defaultMessage!(args) === (each ? 'each value in ' : '') + model.validator.defaultMessage!(args) &&
      placeOfCode(validator) === model.place;
    return isGenuine ? builtIn.quickTest(...(constraints as never[])) : undefined;
  } catch {
    return undefined;
  }
}

/** The wrapper hides its function, but a stack trace from within says where in the source that stands. */
function placeOfCode(validator: Validator): unknown {
  let stack: unknown;
  const spy = {
    get constraints(): unknown[] {
      const limit = Error.stackTraceLimit;
      // This getter, and its caller.
      Reflect.set(Error, 'stackTraceLimit', 2);
      const error = new Error();
      Reflect.set(Error, 'stackTraceLimit', limit);
      stack ??= error.stack;
      return [[]];
    },
  };
  Promise.resolve(validator.validate(undefined, spy as ValidationArguments)).catch(() => undefined);
  return stack;
}
