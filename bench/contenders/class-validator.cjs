const { DECIMAL, PLANS } = require('../inputs.cjs');
const { Address, Customer, Line, Order, Payment, Signup, toOrder, toSignup } = require('../support/classes.cjs');
const { decorate, once } = require('../support/decorate.cjs');
const { Refusal } = require('../support/refusal.cjs');

const OPTIONS = { whitelist: true };

// `toClassOnly` spares `instanceToPlain` the trimming.
const trim = ({ Transform }) =>
  Transform(({ value }) => (typeof value === 'string' ? value.trim() : value), { toClassOnly: true });
// `Length` and `IsEmail` refuse other types, so `IsString` would only add time.
const text = (cv, min, max) => [trim(cv), cv.Length(min, max)];
const email = (cv) => [trim(cv), cv.IsEmail()];

const declareSignup = once((cv) =>
  decorate(Signup, {
    username: text(cv, 3, 30),
    password: text(cv, 8, 64),
    confirmPassword: [
      ...text(cv, 8, 64),
      cv.ValidateBy({
        name: 'matchesPassword',
        validator: {
          validate: (value, { object }) => value === object.password,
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

const declareOrder = once((cv) => {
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

const declarePayment = (cv) =>
  decorate(Payment, {
    id: cv.IsUUID(),
    accountId: cv.IsUUID(),
    dueOn: cv.IsISO8601({ strict: true }),
    paidAt: [cv.Type(() => Date), cv.IsDate()],
    amount: cv.Matches(DECIMAL),
    fee: cv.Matches(DECIMAL),
  });

function toMap(errors) {
  const map = {};
  for (const { property, constraints, children } of errors) {
    map[property] = constraints ? Object.values(constraints) : toMap(children);
  }
  return map;
}

const outcome = (instance, errors) => (errors.length === 0 ? instance : new Refusal(toMap(errors)));

const sync = (declare) => (cv) => {
  const { plainToInstance, validateSync } = cv;
  const Dto = declare(cv);
  return {
    run(input) {
      const instance = plainToInstance(Dto, input);
      return outcome(instance, validateSync(instance, OPTIONS));
    },
  };
};

module.exports = {
  label: 'class-validator',
  packages: ['class-validator', 'class-transformer'],
  doesLess:
    'Checks a ready-made instance in place, with no trimming and no fresh output. `instanceToPlain` copies every ' +
    'property, declared or not. Reads a date and time with `new Date`, and checks decimals by a pattern.',
  load() {
    require('reflect-metadata');
    return { ...require('class-validator'), ...require('class-transformer') };
  },
  operations: {
    signup: sync(declareSignup),
    order: sync(declareOrder),
    payment: sync(declarePayment),
    signupAsync(cv) {
      const { plainToInstance, validate } = cv;
      const Dto = declareSignup(cv);
      let instance;
      return {
        start: (input) => validate((instance = plainToInstance(Dto, input)), OPTIONS),
        read: (errors) => outcome(instance, errors),
      };
    },
    signupInstance(cv) {
      const { validate } = cv;
      declareSignup(cv);
      return {
        prepare: toSignup,
        start: (instance) => validate(instance, OPTIONS),
        read: (errors, instance) => outcome(instance, errors),
      };
    },
    serializeOrders(cv) {
      const { instanceToPlain } = cv;
      declareOrder(cv);
      return { prepare: (orders) => orders.map(toOrder), run: (orders) => instanceToPlain(orders) };
    },
  },
  declareSignup,
};
