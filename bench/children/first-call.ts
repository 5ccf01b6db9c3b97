// A new process for each sample: loads one contender and validates one sign-up.
import assert from 'node:assert/strict';
import { CONTENDERS } from '../contenders/index';
import { casesOf, signup } from '../inputs';
import type { Startup } from '../results';
import { serve } from '../support/child';

serve({
  async measure(): Promise<Startup> {
    const { load, operations } = CONTENDERS[process.argv[2]];
    const [{ json, expected }] = casesOf(signup, 1);
    const input: unknown = JSON.parse(json);

    const start = performance.now();
    const library = load();
    const loaded = performance.now();
    const { start: begin, run = begin } = operations.signup!(library);
    const declared = performance.now();
    const data = await run!(input);
    const called = performance.now();

    assert.equal((data as typeof expected).email, expected.email);
    return { load: (loaded - start) * 1e6, declare: (declared - loaded) * 1e6, firstCall: (called - declared) * 1e6 };
  },
});
