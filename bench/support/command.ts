import { AssertionError } from 'node:assert';

/** The known names that a flag lists, or all of them. */
export function select(flag: string, list: string | undefined, known: string[]): string[] {
  const names = list?.split(',') ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`${flag} does not know "${unknown}". Choose from ${known.join(', ')}.`);
  return known.filter((name) => names.includes(name));
}

export function fail(error: Error): void {
  console.error(error instanceof AssertionError ? error : error.message);
  process.exitCode = 1;
}
