import type { ActionInfo } from '../../resources/index';
import { metadataOf } from '../options';

/** The metadata in which Nest keeps a method's guards, interceptors, pipes and filters. */
export const ENHANCERS = ['__guards__', '__interceptors__', '__pipes__', '__exceptionFilters__'];

/** Swagger's words for one row do not fit many. Who may call is the same for both. */
export function fitsManyRows(key: unknown): boolean {
  return !/^swagger\/api(?:Operation|Parameters|Response)$/.test(String(key));
}

export function defineMethod(prototype: object, name: string, value: object): PropertyDescriptor {
  Reflect.defineProperty(value, 'name', { value: name });
  const descriptor = { value, writable: true, configurable: true };
  Object.defineProperty(prototype, name, descriptor);
  return descriptor;
}

/** Applies the `decorate` option to the method of an action. */
export function decorateAction(prototype: object, name: string, { action, isBulk, options }: ActionInfo): void {
  const { decorate = {} } = options;
  const decorators = decorate[action] ?? (action === 'partialUpdate' ? decorate.update : undefined);
  if (!decorators) return;
  for (const decorator of decorators) applyKeepingMetadata(decorator, prototype, name);

  const method = Reflect.get(prototype, name) as object;
  for (const key of isBulk ? Reflect.getOwnMetadataKeys(method) : [])
    if (!fitsManyRows(key)) Reflect.deleteMetadata(key, method);
  // Nest builds only the guards of methods that are not overridden. No subclass can have a method of this name by chance.
  const keeper = (): void => undefined;
  for (const key of ENHANCERS) Reflect.defineMetadata(key, metadataOf(key, method) ?? [], keeper);
  defineMethod(prototype, `enhancers of ${name}`, keeper);
}

/** A decorator that wraps the method would otherwise drop its route, and the guards that came before. */
function applyKeepingMetadata(decorator: MethodDecorator, prototype: object, name: string): void {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name)!;
  const before = descriptor.value as object;
  const after = (decorator(prototype, name, descriptor) ?? descriptor).value as object;
  if (after === before) return;
  for (const key of Reflect.getOwnMetadataKeys(before) as string[]) {
    const [old, own] = [before, after].map((method) => metadataOf<unknown[]>(key, method));
    Reflect.defineMetadata(
      key,
      ENHANCERS.includes(key) ? [...new Set([...old!, ...(own ?? [])])] : (own ?? old),
      after,
    );
  }
  defineMethod(prototype, name, after);
}
