import type { Contender } from './contender';
import { operationsOn, zod, type Zod } from './zod';

export const zodCompiled: Contender<Zod> = {
  ...zod,
  label: 'Zod, z.compile',
  doesLess: 'As Zod. Only valid input stays on the compiled path.',
  // Without `strict`, a schema that cannot be compiled would silently be timed uncompiled.
  operations: operationsOn((schema, z) => z.compile(schema, { strict: true })),
};
