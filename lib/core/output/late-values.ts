// Output is written in one synchronous pass. A value that has to be fetched leaves a placeholder, which is filled in afterwards.
import type { CompositeType } from '../contracts/field';
import { DefinitionError } from '../errors/definition-error';
import type { BoundField, Shape } from '../plan/shape';
import { classesOf, type Shapes } from '../plan/shapes';
import { isPlainObject, setOwn } from '../support/objects';

/** The type of a field whose value is no attribute of the object, and is fetched for many objects at once. */
export interface LateType extends CompositeType {
  readonly isLate: true;
}

export function isLate({ type }: BoundField): boolean {
  return 'isLate' in type;
}

/** Stands in the output for something that cannot be written until the late values have arrived. */
export class Placeholder {
  constructor(readonly write: () => unknown) {}
}

/** The output with all its placeholders replaced. Lists and objects are changed in place. */
export function withoutPlaceholders(output: unknown): unknown {
  if (output instanceof Placeholder) return output.write();
  if (!Array.isArray(output) && !isPlainObject(output)) return output;
  for (const [key, part] of Object.entries(output)) {
    const written = withoutPlaceholders(part);
    if (part instanceof Placeholder) setOwn(output, key, written);
  }
  return output;
}

/** A shape, and those of all the classes that it holds at any depth. */
export function shapesWithin(shapes: Shapes, root: Shape, action: string | undefined): Shape[] {
  const reached = new Set([root]);
  for (const shape of reached) {
    const written = { ...shape, fields: shape.fields.filter((field) => field.writesOutput) };
    for (const dto of classesOf(written)) reached.add(shapes.forCall(dto, { action }));
  }
  return [...reached];
}

export function lateFieldsWithin(shapes: Shapes, root: Shape, action: string | undefined): BoundField[] {
  return shapesWithin(shapes, root, action).flatMap(({ fields }) =>
    fields.filter((field) => field.writesOutput && isLate(field)),
  );
}

export function needsSerializeAsync({ label, type }: BoundField): DefinitionError {
  return new DefinitionError(
    `${label}: the value of its ${type.name} has to be fetched, and serialize is synchronous. Use await serializeAsync(…).`,
  );
}
