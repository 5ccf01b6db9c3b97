/** Makes a Validator run the decorators of another library, as `classValidator()` does. */
export interface ValidatorPlugin {
  /** Tells plug-ins apart, since a Validator takes each once. */
  readonly name: string;
}
