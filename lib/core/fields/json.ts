import { declareField, type DecoratorFor, type FieldOptions } from './declare';

/**
 * Any JSON value, as a copy. The property may have any type.
 *
 * @example
 * ```ts
 * class Account {
 *   @JSONField({ required: false }) preferences?: Record<string, unknown>;
 * }
 * ```
 */
export function JSONField<Null extends boolean = false, Required extends boolean = true, Default = never>(
  options: FieldOptions<unknown, Null, Required, Default> = {},
): DecoratorFor<never, Null, Required, Default> {
  return declareField({ kind: 'json', name: 'JSONField', optionNames: [] }, options);
}
