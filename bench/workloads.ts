import type { OperationName } from './contenders/contender';
import { badSignup, casesOf, listsOf, order, payment, signup, type Case } from './inputs';

export interface Workload {
  title: string;
  /** The contender's function. Those that lack it sit the workload out. */
  operation: OperationName;
  cases: () => Case[];
  /** Changes to a good input, each of which must be refused. */
  faults?: object[];
  sampleMs?: number;
  /** Runs apart from the others, and has its memory measured. */
  isLarge?: boolean;
}

// Each fault alone must be refused, so that no contender gains by leaving a rule out.
const SIGNUP_FAULTS = [
  { username: 'ab' },
  { username: 'a'.repeat(31) },
  { password: 'short', confirmPassword: 'short' },
  { password: 'a'.repeat(65), confirmPassword: 'a'.repeat(65) },
  { confirmPassword: 'something else' },
  { email: 'nobody' },
  { age: 12 },
  { age: 121 },
  { age: 20.5 },
  { newsletter: 'perhaps' },
  { plan: 'gold' },
  { plan: undefined },
];
const line = { sku: 'SKU-1', quantity: 1, price: 1 };
const ORDER_FAULTS = [
  { customer: undefined },
  { customer: { name: 'a'.repeat(101), email: 'ann@example.com' } },
  { customer: { name: 'Ann', email: 'nobody' } },
  { address: { street: '1 High Street', city: '', postcode: '12345' } },
  { lines: [] },
  { lines: Array(101).fill(line) },
  ...[{ sku: 'a'.repeat(33) }, { quantity: 0 }, { quantity: 1.5 }, { price: -1 }].map((fault) => ({
    lines: [line, { ...line, ...fault }],
  })),
];
const PAYMENT_FAULTS = [
  { id: 'nothing' },
  { accountId: 'nothing' },
  { dueOn: '2024-13-01' },
  { paidAt: 'yesterday' },
  { amount: '1.234' },
  { fee: '123456789.00' },
];

const signups = (): Case[] => casesOf(signup, 1000);

/** Both sizes go through the same 100,000 rows in a pass. */
const rows = (length: number): Workload => ({
  title: `${length.toLocaleString('en-US')} rows`,
  operation: 'signupList',
  cases: () => listsOf(casesOf(signup, 100_000), length),
  isLarge: true,
});

export const WORKLOADS: Record<string, Workload> = {
  signup: { title: 'Sign-up, valid', operation: 'signup', cases: signups, faults: SIGNUP_FAULTS },
  invalid: { title: 'Sign-up, three bad fields', operation: 'signup', cases: () => casesOf(badSignup, 1000) },
  order: { title: 'Order of 20 lines', operation: 'order', cases: () => casesOf(order, 100), faults: ORDER_FAULTS },
  payment: {
    title: 'Dates, decimals, UUIDs',
    operation: 'payment',
    cases: () => casesOf(payment, 1000),
    faults: PAYMENT_FAULTS,
  },
  async: { title: 'Sign-up, `await validate()`', operation: 'signupAsync', cases: signups, faults: SIGNUP_FAULTS },
  instance: {
    title: 'Sign-up, `validate(instance)`',
    operation: 'signupInstance',
    cases: () => signups().map(tidy),
    faults: SIGNUP_FAULTS,
  },
  serialize: {
    title: 'Serializing 1,000 orders',
    operation: 'serializeOrders',
    cases: () => listsOf(casesOf(order, 1000).map(tidy), 1000),
    // Long enough for every sample to hold its share of garbage collection.
    sampleMs: 40,
  },
  rows10k: rows(10_000),
  rows100k: rows(100_000),
};

/** For ready-made instances: class-validator would not trim one, and would delete its unknown keys for good. */
function tidy({ expected }: Case): Case {
  return { json: JSON.stringify(expected), expected };
}
