import type { Signup } from './support/classes';

/** An input, with the data that it gives or else the fields that are wrong in it. */
export interface Case<Expected = object | undefined> {
  /** Text until it is used, so that its objects and strings have the layout that a server's body parser gives them. */
  json: string;
  expected: Expected;
  badFields?: string[];
}

interface Random {
  integer: (min: number, max: number) => number;
  pick: <Item>(items: ArrayLike<Item>) => Item;
  text: (min: number, max: number, alphabet?: string) => string;
  email: () => string;
  uuid: () => string;
  moment: () => Date;
  decimal: () => string;
  padded: (value: string) => string;
  withUnknown: (value: object) => object;
}

export const PLANS = ['free', 'team', 'enterprise'];
/** Ten digits at most, two of them after the point, for the peers that have no decimal type. */
export const DECIMAL = /^-?\d{1,8}(?:\.\d{1,2})?$/;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';

function createRandom(): Random {
  let state = 20240229;
  const integer: Random['integer'] = (min, max) => {
    state = (state * 48271) % 2147483647;
    return min + (state % (max - min + 1));
  };
  const pick: Random['pick'] = (items) => items[integer(0, items.length - 1)];
  const text: Random['text'] = (min, max, alphabet = LETTERS) => {
    let value = '';
    for (let left = integer(min, max); left > 0; left--) value += pick(alphabet);
    return value;
  };
  const hex = (length: number): string => text(length, length, '0123456789abcdef');
  return {
    integer,
    pick,
    text,
    email: () => `${text(3, 8)}.${text(3, 10)}@${text(4, 10)}.${pick(['com', 'org', 'co.uk'])}`,
    uuid: () => `${hex(8)}-${hex(4)}-4${hex(3)}-${pick('89ab')}${hex(3)}-${hex(12)}`,
    moment: () => new Date(integer(1.5e9, 1.8e9) * 1000 + integer(0, 999)),
    decimal: () => (integer(1, 9_999_999) / 100).toFixed(2),
    // A quarter of the text that goes through these two needs trimming, and a quarter of the objects a key dropped.
    padded: (value) => (integer(0, 3) === 0 ? ` ${value}  ` : value),
    withUnknown: (value) => (integer(0, 3) === 0 ? { ...value, tracking: text(8, 8) } : value),
  };
}

export function signup({ email, integer, padded, pick, text, withUnknown }: Random): Case<Signup> {
  const password = text(10, 24, `${LETTERS}0123456789!?-`);
  const expected = {
    username: text(5, 20),
    password,
    confirmPassword: password,
    email: email(),
    age: integer(18, 90),
    newsletter: pick([true, false]),
    plan: pick(PLANS),
  };
  return { json: JSON.stringify(withUnknown({ ...expected, username: padded(expected.username) })), expected };
}

export function badSignup(random: Random): Case {
  const { integer, pick, text } = random;
  const faults = {
    username: pick([text(1, 2), text(31, 40)]),
    email: random.email().replace('@', '.'),
    age: pick([integer(0, 12), integer(121, 200)]),
  };
  const json = JSON.stringify({ ...(JSON.parse(signup(random).json) as object), ...faults });
  return { json, expected: undefined, badFields: Object.keys(faults) };
}

export function order({ email, integer, padded, text, withUnknown }: Random): Case {
  const customer = { name: `${text(3, 9)} ${text(4, 12)}`, email: email() };
  const address = { street: `${integer(1, 300)} ${text(6, 20)}`, city: text(4, 14), postcode: text(5, 6) };
  const lines = Array.from({ length: 20 }, () => ({
    sku: `SKU-${text(6, 10).toUpperCase()}`,
    quantity: integer(1, 50),
    price: integer(50, 99_999) / 100,
  }));
  const sent = withUnknown({
    customer: withUnknown({ ...customer, name: padded(customer.name) }),
    address: { ...address, street: padded(address.street) },
    lines: lines.map((line, index) => (index === 0 ? withUnknown({ ...line, sku: padded(line.sku) }) : line)),
  });
  return { json: JSON.stringify(sent), expected: { customer, address, lines } };
}

export function payment({ decimal, moment, uuid, withUnknown }: Random): Case {
  const expected = {
    id: uuid(),
    accountId: uuid(),
    dueOn: moment().toISOString().slice(0, 10),
    paidAt: moment(),
    amount: decimal(),
    fee: decimal(),
  };
  return { json: JSON.stringify(withUnknown(expected)), expected };
}

/** The same distinct cases in every process and every run. */
export function casesOf<Made>(makeCase: (random: Random) => Made, count: number): Made[] {
  const random = createRandom();
  return Array.from({ length: count }, () => makeCase(random));
}

/** Joins cases into lists of `length` rows. */
export function listsOf(cases: Case[], length: number): Case[] {
  return Array.from({ length: cases.length / length }, (_, index) => {
    const rows = cases.slice(index * length, (index + 1) * length);
    return { json: `[${rows.map((row) => row.json).join()}]`, expected: rows.map((row) => row.expected) };
  });
}
