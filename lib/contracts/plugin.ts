/** Makes a Validator run the decorators of another library, as `classValidator()` does. */
export interface Plugin {
  readonly name: string;
}
