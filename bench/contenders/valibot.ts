import type * as Library from 'valibot';
import type { GenericSchema } from 'valibot';
import { DECIMAL, PLANS } from '../inputs';
import { Refusal } from '../support/refusal';
import { loadPackage, type Contender, type Operation } from './contender';

type Valibot = typeof Library;

const text = (v: Valibot, min: number, max: number): GenericSchema<string> =>
  v.pipe(v.string(), v.trim(), v.minLength(min), v.maxLength(max));
const email = (v: Valibot): GenericSchema<string> => v.pipe(v.string(), v.trim(), v.email());
const integer = (v: Valibot, min: number, max: number): GenericSchema<number> =>
  v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));

const signup = (v: Valibot): GenericSchema =>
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

function order(v: Valibot): GenericSchema {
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

const payment = (v: Valibot): GenericSchema =>
  v.object({
    id: v.pipe(v.string(), v.uuid()),
    accountId: v.pipe(v.string(), v.uuid()),
    dueOn: v.pipe(v.string(), v.isoDate()),
    paidAt: v.pipe(v.string(), v.isoTimestamp(), v.toDate()),
    amount: v.pipe(v.string(), v.regex(DECIMAL)),
    fee: v.pipe(v.string(), v.regex(DECIMAL)),
  });

const operation =
  (declare: (v: Valibot) => GenericSchema): Operation<Valibot> =>
  (v) => {
    const { flatten, safeParse } = v;
    const schema = declare(v);
    return {
      run(input) {
        const result = safeParse(schema, input);
        return result.success ? result.output : new Refusal(flatten(result.issues).nested!);
      },
    };
  };

export const valibot: Contender<Valibot> = {
  label: 'Valibot',
  packages: ['valibot'],
  doesLess: 'Builds plain objects. Checks decimals and dates by a pattern, so 30 February passes.',
  load: () => loadPackage('valibot') as Valibot,
  operations: { signup: operation(signup), order: operation(order), payment: operation(payment) },
};
