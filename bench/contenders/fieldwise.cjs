const { PLANS } = require('../inputs.cjs');
const { Address, Customer, Line, Order, Payment, Signup, toOrder, toSignup } = require('../support/classes.cjs');
const { decorate, once } = require('../support/decorate.cjs');
const { Refusal } = require('../support/refusal.cjs');

const declareSignup = once(({ BooleanField, CharField, ChoiceField, EmailField, IntegerField, ValidateWith }) => {
  decorate(Signup, {
    username: CharField({ minLength: 3, maxLength: 30 }),
    password: CharField({ minLength: 8, maxLength: 64 }),
    confirmPassword: CharField({ minLength: 8, maxLength: 64 }),
    email: EmailField(),
    age: IntegerField({ minValue: 13, maxValue: 120 }),
    newsletter: BooleanField(),
    plan: ChoiceField(PLANS),
  });
  ValidateWith((signup) => signup.password === signup.confirmPassword || 'Passwords do not match.')(Signup);
  return Signup;
});

const declareOrder = once(({ CharField, EmailField, FloatField, IntegerField, NestedField }) => {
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

const declarePayment = ({ DateField, DateTimeField, DecimalField, UUIDField }) =>
  decorate(Payment, {
    id: UUIDField(),
    accountId: UUIDField(),
    dueOn: DateField(),
    paidAt: DateTimeField(),
    amount: DecimalField({ maxDigits: 10, decimalPlaces: 2 }),
    fee: DecimalField({ maxDigits: 10, decimalPlaces: 2 }),
  });

const outcome = (result) => (result.valid ? result.data : new Refusal(result.errors));

/** The package's own functions and a `Validator` have the same methods. */
function operationsOn(validatorOf) {
  const operation = (declare, build) => (library) => build(validatorOf(library), declare(library));
  const sync = (validator, Dto) => ({ run: (input) => outcome(validator.validateSync(Dto, input)) });
  return {
    signup: operation(declareSignup, sync),
    order: operation(declareOrder, sync),
    payment: operation(declarePayment, sync),
    signupAsync: operation(declareSignup, (validator, Dto) => ({
      start: (input) => validator.validate(Dto, input),
      read: outcome,
    })),
    signupInstance: operation(declareSignup, (validator) => ({
      prepare: toSignup,
      start: (instance) => validator.validate(instance),
      read: outcome,
    })),
    serializeOrders: operation(declareOrder, (validator, Dto) => ({
      prepare: (orders) => orders.map(toOrder),
      run: (orders) => validator.serialize(Dto, orders, { many: true }),
    })),
    signupList: operation(declareSignup, (validator, Dto) => ({
      run: (rows) => outcome(validator.validateSync(Dto, rows, { many: true })),
    })),
  };
}

module.exports = {
  label: 'fieldwise',
  packages: ['fieldwise'],
  load: () => require('fieldwise'),
  // Taken out once, as an ES import would: the package's CommonJS exports are getters.
  operations: operationsOn(({ serialize, validate, validateSync }) => ({ serialize, validate, validateSync })),
  declareSignup,
  operationsOn,
};
