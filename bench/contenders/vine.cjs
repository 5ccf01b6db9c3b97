const { DECIMAL, PLANS } = require('../inputs.cjs');
const { Refusal, groupMessages } = require('../support/refusal.cjs');

const text = (vine, min, max) => vine.string().trim().minLength(min).maxLength(max);
const email = (vine) => vine.string().trim().email();
const integer = (vine, min, max) => vine.number().withoutDecimals().range([min, max]);

const signup = (vine) => ({
  username: text(vine, 3, 30),
  password: text(vine, 8, 64),
  confirmPassword: text(vine, 8, 64).sameAs('password'),
  email: email(vine),
  age: integer(vine, 13, 120),
  newsletter: vine.boolean(),
  plan: vine.enum(PLANS),
});

const order = (vine) => ({
  customer: vine.object({ name: text(vine, 1, 100), email: email(vine) }),
  address: vine.object({ street: text(vine, 1, 100), city: text(vine, 1, 50), postcode: text(vine, 1, 10) }),
  lines: vine
    .array(vine.object({ sku: text(vine, 1, 32), quantity: integer(vine, 1, 1000), price: vine.number().min(0) }))
    .minLength(1)
    .maxLength(100),
});

const payment = (vine) => ({
  id: vine.string().uuid(),
  accountId: vine.string().uuid(),
  dueOn: vine.date({ formats: ['YYYY-MM-DD'] }),
  paidAt: vine.date({ formats: ['iso8601'] }),
  amount: vine.string().regex(DECIMAL),
  fee: vine.string().regex(DECIMAL),
});

const operation = (declare) => (vine) => {
  const validator = vine.create(declare(vine));
  return {
    async start(input) {
      try {
        return await validator.validate(input);
      } catch (error) {
        return new Refusal(groupMessages(error.messages, (issue) => issue.field));
      }
    },
  };
};

module.exports = {
  label: 'VineJS',
  packages: ['@vinejs/vine'],
  doesLess:
    'Is async only, so its times include the promise, and for bad input an exception. Builds plain objects, ' +
    'stops at the first error of each field, and checks decimals by a pattern.',
  load: () => require('@vinejs/vine').default,
  operations: { signup: operation(signup), order: operation(order), payment: operation(payment) },
};
