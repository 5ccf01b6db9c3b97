// Remembered so that a content security policy is tripped once at most.
let isForbidden = false;

/** What a function body returns, given `refs`; `undefined` where the runtime forbids code generation. */
export function evaluate(body: string, references: unknown[]): unknown {
  if (isForbidden) return undefined;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- generating code is this function's purpose
    return (new Function('refs', body) as (refs: unknown[]) => unknown)(references);
  } catch (error) {
    if ((error as Error).name === 'SyntaxError') throw error;
    isForbidden = true;
    return undefined;
  }
}
