/** Makes a Validator run the decorators of another library, as `classValidator()` does. */
export interface ValidatorPlugin {
  readonly name: string;
}
