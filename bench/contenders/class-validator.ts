import type * as Transformer from 'class-transformer';
import type * as Library from 'class-validator';
import type { ValidationArguments, ValidationError } from 'class-validator';
import { DECIMAL, PLANS } from '../inputs';
import { Address, Customer, Line, Order, Payment, Signup, toOrder, toSignup } from '../support/classes';
import { decorate, once, type Dto } from '../support/decorate';
import { Refusal } from '../support/refusal';
import { loadPackage, type Contender, type Operation } from './contender';

export type ClassValidator = typeof Library & typeof Transformer;

const OPTIONS = { whitelist: true };

// `toClassOnly` spares `instanceToPlain` the trimming.
const trim = ({ Transform }: ClassValidator): PropertyDecorator =>
  Transform(({ value }: { value: unknown }) => (typeof value === 'string' ? value.trim() : value), {
    toClassOnly: true,
  });
// `Length` and `IsEmail` refuse other types, so `IsString` would only add time.
const text = (cv: ClassValidator, min: number, max: number): PropertyDecorator[] => [trim(cv), cv.Length(min, max)];
const email = (cv: ClassValidator): PropertyDecorator[] => [trim(cv), cv.IsEmail()];

export const declareSignup = once((cv: ClassValidator) =>
  decorate(Signup, {
    username: text(cv, 3, 30),
    password: text(cv, 8, 64),
    confirmPassword: [
      ...text(cv, 8, 64),
      cv.ValidateBy({
        name: 'matchesPassword',
        validator: {
          validate: (value, { object }: ValidationArguments) => value === (object as Signup).password,
          defaultMessage: () => 'Passwords do not match.',
        },
      }),
    ],
    email: email(cv),
    age: [cv.IsInt(), cv.Min(13), cv.Max(120)],
    newsletter: cv.IsBoolean(),
    plan: cv.IsIn(PLANS),
  }),
);

export const declareOrder = once((cv: ClassValidator) => {
  decorate(Customer, { name: text(cv, 1, 100), email: email(cv) });
  decorate(Address, { street: text(cv, 1, 100), city: text(cv, 1, 50), postcode: text(cv, 1, 10) });
  decorate(Line, {
    sku: text(cv, 1, 32),
    quantity: [cv.IsInt(), cv.Min(1), cv.Max(1000)],
    price: [cv.IsNumber(), cv.Min(0)],
  });
  return decorate(Order, {
    customer: [cv.IsObject(), cv.ValidateNested(), cv.Type(() => Customer)],
    address: [cv.IsObject(), cv.ValidateNested(), cv.Type(() => Address)],
    lines: [cv.ArrayMinSize(1), cv.ArrayMaxSize(100), cv.ValidateNested({ each: true }), cv.Type(() => Line)],
  });
});

export const declarePayment = (cv: ClassValidator): Dto =>
  decorate(Payment, {
    id: cv.IsUUID(),
    accountId: cv.IsUUID(),
    dueOn: cv.IsISO8601({ strict: true }),
    paidAt: [cv.Type(() => Date), cv.IsDate()],
    amount: cv.Matches(DECIMAL),
    fee: cv.Matches(DECIMAL),
  });

function toMap(errors: ValidationError[]): object {
  const map: Record<string, object> = {};
  for (const { property, constraints, children } of errors) {
    map[property] = constraints ? Object.values(constraints) : toMap(children!);
  }
  return map;
}

const outcome = (instance: object, errors: ValidationError[]): unknown =>
  errors.length === 0 ? instance : new Refusal(toMap(errors));

const sync =
  (declare: (cv: ClassValidator) => Dto): Operation<ClassValidator> =>
  (cv) => {
    const { plainToInstance, validateSync } = cv;
    const Dto = declare(cv);
    return {
      run(input) {
        const instance = plainToInstance(Dto, input);
        return outcome(instance, validateSync(instance, OPTIONS));
      },
    };
  };

export const classValidator: Contender<ClassValidator> = {
  label: 'class-validator',
  packages: ['class-validator', 'class-transformer'],
  doesLess:
    'Checks a ready-made instance in place, with no trimming and no fresh output. `instanceToPlain` copies every ' +
    'property, declared or not. Reads a date and time with `new Date`, and checks decimals by a pattern.',
  load() {
    loadPackage('reflect-metadata');
    return {
      ...(loadPackage('class-validator') as typeof Library),
      ...(loadPackage('class-transformer') as typeof Transformer),
    };
  },
  operations: {
    signup: sync(declareSignup),
    order: sync(declareOrder),
    payment: sync(declarePayment),
    signupAsync(cv) {
      const { plainToInstance, validate } = cv;
      const Dto = declareSignup(cv);
      let instance: Signup;
      return {
        start: (input) => validate((instance = plainToInstance(Dto, input)), OPTIONS),
        read: (errors: ValidationError[]) => outcome(instance, errors),
      };
    },
    signupInstance(cv) {
      const { validate } = cv;
      declareSignup(cv);
      return {
        prepare: toSignup,
        start: (instance: Signup) => validate(instance, OPTIONS),
        read: (errors: ValidationError[], instance: Signup) => outcome(instance, errors),
      };
    },
    serializeOrders(cv) {
      const { instanceToPlain } = cv;
      declareOrder(cv);
      return { prepare: (orders: Order[]) => orders.map(toOrder), run: (orders) => instanceToPlain(orders) };
    },
  },
};
