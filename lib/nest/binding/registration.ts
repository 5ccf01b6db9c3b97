// Nest reads the handlers and enhancers of all singleton controllers once, in one synchronous pass. For just that pass,
// each route is shown a list of its own in place of the global ones. Should the pass not come as expected, nothing is
// changed, and the module's global interceptor and pipe serve every route.
import type { ApplicationConfig } from '@nestjs/core';
import { hostOf, ROUTE_ARGUMENTS } from '../parameters/parameter';
import { enhancersOn } from '../routes';
import type { Runtime } from '../state';
import { Edits } from './edits';
import type { PlannedRoute } from './enhancer';
import { bindRoute } from './http-route';
import { HANDLER_SHOWN, type Handler } from './stand-in';

const GUARDS = '__guards__';

interface Singleton {
  route: PlannedRoute;
  instance: Record<string, Handler>;
}

/** Waits for Nest to read the first handler. Gives the function that ends the wait. */
export function awaitRegistration(routes: PlannedRoute[], runtime: Runtime, config: ApplicationConfig): () => void {
  const singletons = routes.flatMap((route): Singleton[] => {
    const wrapper = route.home.controllers.get(route.controller)!;
    return wrapper.isDependencyTreeStatic() ? [{ route, instance: wrapper.instance as Singleton['instance'] }] : [];
  });
  const traps = new Edits();
  const scoped = [
    config.getGlobalRequestGuards(),
    config.getGlobalRequestInterceptors(),
    config.getGlobalRequestPipes(),
  ];
  // Scoped global enhancers are not in the lists that we can reorder.
  const isPossible = scoped.flat().length === 0 && singletons.every(({ instance }) => Object.isExtensible(instance));

  for (const { route, instance } of isPossible ? singletons : []) {
    traps.setProperty(instance, route.methodName, {
      get() {
        traps.undo();
        const edits = rebind(singletons, runtime, config);
        void Promise.resolve().then(() => edits.undo());
        return instance[route.methodName];
      },
      set(handler: Handler) {
        traps.undo();
        instance[route.methodName] = handler;
      },
    });
  }
  return () => traps.undo();
}

function rebind(singletons: Singleton[], runtime: Runtime, config: ApplicationConfig): Edits {
  const globals = { pipes: config.getGlobalPipes(), interceptors: config.getGlobalInterceptors() };
  // All is read before anything is changed, since one controller may extend another.
  const bindings = singletons.map(({ route, instance }) => ({
    route,
    instance,
    classGuards: enhancersOn(GUARDS, route.controller),
    ...bindRoute(route, instance[route.methodName], runtime, globals),
  }));

  const edits = new Edits();
  const globalGuards = config.getGlobalGuards();
  edits.setItems(globals.pipes, []);
  edits.setItems(globals.interceptors, []);
  if (globalGuards.length > 0) edits.setItems(globalGuards, [HANDLER_SHOWN, ...globalGuards]);

  for (const { route, instance, classGuards, standIn, routeArguments } of bindings) {
    const host = hostOf(route.controller);
    edits.setProperty(instance, route.methodName, { value: standIn });
    edits.setMetadata(ROUTE_ARGUMENTS, routeArguments, host, route.methodName);
    for (const target of new Set([route.controller, host])) {
      edits.setMetadata('__pipes__', [], target);
      edits.setMetadata('__interceptors__', [], target);
    }
    const [target, guards] =
      classGuards.length > 0 ? [route.controller, classGuards] : [standIn, enhancersOn(GUARDS, standIn)];
    if (globalGuards.length === 0 && guards.length > 0) edits.setMetadata(GUARDS, [HANDLER_SHOWN, ...guards], target);
  }
  return edits;
}
