/** An answer other than success or the error map. The framework's layer turns it into an exception of its own. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  /** The seconds after which the same request may succeed. */
  readonly retryAfter: number | undefined;

  constructor(
    readonly status: 403 | 404 | 409 | 503,
    readonly detail: string,
    { cause, retryAfter }: { cause?: unknown; retryAfter?: number } = {},
  ) {
    super(detail, { cause });
    this.retryAfter = retryAfter;
  }
}

export const NOT_FOUND = 'Nothing was found at this address.';

export function notFound(detail = NOT_FOUND): Refusal {
  return new Refusal(404, detail);
}

export function forbidden(detail: string, cause?: unknown): Refusal {
  return new Refusal(403, detail, { cause });
}

export function conflict(detail: string, cause?: unknown): Refusal {
  return new Refusal(409, detail, { cause });
}
