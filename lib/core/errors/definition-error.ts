/** A mistake in the program, not in its input. The message names the place and the fix. */
export class DefinitionError extends Error {
  /** Tells this error apart in logs, and where `instanceof` cannot. */
  override readonly name = 'DefinitionError';
}
