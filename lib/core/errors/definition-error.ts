/** A mistake in the program, not in its input. The message names the place and the fix. */
export class DefinitionError extends Error {
  override readonly name = 'DefinitionError';
}
