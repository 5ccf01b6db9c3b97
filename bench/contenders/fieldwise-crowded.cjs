const assert = require('node:assert/strict');
const { decorate } = require('../support/decorate.cjs');
const { load, operations, packages } = require('./fieldwise.cjs');

// Held, as an application's modules would hold them.
const others = [];

/** Each class has keys of its own, so that the engine's shared code meets 2,000 layouts. */
function declareOther({ CharField, EmailField, IntegerField, validateSync }, index) {
  const [name, email, count] = ['name', 'email', 'count'].map((key) => key + index);
  class Other {
    [name];
    [email];
    [count];
  }
  decorate(Other, {
    [name]: CharField({ maxLength: 50 }),
    [email]: EmailField(),
    [count]: IntegerField({ minValue: 0 }),
  });
  assert.ok(validateSync(Other, { [name]: 'Ann', [email]: 'ann@example.com', [count]: index }).valid);
  return Other;
}

module.exports = {
  label: 'fieldwise, 2,000 other classes',
  packages,
  load() {
    const library = load();
    for (let index = 0; index < 2000; index++) others.push(declareOther(library, index));
    return library;
  },
  // All are warmed, so that the other classes are the only difference.
  operations,
  timedOn: ['signup'],
};
