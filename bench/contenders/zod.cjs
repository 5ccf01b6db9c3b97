const { DECIMAL, PLANS } = require('../inputs.cjs');
const { Refusal } = require('../support/refusal.cjs');

const text = (z, min, max) => z.string().trim().min(min).max(max);
// `z.email()` would check before trimming, and a pipe costs more than a check.
const email = (z) => z.string().trim().check(z.email());

const signup = (z) =>
  z
    .object({
      username: text(z, 3, 30),
      password: text(z, 8, 64),
      confirmPassword: text(z, 8, 64),
      email: email(z),
      age: z.int().min(13).max(120),
      newsletter: z.boolean(),
      plan: z.enum(PLANS),
    })
    .refine((data) => data.password === data.confirmPassword, 'Passwords do not match.');

const order = (z) =>
  z.object({
    customer: z.object({ name: text(z, 1, 100), email: email(z) }),
    address: z.object({ street: text(z, 1, 100), city: text(z, 1, 50), postcode: text(z, 1, 10) }),
    lines: z
      .array(z.object({ sku: text(z, 1, 32), quantity: z.int().min(1).max(1000), price: z.number().min(0) }))
      .min(1)
      .max(100),
  });

const payment = (z) =>
  z.object({
    id: z.uuid(),
    accountId: z.uuid(),
    dueOn: z.iso.date(),
    paidAt: z.iso.datetime({ offset: true }).transform((value) => new Date(value)),
    amount: z.string().regex(DECIMAL),
    fee: z.string().regex(DECIMAL),
  });

function operationsOn(finish) {
  const operation = (declare) => (z) => {
    const { flattenError } = z;
    const schema = finish(declare(z), z);
    return {
      run(input) {
        const result = schema.safeParse(input);
        return result.success ? result.data : new Refusal(flattenError(result.error).fieldErrors);
      },
    };
  };
  return { signup: operation(signup), order: operation(order), payment: operation(payment) };
}

module.exports = {
  label: 'Zod',
  packages: ['zod'],
  doesLess: 'Builds plain objects, not instances. Checks decimals by a pattern.',
  load: () => require('zod'),
  operations: operationsOn((schema) => schema),
  operationsOn,
};
