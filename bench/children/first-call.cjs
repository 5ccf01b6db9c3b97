// A new process for each sample: loads one contender and validates one sign-up.
const assert = require('node:assert/strict');
const { CONTENDERS } = require('../contenders/index.cjs');
const { casesOf, signup } = require('../inputs.cjs');
const { serve } = require('../support/child.cjs');

serve({
  async measure() {
    const { load, operations } = CONTENDERS[process.argv[2]];
    const [{ json, expected }] = casesOf(signup, 1);
    const input = JSON.parse(json);

    const start = performance.now();
    const library = load();
    const loaded = performance.now();
    const { start: begin, run = begin } = operations.signup(library);
    const declared = performance.now();
    const data = await run(input);
    const called = performance.now();

    assert.equal(data.email, expected.email);
    return { load: (loaded - start) * 1e6, declare: (declared - loaded) * 1e6, firstCall: (called - declared) * 1e6 };
  },
});
