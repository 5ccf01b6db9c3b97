import type * as Library from 'fieldwise';
import type { ValidationResult, Validator } from 'fieldwise';
import { PLANS } from '../inputs';
import { Address, Customer, Line, Order, Payment, Signup, toOrder, toSignup } from '../support/classes';
import { decorate, once, type Dto } from '../support/decorate';
import { Refusal } from '../support/refusal';
import { loadPackage, type Call, type Contender, type Operation, type Operations } from './contender';

export type Fieldwise = typeof Library;

/** The package's own functions and a `Validator` have the same methods. */
type Functions = Pick<Validator, 'serialize' | 'validate' | 'validateSync'>;

export const declareSignup = once(
  ({ BooleanField, CharField, ChoiceField, EmailField, IntegerField, ValidateWith }: Fieldwise) => {
    decorate(Signup, {
      username: CharField({ minLength: 3, maxLength: 30 }),
      password: CharField({ minLength: 8, maxLength: 64 }),
      confirmPassword: CharField({ minLength: 8, maxLength: 64 }),
      email: EmailField(),
      age: IntegerField({ minValue: 13, maxValue: 120 }),
      newsletter: BooleanField(),
      plan: ChoiceField(PLANS),
    });
    ValidateWith((signup: Signup) => signup.password === signup.confirmPassword || 'Passwords do not match.')(Signup);
    return Signup;
  },
);

const declareOrder = once(({ CharField, EmailField, FloatField, IntegerField, NestedField }: Fieldwise) => {
  decorate(Customer, { name: CharField({ maxLength: 100 }), email: EmailField() });
  decorate(Address, {
    street: CharField({ maxLength: 100 }),
    city: CharField({ maxLength: 50 }),
    postcode: CharField({ maxLength: 10 }),
  });
  decorate(Line, {
    sku: CharField({ maxLength: 32 }),
    quantity: IntegerField({ minValue: 1, maxValue: 1000 }),
    price: FloatField({ minValue: 0 }),
  });
  return decorate(Order, {
    customer: NestedField(() => Customer),
    address: NestedField(() => Address),
    lines: NestedField(() => Line, { many: true, minLength: 1, maxLength: 100 }),
  });
});

const declarePayment = ({ DateField, DateTimeField, DecimalField, UUIDField }: Fieldwise): Dto =>
  decorate(Payment, {
    id: UUIDField(),
    accountId: UUIDField(),
    dueOn: DateField(),
    paidAt: DateTimeField(),
    amount: DecimalField({ maxDigits: 10, decimalPlaces: 2 }),
    fee: DecimalField({ maxDigits: 10, decimalPlaces: 2 }),
  });

const outcome = (result: ValidationResult<unknown>): unknown =>
  result.valid ? result.data : new Refusal(result.errors);

type Declare<Loaded> = (library: Loaded) => Dto;

/** The operations that validate, on these classes. */
export function validationsOn<Loaded>(
  validatorOf: (library: Loaded) => Functions,
  classes: Record<'declareSignup' | 'declareOrder' | 'declarePayment', Declare<Loaded>>,
): Operations<Loaded> {
  const operation =
    (declare: Declare<Loaded>, build: (validator: Functions, dto: Dto) => Call): Operation<Loaded> =>
    (library) =>
      build(validatorOf(library), declare(library));
  const sync = (validator: Functions, dto: Dto): Call => ({
    run: (input) => outcome(validator.validateSync(dto, input)),
  });
  return {
    signup: operation(classes.declareSignup, sync),
    order: operation(classes.declareOrder, sync),
    payment: operation(classes.declarePayment, sync),
    signupAsync: operation(classes.declareSignup, (validator, dto) => ({
      start: (input) => validator.validate(dto, input),
      read: outcome,
    })),
    signupInstance: operation(classes.declareSignup, (validator) => ({
      prepare: toSignup,
      start: (instance: Signup) => validator.validate(instance),
      read: outcome,
    })),
  };
}

export function operationsOn(validatorOf: (library: Fieldwise) => Functions): Operations<Fieldwise> {
  return {
    ...validationsOn(validatorOf, { declareSignup, declareOrder, declarePayment }),
    serializeOrders(library) {
      const [validator, dto] = [validatorOf(library), declareOrder(library)];
      return {
        prepare: (orders: Order[]) => orders.map(toOrder),
        run: (orders: Order[]) => validator.serialize(dto, orders, { many: true }),
      };
    },
    signupList(library) {
      const [validator, dto] = [validatorOf(library), declareSignup(library)];
      return { run: (rows) => outcome(validator.validateSync(dto, rows, { many: true })) };
    },
  };
}

export const fieldwise: Contender<Fieldwise> = {
  label: 'fieldwise',
  packages: ['fieldwise'],
  load: () => loadPackage('fieldwise') as Fieldwise,
  // Taken out once, as an ES import would: the package's CommonJS exports are getters.
  operations: operationsOn(({ serialize, validate, validateSync }) => ({ serialize, validate, validateSync })),
};
