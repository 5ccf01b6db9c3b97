const json = (value) => JSON.stringify(value, null, 2);

export const SAMPLES = [
  {
    title: 'Sign-up',
    source: `import { CharField, EmailField, Unique, ValidateWith } from 'fieldwise';

// Stands in for a query of the users table.
const findTaken = (names: string[]) => names.filter((name) => name === 'ann');

const passwordsMatch = (data: Signup) =>
  data.password === data.confirm || 'Passwords do not match.';

@ValidateWith(passwordsMatch)
class Signup {
  @CharField({ maxLength: 30 })
  @Unique({ lookup: findTaken, defer: false })
  username!: string;

  @EmailField() email!: string;
  @CharField({ minLength: 8, writeOnly: true }) password!: string;
  @CharField({ writeOnly: true }) confirm!: string;

  validateEmail(email: string) {
    return email.toLowerCase();
  }
}
`,
    input: json({ username: 'bob', email: 'Bob@example.org', password: 'tea for two', confirm: 'tea for three' }),
  },
  {
    title: 'A list, with one look-up',
    source: `import { CharField, IntegerField, Unique } from 'fieldwise';

const findTaken = (codes: string[]) => codes.filter((code) => code === 'TEA');

class Product {
  @CharField({ case: 'upper' })
  @Unique({ lookup: findTaken, defer: false })
  code!: string;

  @IntegerField({ minValue: 0, default: 0 }) stock!: number;
}
`,
    input: json([{ code: 'tea', stock: '12' }, { code: 'jam' }, { code: 'JAM', stock: -1 }]),
  },
  {
    title: 'All six phases, nested',
    source: `import {
  CharField, IntegerField, NestedField, Unique, ValidateWith, ValidationError,
} from 'fieldwise';

class Guest {
  @CharField() name!: string;

  static prepare(input: unknown) {
    return typeof input === 'string' ? { name: input } : input;
  }
}

const endsLater = (trip: Trip) => trip.to > trip.from || 'End after the start.';

@ValidateWith(endsLater)
class Trip {
  @CharField() @Unique({ lookup: () => [], defer: true }) code!: string;
  @IntegerField() from!: number;
  @IntegerField() to!: number;
  @NestedField(() => Guest, { many: true }) guests!: Guest[];

  validateCode(code: string) {
    return code.toUpperCase();
  }

  validate(trip: Trip) {
    if (trip.guests.length > 3) throw new ValidationError({ guests: 'Three at most.' });
  }
}
`,
    input: json({ code: 'rome', from: 3, to: '9', guests: ['Ann', { name: 'Bob' }] }),
  },
];
