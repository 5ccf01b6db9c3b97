import { checkValidation } from './call-options';
import type { JsonSchema } from './core/contracts/field';
import type { DataOf, OptionsOf } from './core/contracts/settings';
import { defaultValidator } from './default-validator';
import { execute } from './core/engine/execute';
import type { Result } from './core/engine/results';
import type { Path } from './core/errors/issue';
import type { SchemaTarget } from './core/output/json-schema';
import type { Class } from './core/support/objects';
import { environmentOf, type Validator } from './validator';

/** The outcome of a Standard Schema's `validate`: the value, or the issues. */
export type StandardResult<Data> =
  | { readonly value: Data; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path: Path }[] };

/** What a form holds for data of this type: its values, as plain objects without methods. */
export type InputOf<Data> = Data extends string | number | bigint | boolean | Date | { arrayBuffer: unknown }
  ? Data
  : Data extends readonly unknown[]
    ? { [Index in keyof Data]: InputOf<Data[Index]> }
    : Data extends object
      ? { [Key in keyof Data as Data[Key] extends (...args: never[]) => unknown ? never : Key]: InputOf<Data[Key]> }
      : Data;

/** A Standard Schema v1 with Standard JSON Schema. */
export interface StandardSchema<Data, Input = unknown> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: 'fieldwise';
    /** Gives a promise only if a rule is async. */
    readonly validate: (value: unknown) => StandardResult<Data> | Promise<StandardResult<Data>>;
    readonly jsonSchema: Record<'input' | 'output', (options: { readonly target: string }) => JsonSchema>;
    readonly types?: { readonly input: Input; readonly output: Data };
  };
}

/**
 * Offers a class to any library that takes a Standard Schema, such as react-hook-form or TanStack Form.
 *
 * @example
 * ```ts
 * declare class SignUp {}
 * const schema = standardSchema(SignUp, { partial: true });
 * ```
 */
export function standardSchema<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
  dto: Class<Dto>,
  { validator, ...options }: OptionsOf<Many, IsPartial> & { validator?: Validator } = {},
): StandardSchema<DataOf<Dto, Many, IsPartial>, InputOf<DataOf<Dto, Many, IsPartial>>> {
  type Data = DataOf<Dto, Many, IsPartial>;
  const chosen = (): Validator => validator ?? defaultValidator();
  checkValidation('standardSchema', options);
  const schemaOf = (io: 'input' | 'output', target: string): JsonSchema =>
    chosen().toJsonSchema(dto, { ...options, io, target: target as SchemaTarget });

  return {
    '~standard': {
      version: 1,
      vendor: 'fieldwise',
      validate(value) {
        const environment = environmentOf(chosen());
        const { shapes, wholeKey } = environment;
        const result = execute(environment, shapes.forCall(dto, options), value, options, false);
        const convert = ({ valid, data, issues }: Result): StandardResult<Data> =>
          valid
            ? { value: data as Data }
            : // In the standard, an error of a whole object has the path of that object.
              {
                issues: issues.map((issue) => ({
                  ...issue,
                  path: issue.path.at(-1) === wholeKey ? issue.path.slice(0, -1) : issue.path,
                })),
              };
        return result instanceof Promise ? result.then(convert) : convert(result);
      },
      jsonSchema: {
        input: ({ target }) => schemaOf('input', target),
        output: ({ target }) => schemaOf('output', target),
      },
    },
  };
}
