import { DefinitionError, type Model, type ModelInfo } from '../../index';
import { VIEW_NAMES } from '../links/route-links';
import { metadataOf } from '../options';
import { defaultOrderOf, orderingFieldsOf } from './ordering';
import type { Controller, Route } from '../routes';
import type { Runtime } from '../state';
import { ACTION_INFO, ACTIONS, type ActionInfo } from './options';

const ENHANCERS = ['__guards__', '__interceptors__', '__pipes__', '__exceptionFilters__'];
const STORE_METHODS = ['list', 'count', 'remove', 'transaction'];

/** Completes a controller that extends a view set, before Nest reads its routes. */
export function setUpViewSet(owner: Controller, { validator, options: { store } }: Runtime): void {
  const { controller } = owner;
  for (const action of ACTIONS) {
    const [handler, ...overridden] = methodsNamed(controller.prototype as object, action);
    if (!handler || ![handler, ...overridden].some((method) => metadataOf(ACTION_INFO, method))) continue;
    for (const method of overridden) inheritRoute(handler, method, `${controller.name}.${action}`, owner);

    const { dto, options } = metadataOf<ActionInfo>(ACTION_INFO, handler)!;
    const { model } = validator.describe(dto);
    if (!model)
      throw new DefinitionError(
        `${controller.name}: ${dto.name} has no model. Use a ModelSerializer, or add @Meta({ model }).`,
      );
    if (!store || !STORE_METHODS.every((method) => method in store)) {
      throw new DefinitionError(
        `${controller.name} needs a store with ${STORE_METHODS.join(', ')}. Pass one to FieldwiseModule.`,
      );
    }
    if (action === 'retrieve')
      Reflect.defineMetadata(VIEW_NAMES, [`${options.basename ?? nameOf(model).toLowerCase()}-detail`], handler);
  }
}

/** An override keeps the route of what it overrides, and adds to its guards and other enhancers. */
function inheritRoute(handler: object, overridden: object, label: string, { enhancers }: Controller): void {
  for (const key of Reflect.getOwnMetadataKeys(overridden) as string[]) {
    const [own, inherited] = [handler, overridden].map((method) => metadataOf<unknown[]>(key, method));
    if (!ENHANCERS.includes(key)) {
      Reflect.defineMetadata(key, own ?? inherited, handler);
      continue;
    }
    // Nest has already looked for the classes to build, and silently skips a guard that it has not built.
    const unbuilt = inherited!.find((enhancer) => typeof enhancer === 'function' && !enhancers.has(enhancer)) as
      { name: string } | undefined;
    if (unbuilt)
      throw new DefinitionError(
        `${label} overrides an action that uses ${unbuilt.name}. Repeat that decorator on the override.`,
      );
    Reflect.defineMetadata(key, [...new Set([...inherited!, ...(own ?? [])])], handler);
  }
}

function methodsNamed(prototype: object | null, name: string): object[] {
  if (!prototype) return [];
  const own: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.value;
  return [
    ...(typeof own === 'function' ? [own] : []),
    ...methodsNamed(Object.getPrototypeOf(prototype) as object | null, name),
  ];
}

function nameOf(model: Model): string {
  const { name, options } = model as { name?: string; options?: { name?: string } };
  return typeof model === 'string' ? model : (name ?? options?.name ?? '');
}

/** Refuses at start-up the options that would fail with some later request. */
export function checkAction({ name, handler }: Route, { validator, options: { store } }: Runtime): string[] {
  const route = metadataOf<ActionInfo>(ACTION_INFO, handler);
  if (!route) return [];
  const { model, fields } = validator.describe(route.dto);
  let info: ModelInfo;
  try {
    info = store!.describe(model!);
  } catch {
    // The application connects its database later.
    return [];
  }

  const {
    action,
    options: { lookupField },
  } = route;
  const ordered = [
    ...orderingFieldsOf(route, fields).map(({ source }) => source),
    ...defaultOrderOf(route, fields).map(({ property }) => property),
  ];
  const isColumn = (property: string): boolean =>
    info.columns.includes(property) ||
    (info.relations[property]?.kind.endsWith('one') === true && !info.relations[property].heldBy);
  const unknown = [...(action === 'list' ? ordered : []), ...(lookupField ? [lookupField] : [])].find(
    (property) => !isColumn(property),
  );
  if (unknown)
    throw new DefinitionError(
      `${name}: "${unknown}" is no column, so rows cannot be ordered or found by it. Use one of: ${info.columns.join(', ')}.`,
    );
  if (action !== 'list' && action !== 'create' && !lookupField && info.primaryKey.length > 1) {
    throw new DefinitionError(
      `${name}: the model has a composite key. Name a lookupField, which must be unique within the scope.`,
    );
  }
  return [];
}
