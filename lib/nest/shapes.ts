import { DefinitionError, type ShapeOptions, type Validator } from '../index';
import { classesIn, environmentOf, ownFieldsOf, type BoundField, type Shape } from '../internal';
import type { DtoClass } from './options';

export function shapeOf(validator: Validator, dto: DtoClass, options: ShapeOptions = {}): Shape {
  return environmentOf(validator).shapes.forCall(dto, options);
}

/** Whether a class's definition is one that this Validator can run. */
export function canBind(validator: Validator, dto: DtoClass): boolean {
  try {
    return Boolean(shapeOf(validator, dto));
  } catch (error) {
    if (error instanceof DefinitionError) return false;
    throw error;
  }
}

/** Whether a class has fields of ours. To a plug-in, a class with none is a DTO too. */
export function hasOwnFields(validator: Validator, type: unknown): type is DtoClass {
  if (!validator.isDto(type) || !canBind(validator, type)) return false;
  const shape = shapeOf(validator, type);
  return !shape.plugin || ownFieldsOf(shape).length > 0;
}

/** Whether a class, or one that it nests, has anything of ours to run, which no other pipe would. */
export function hasOwnRules(validator: Validator, type: unknown): type is DtoClass {
  return (
    validator.isDto(type) && shapesReachedFrom(validator, [type]).some(({ plugin }) => plugin?.hasOwnRules ?? true)
  );
}

/** Whether reading a class, or one that it nests, a second time could change its data again. */
export function hasTransforms(validator: Validator, dto: DtoClass): boolean {
  return shapesReachedFrom(validator, [dto]).some(({ fields }) =>
    fields.some(({ transformation }) => transformation.toClass.length > 0 || transformation.name !== undefined),
  );
}

/** The shapes of these classes and of all that they nest. */
export function shapesReachedFrom(validator: Validator, dtos: readonly DtoClass[]): Shape[] {
  const reached = new Set(dtos.map((dto) => shapeOf(validator, dto)));
  for (const shape of reached) {
    for (const dto of [...shape.fields.flatMap(classesIn), ...membersOf(shape)]) reached.add(shapeOf(validator, dto));
  }
  return [...reached];
}

/** The classes that a `UnionType` chooses among. */
export function membersOf({ union }: Shape): DtoClass[] {
  return union ? classesIn(union) : [];
}

/** The fields of a class, or of all members of a `UnionType`. */
export function fieldsOf(validator: Validator, shape: Shape): readonly BoundField[] {
  return shape.union ? membersOf(shape).flatMap((member) => shapeOf(validator, member).fields) : shape.fields;
}
