import type * as Library from 'zod';
import type { ZodString, ZodType } from 'zod';
import { DECIMAL, PLANS } from '../inputs';
import { Refusal } from '../support/refusal';
import { loadPackage, type Contender, type Operation, type Operations } from './contender';

export type Zod = typeof Library;

const text = (z: Zod, min: number, max: number): ZodString => z.string().trim().min(min).max(max);
// `z.email()` would check before trimming, and a pipe costs more than a check.
const email = (z: Zod): ZodString => z.string().trim().check(z.email());

const signup = (z: Zod): ZodType =>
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

const order = (z: Zod): ZodType =>
  z.object({
    customer: z.object({ name: text(z, 1, 100), email: email(z) }),
    address: z.object({ street: text(z, 1, 100), city: text(z, 1, 50), postcode: text(z, 1, 10) }),
    lines: z
      .array(z.object({ sku: text(z, 1, 32), quantity: z.int().min(1).max(1000), price: z.number().min(0) }))
      .min(1)
      .max(100),
  });

const payment = (z: Zod): ZodType =>
  z.object({
    id: z.uuid(),
    accountId: z.uuid(),
    dueOn: z.iso.date(),
    paidAt: z.iso.datetime({ offset: true }).transform((value) => new Date(value)),
    amount: z.string().regex(DECIMAL),
    fee: z.string().regex(DECIMAL),
  });

export function operationsOn(finish: (schema: ZodType, z: Zod) => ZodType): Operations<Zod> {
  const operation =
    (declare: (z: Zod) => ZodType): Operation<Zod> =>
    (z) => {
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

export const zod: Contender<Zod> = {
  label: 'Zod',
  packages: ['zod'],
  doesLess: 'Builds plain objects, not instances. Checks decimals by a pattern.',
  load: () => loadPackage('zod') as Zod,
  operations: operationsOn((schema) => schema),
};
