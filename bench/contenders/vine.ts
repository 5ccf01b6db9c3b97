import type { Vine } from '@vinejs/vine' with { 'resolution-mode': 'import' };
import type { SchemaTypes } from '@vinejs/vine/types' with { 'resolution-mode': 'import' };
import { DECIMAL, PLANS } from '../inputs';
import { Refusal, groupMessages } from '../support/refusal';
import { loadPackage, type Contender, type Operation } from './contender';

type Text = ReturnType<Vine['string']>;
type Properties = Record<string, SchemaTypes>;

const text = (vine: Vine, min: number, max: number): Text => vine.string().trim().minLength(min).maxLength(max);
const email = (vine: Vine): Text => vine.string().trim().email();
const integer = (vine: Vine, min: number, max: number): SchemaTypes =>
  vine.number().withoutDecimals().range([min, max]);

const signup = (vine: Vine): Properties => ({
  username: text(vine, 3, 30),
  password: text(vine, 8, 64),
  confirmPassword: text(vine, 8, 64).sameAs('password'),
  email: email(vine),
  age: integer(vine, 13, 120),
  newsletter: vine.boolean(),
  plan: vine.enum(PLANS),
});

const order = (vine: Vine): Properties => ({
  customer: vine.object({ name: text(vine, 1, 100), email: email(vine) }),
  address: vine.object({ street: text(vine, 1, 100), city: text(vine, 1, 50), postcode: text(vine, 1, 10) }),
  lines: vine
    .array(vine.object({ sku: text(vine, 1, 32), quantity: integer(vine, 1, 1000), price: vine.number().min(0) }))
    .minLength(1)
    .maxLength(100),
});

const payment = (vine: Vine): Properties => ({
  id: vine.string().uuid(),
  accountId: vine.string().uuid(),
  dueOn: vine.date({ formats: ['YYYY-MM-DD'] }),
  paidAt: vine.date({ formats: ['iso8601'] }),
  amount: vine.string().regex(DECIMAL),
  fee: vine.string().regex(DECIMAL),
});

const operation =
  (declare: (vine: Vine) => Properties): Operation<Vine> =>
  (vine) => {
    const validator = vine.create(declare(vine));
    return {
      async start(input) {
        try {
          return await validator.validate(input);
        } catch (error) {
          const { messages } = error as { messages: { field: string; message: string }[] };
          return new Refusal(groupMessages(messages, (issue) => issue.field));
        }
      },
    };
  };

export const vine: Contender<Vine> = {
  label: 'VineJS',
  packages: ['@vinejs/vine'],
  doesLess:
    'Is async only, so its times include the promise, and for bad input an exception. Builds plain objects, ' +
    'stops at the first error of each field, and checks decimals by a pattern.',
  load: () => (loadPackage('@vinejs/vine') as { default: Vine }).default,
  operations: { signup: operation(signup), order: operation(order), payment: operation(payment) },
};
