const { load, operationsOn, packages } = require('./zod.cjs');

module.exports = {
  label: 'Zod, z.compile',
  packages,
  doesLess: 'As Zod. Only valid input stays on the compiled path.',
  load,
  // Without `strict`, a schema that cannot be compiled would silently be timed uncompiled.
  operations: operationsOn((schema, z) => z.compile(schema, { strict: true })),
};
