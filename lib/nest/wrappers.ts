import { DefinitionError } from '../index';
import { isPlainObject, isRecord, type BoundField, type Shape } from '../internal';

/** Written as one row, `{ items, total }` would fail for a missing field, or pass as an empty object. */
export function refuseWrapper(data: object, shape: Shape): void {
  if (!isPlainObject(data)) return;
  const key = Object.keys(data).find((name) => Array.isArray(data[name]) && holdsTheRows(data, name, shape));
  if (key === undefined) return;
  const { name } = shape.dto;
  throw new DefinitionError(
    `@SerializeWith(${name}) was given { ${Object.keys(data).join(', ')} }, which holds a list of rows and is not one itself. Write a wrapper class with @NestedField(() => ${name}, { many: true }) ${key} and a field for each other key, and give that to @SerializeWith.`,
  );
}

/** Whether the class fits the items of this list, and not the object around it. */
function holdsTheRows(data: Record<string, unknown>, key: string, { dto, fields }: Shape): boolean {
  const rootOf = ({ source }: BoundField): string => source.split('.')[0];
  const written = fields.filter((field) => field.writesOutput);
  if (written.some((field) => rootOf(field) === key)) return false;
  // A method, or a getter of the class, may read any key.
  const plain = written.filter((field) => field.source !== '*' && !field.getter && !(field.source in dto.prototype));
  const fitOf = (object: object): number => plain.filter((field) => rootOf(field) in object).length;
  const isIncomplete = plain.some(
    (field) => field.required && !field.options.allowNull && !field.options.when && !(rootOf(field) in data),
  );
  const [row] = data[key] as unknown[];
  if (row === undefined) return isIncomplete && fitOf(data) === 0;
  return (
    isRecord(row) &&
    fitOf(row) > fitOf(data) &&
    (isIncomplete || (fitOf(data) === 0 && plain.length === written.length))
  );
}
