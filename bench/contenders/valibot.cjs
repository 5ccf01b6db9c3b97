const { DECIMAL, PLANS } = require('../inputs.cjs');
const { Refusal } = require('../support/refusal.cjs');

const text = (v, min, max) => v.pipe(v.string(), v.trim(), v.minLength(min), v.maxLength(max));
const email = (v) => v.pipe(v.string(), v.trim(), v.email());
const integer = (v, min, max) => v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));

const signup = (v) =>
  v.pipe(
    v.object({
      username: text(v, 3, 30),
      password: text(v, 8, 64),
      confirmPassword: text(v, 8, 64),
      email: email(v),
      age: integer(v, 13, 120),
      newsletter: v.boolean(),
      plan: v.picklist(PLANS),
    }),
    v.check((data) => data.password === data.confirmPassword, 'Passwords do not match.'),
  );

function order(v) {
  const line = v.object({
    sku: text(v, 1, 32),
    quantity: integer(v, 1, 1000),
    price: v.pipe(v.number(), v.minValue(0)),
  });
  return v.object({
    customer: v.object({ name: text(v, 1, 100), email: email(v) }),
    address: v.object({ street: text(v, 1, 100), city: text(v, 1, 50), postcode: text(v, 1, 10) }),
    lines: v.pipe(v.array(line), v.minLength(1), v.maxLength(100)),
  });
}

const payment = (v) =>
  v.object({
    id: v.pipe(v.string(), v.uuid()),
    accountId: v.pipe(v.string(), v.uuid()),
    dueOn: v.pipe(v.string(), v.isoDate()),
    paidAt: v.pipe(v.string(), v.isoTimestamp(), v.toDate()),
    amount: v.pipe(v.string(), v.regex(DECIMAL)),
    fee: v.pipe(v.string(), v.regex(DECIMAL)),
  });

const operation = (declare) => (v) => {
  const { flatten, safeParse } = v;
  const schema = declare(v);
  return {
    run(input) {
      const result = safeParse(schema, input);
      return result.success ? result.output : new Refusal(flatten(result.issues).nested);
    },
  };
};

module.exports = {
  label: 'Valibot',
  packages: ['valibot'],
  doesLess: 'Builds plain objects. Checks decimals and dates by a pattern, so 30 February passes.',
  load: () => require('valibot'),
  operations: { signup: operation(signup), order: operation(order), payment: operation(payment) },
};
