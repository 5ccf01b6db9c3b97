import { DefinitionError } from '../../index';
import { nameOfModel } from '../../internal';
import { ACTION_INFO, ACTIONS, BULK_METHODS, checkStore, type ActionInfo } from '../../resources/index';
import { VIEW_NAMES } from '../links/route-links';
import { metadataOf } from '../options';
import type { Controller } from '../routes';
import type { Runtime } from '../state';
import { defineMethod, ENHANCERS, fitsManyRows } from './methods';

const ALL = (_key: unknown): boolean => true;

/** The bulk methods that were added to carry the guards of an override. They have no code of the user's. */
const standIns = new WeakSet<object>();

/** Completes a controller that extends a view set, before Nest reads its routes. */
export function setUpViewSet(owner: Controller, runtime: Runtime): void {
  for (const action of ACTIONS) {
    const handler = completeRoute(owner, action);
    if (!handler) continue;
    const info = metadataOf<ActionInfo>(ACTION_INFO, handler)!;
    checkStore(owner.controller.name, info, runtime);
    if (action === 'retrieve') {
      const basename = info.options.basename ?? nameOfModel(runtime.validator.describe(info.dto).model!).toLowerCase();
      Reflect.defineMetadata(VIEW_NAMES, [`${basename}-detail`], handler);
    }
    if (BULK_METHODS[action]) guardBulkRoute(owner, BULK_METHODS[action], action);
  }
}

/** Gives the method of this name, if it is an action, with all that it inherits. */
function completeRoute(owner: Controller, name: string): object | undefined {
  const [handler, ...overridden] = actionMethods(owner, name);
  for (const method of overridden) inherit(handler, method, `${owner.controller.name}.${name}`, owner);
  return handler;
}

/** A request for many rows passes the guards of the action for one, and has the metadata that they read. */
function guardBulkRoute(owner: Controller, name: string, action: string): void {
  const prototype = owner.controller.prototype as Record<string, (...parameters: unknown[]) => unknown>;
  if (actionMethods(owner, name).length === 0) return;
  const [single, ...overridden] = actionMethods(owner, action);
  // An inherited method is shared with other controllers, whose guards may differ.
  if (overridden.length > 0 && !Object.hasOwn(prototype, name)) {
    const inherited = prototype[name];
    defineMethod(prototype, name, function (this: object, ...parameters: unknown[]) {
      return inherited.apply(this, parameters);
    });
    standIns.add(prototype[name]);
  }
  inherit(completeRoute(owner, name)!, single, `${owner.controller.name}.${name}`, owner, fitsManyRows);
}

/** An override keeps the route of what it overrides, and adds to its guards and other enhancers. */
function inherit(handler: object, overridden: object, label: string, { enhancers }: Controller, keys = ALL): void {
  for (const key of (Reflect.getOwnMetadataKeys(overridden) as string[]).filter(keys)) {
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

/** An action's methods, from the last override to the view set's own. */
function actionMethods({ controller }: Controller, name: string): object[] {
  const methods = methodsNamed(controller.prototype as object, name).filter(
    (method, index) => index === 0 || !standIns.has(method),
  );
  return methods.slice(0, methods.findLastIndex((method) => metadataOf(ACTION_INFO, method)) + 1);
}

/** Whether a subclass has code of its own in the method of an action. */
export function isOverridden(owner: Controller, name: string): boolean {
  return actionMethods(owner, name).filter((method) => !standIns.has(method)).length > 1;
}
