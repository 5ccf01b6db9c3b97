const assert = require('node:assert/strict');
const { Refusal } = require('./support/refusal.cjs');

/** Throws unless the operation gives the right data or errors for every case, and refuses each of the faults. */
async function verify({ cases, faults = [], inputOf, run, inPlace }) {
  for (const { json, expected, badFields } of cases) {
    const result = await run(inputOf(json));
    if (badFields) assertErrors(result, badFields);
    else assertData(result, expected, inPlace);
  }
  for (const fault of faults) {
    const result = await run(inputOf(JSON.stringify({ ...cases[0].expected, ...fault })));
    assert.ok(result instanceof Refusal, `Accepted ${JSON.stringify(fault)}`);
  }
}

function assertErrors(result, badFields) {
  assert.ok(result instanceof Refusal, 'Accepted bad input');
  assert.deepEqual(Object.keys(result.errors).sort(), badFields.toSorted());
  for (const messages of Object.values(result.errors)) assert.match(messages[0], /\w \w/);
}

function assertData(actual, expected, inPlace) {
  if (actual instanceof Refusal) assert.fail(`Refused good input: ${JSON.stringify(actual.errors)}`);
  if (expected instanceof Date) {
    assert.deepEqual(inPlace ? new Date(actual) : actual, expected);
  } else if (typeof expected === 'object') {
    assert.deepEqual(Object.keys(actual).sort(), Object.keys(expected).sort());
    for (const key of Object.keys(expected)) assertData(actual[key], expected[key], inPlace);
  } else if (actual instanceof Date) {
    // VineJS reads a day as local midnight.
    assert.deepEqual(actual, new Date(`${expected}T00:00`));
  } else {
    assert.equal(inPlace && typeof actual === 'string' ? actual.trim() : actual, expected);
  }
}

module.exports = { verify };
