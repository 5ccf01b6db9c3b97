// A contender has `load()`, which requires its library, and `operations`. Each operation takes what `load` gave,
// declares its schema, and returns `{ run }`, or if it is async `{ start, read? }`. An optional `prepare` turns parsed JSON
// into the input, untimed.
// Nothing is required before `load`, so that a process holds one library and its load time can be measured.
const CONTENDERS = {
  fieldwise: require('./fieldwise.cjs'),
  'fieldwise-plain': require('./fieldwise-plain.cjs'),
  'fieldwise-crowded': require('./fieldwise-crowded.cjs'),
  'class-validator': require('./class-validator.cjs'),
  zod: require('./zod.cjs'),
  'zod-compiled': require('./zod-compiled.cjs'),
  valibot: require('./valibot.cjs'),
  vine: require('./vine.cjs'),
  ajv: require('./ajv.cjs'),
};

module.exports = { CONTENDERS };
