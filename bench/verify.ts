import assert from 'node:assert/strict';
import type { Case } from './inputs';
import { Refusal } from './support/refusal';

interface Trial {
  cases: Case[];
  faults: object[] | undefined;
  inputOf: (json: string) => unknown;
  run: (input: unknown) => unknown;
  inPlace: boolean | undefined;
}

/** Throws unless the operation gives the right data or errors for every case, and refuses each of the faults. */
export async function verify({ cases, faults = [], inputOf, run, inPlace = false }: Trial): Promise<void> {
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

function assertErrors(result: unknown, badFields: string[]): void {
  assert.ok(result instanceof Refusal, 'Accepted bad input');
  assert.deepEqual(Object.keys(result.errors).sort(), badFields.toSorted());
  for (const messages of Object.values(result.errors) as string[][]) assert.match(messages[0], /\w \w/);
}

function assertData(actual: unknown, expected: unknown, inPlace: boolean): void {
  if (actual instanceof Refusal) assert.fail(`Refused good input: ${JSON.stringify(actual.errors)}`);
  if (expected instanceof Date) {
    assert.deepEqual(inPlace ? new Date(actual as string) : actual, expected);
  } else if (typeof expected === 'object') {
    const data = actual as Record<string, unknown>;
    assert.deepEqual(Object.keys(data).sort(), Object.keys(expected!).sort());
    for (const [key, part] of Object.entries(expected!)) assertData(data[key], part, inPlace);
  } else if (actual instanceof Date) {
    // VineJS reads a day as local midnight.
    assert.deepEqual(actual, new Date(`${expected as string}T00:00`));
  } else {
    assert.equal(inPlace && typeof actual === 'string' ? actual.trim() : actual, expected);
  }
}
