import type { Ajv, Schema } from 'ajv';
import type { FormatsPlugin } from 'ajv-formats';
import { DECIMAL, PLANS } from '../inputs';
import { Refusal, groupMessages } from '../support/refusal';
import { loadPackage, type Contender, type Operation } from './contender';

interface Library {
  Ajv: typeof Ajv;
  addFormats: FormatsPlugin;
}

const object = (properties: Record<string, Schema>): object => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
});
const text = (minLength: number, maxLength: number): object => ({ type: 'string', minLength, maxLength });
const formatted = (format: string): object => ({ type: 'string', format });
const integer = (minimum: number, maximum: number): object => ({ type: 'integer', minimum, maximum });
const decimal = { type: 'string', pattern: DECIMAL.source };

const signup = object({
  username: text(3, 30),
  password: text(8, 64),
  confirmPassword: { ...text(8, 64), const: { $data: '1/password' } },
  email: formatted('email'),
  age: integer(13, 120),
  newsletter: { type: 'boolean' },
  plan: { enum: PLANS },
});

const line = object({ sku: text(1, 32), quantity: integer(1, 1000), price: { type: 'number', minimum: 0 } });

const order = object({
  customer: object({ name: text(1, 100), email: formatted('email') }),
  address: object({ street: text(1, 100), city: text(1, 50), postcode: text(1, 10) }),
  lines: { type: 'array', items: line, minItems: 1, maxItems: 100 },
});

const payment = object({
  id: formatted('uuid'),
  accountId: formatted('uuid'),
  dueOn: formatted('date'),
  paidAt: formatted('date-time'),
  amount: decimal,
  fee: decimal,
});

const operation =
  (schema: Schema): Operation<Library> =>
  ({ Ajv, addFormats }) => {
    const check = addFormats(new Ajv({ allErrors: true, removeAdditional: true, $data: true })).compile(schema);
    return {
      run: (input) =>
        check(input) ? input : new Refusal(groupMessages(check.errors!, (error) => error.instancePath.slice(1))),
    };
  };

export const ajv: Contender<Library> = {
  label: 'Ajv',
  packages: ['ajv', 'ajv-formats'],
  doesLess:
    'Neither trims nor builds fresh output or a `Date`: it deletes unknown keys from the input itself, which is ' +
    'therefore parsed anew, untimed, for every pass. Checks decimals by a pattern.',
  inPlace: true,
  load: () => ({ Ajv: loadPackage('ajv') as typeof Ajv, addFormats: loadPackage('ajv-formats') as FormatsPlugin }),
  operations: { signup: operation(signup), order: operation(order), payment: operation(payment) },
};
