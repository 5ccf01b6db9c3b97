export type Dto = new () => object;

/** Applies legacy decorators to a class's properties, bottom to top as tsc does. */
export function decorate<Decorated extends Dto>(
  dto: Decorated,
  properties: Record<string, PropertyDecorator | PropertyDecorator[]>,
): Decorated {
  for (const [name, decorators] of Object.entries(properties)) {
    for (const decorator of [decorators].flat().reverse()) decorator(dto.prototype as object, name);
  }
  return dto;
}

/** Several operations share a class, and decorating it twice would double its rules. */
export function once<Library, Made>(declare: (library: Library) => Made): (library: Library) => Made {
  let made: Made | undefined;
  return (library) => (made ??= declare(library));
}
