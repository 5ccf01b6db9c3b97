const { once } = require('../support/decorate.cjs');
const { load, operationsOn, packages } = require('./fieldwise.cjs');

module.exports = {
  label: 'fieldwise, compile: false',
  packages,
  load,
  operations: operationsOn(once(({ Validator }) => new Validator({ compile: false }))),
  timedOn: ['signup', 'invalid', 'order', 'payment', 'async', 'instance', 'serialize', 'startup'],
};
