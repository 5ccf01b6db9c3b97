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
import { getOrCreate } from '../../support/objects';
import type { Metadata } from './metadata';

/** Says yes only to a value that the constraint accepts. It may say no to any, which the constraint then judges. */
export type QuickTest = (value: unknown) => boolean;

interface BuiltIn {
  /** The decorator, with any arguments. */
  readonly model: PropertyDecorator;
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
    isEmail: { model: IsEmail(), quickTest: (options?: object) => (options ? undefined : isUsualEmail) },
    isLength: { model: Length(0), quickTest: lengthTest },
    minLength: { model: MinLength(0), quickTest: (min: number) => lengthTest(min) },
    maxLength: { model: MaxLength(0), quickTest: (max: number) => lengthTest(0, max) },
    min: {
      model: Min(0),
      quickTest: (min: unknown) => (value) => typeof value === 'number' && typeof min === 'number' && value >= min,
    },
    max: {
      model: Max(0),
      quickTest: (max: unknown) => (value) => typeof value === 'number' && typeof max === 'number' && value <= max,
    },
    // A list of choices may be filled later, so it is read each time.
    isIn: { model: IsIn([]), quickTest: (all: unknown) => (value) => Array.isArray(all) && all.indexOf(value) >= 0 },
    isEnum: {
      model: IsEnum({}),
      quickTest(members: Record<string, unknown>) {
        const names = new Map(Object.entries(members).map(([name, value]) => [value, name]));
        return (value) => names.has(value) && members[names.get(value)!] === value;
      },
    },
    matches: {
      model: Matches(/^/),
      quickTest: (pattern: unknown) =>
        pattern instanceof RegExp && !pattern.global && !pattern.sticky
          ? (value) => typeof value === 'string' && pattern.test(value)
          : undefined,
    },
  } satisfies Record<string, BuiltIn>),
);

const models = new Map<string, Validator>();

/** What class-validator's own decorator of this name makes. */
function modelOf(name: string): Validator {
  return getOrCreate(models, name, () => {
    class Model {}
    BUILT_INS.get(name)!.model(Model.prototype, name);
    const [{ constraintCls }] = getMetadataStorage().getTargetValidationMetadatas(Model, '', false, false);
    return new (constraintCls as new () => Validator)();
  });
}

/** Whether a class is the stateless wrapper that `registerDecorator` puts around an object. It needs no container. */
export function isWrapper(constraintClass: object): constraintClass is new () => Validator {
  return String(constraintClass as unknown) === String(modelOf('min').constructor);
}

/** The quick test for a wrapped validator, if that is class-validator's own and not merely named like it. */
export function quickTestOf({ name, constraints, each }: Metadata, validator: Validator): QuickTest | undefined {
  const builtIn = BUILT_INS.get(name);
  if (!builtIn) return undefined;
  const model = modelOf(name!);
  const args = { value: '', constraints, targetName: '', object: {}, property: '' };
  try {
    // The words come first, since they tell most namesakes apart without running their check.
    if (validator.defaultMessage!(args) !== (each ? 'each value in ' : '') + model.defaultMessage!(args))
      return undefined;
    const [theirs, genuine, other] = [validator, model, modelOf(name === 'min' ? 'max' : 'min')].map(placeOfCode);
    return theirs === genuine && genuine !== other ? builtIn.quickTest(...(constraints as never[])) : undefined;
  } catch {
    return undefined;
  }
}

/** The wrapper hides its function, but a stack trace from within says where in the source that stands. */
function placeOfCode(validator: Validator): string | undefined {
  let stack: string | undefined;
  const spy = {
    get constraints(): unknown[] {
      stack ??= new Error().stack;
      return [[]];
    },
  };
  Promise.resolve(validator.validate(undefined, spy as ValidationArguments)).catch(() => undefined);
  return stack;
}
