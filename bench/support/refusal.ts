/** What an operation returns for bad input: every message, in a map of fields. For good input it returns the data. */
export class Refusal {
  declare readonly errors: object;

  constructor(errors: object) {
    this.errors = errors;
  }
}

/** For the libraries that report a flat list. */
export function groupMessages<Issue extends { message?: string }>(
  issues: Issue[],
  fieldOf: (issue: Issue) => string,
): object {
  const errors: Record<string, unknown[]> = {};
  for (const issue of issues) (errors[fieldOf(issue)] ??= []).push(issue.message);
  return errors;
}
