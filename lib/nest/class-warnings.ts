import { environmentOf } from '../internal';
import { metadataOf, type DtoClass } from './options';
import { responseOptionsOf, type Route } from './routes';
import type { Runtime } from './state';
import { ACTION_INFO, type ActionInfo } from './view-sets/options';

/** Each check gives the warnings of one class. */
const CHECKS: ((dto: DtoClass, runtime: Runtime) => string[])[] = [];

/** The warnings of every class that these routes read or write, nested ones too, once per class. */
export function classWarnings(routes: Route[], runtime: Runtime): string[] {
  const { validator } = runtime;
  const reached = new Set(routes.flatMap(typesOf).filter((type) => validator.isDto(type)));
  for (const dto of reached) {
    for (let field of environmentOf(validator).shapes.of(dto).fields) {
      while (field.child) field = field.child;
      for (const nested of field.targets.values()) reached.add(nested);
    }
  }
  return [...reached].flatMap((dto) => CHECKS.flatMap((check) => check(dto, runtime)));
}

function typesOf({ handler, controller, parameters, bodyOptions }: Route): unknown[] {
  return [
    ...parameters.map(({ type }) => type),
    bodyOptions && bodyOptions.type,
    responseOptionsOf(handler, controller)?.dto,
    metadataOf<ActionInfo>(ACTION_INFO, handler)?.dto,
  ];
}
