import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { getOrCreate } from '../../internal';
import { metadataOf } from '../options';
import { cooperate } from '../parameters/passing-by';
import { isLeftToPipe, readersOf } from '../parameters/reader';
import { controllersIn, globalPipesOf, methodsOf, pipesOf, providersIn, routesOf } from '../routes';
import type { Controller, Method, PlannedRoute } from '../routes';
import type { Runtime } from '../state';
import { setUpViewSet } from '../view-sets/setup';

/** On a handler. A library that wraps handlers copies their metadata, and seldom their names. */
const METHOD_NAME = 'fieldwise:method';

/** The routes of one application, and what each needs. */
export class RoutePlans {
  readonly methods: Method[] = [];
  readonly routes: PlannedRoute[] = [];
  private readonly seen = new Map<object, Set<object>>();
  private readonly byController = new Map<object, PlannedRoute[]>();
  private readonly completed = new Set<PlannedRoute>();
  private moduleCount = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {}

  /** Plans the routes that have come since the last call, as those of a lazily loaded module do. */
  discover(): PlannedRoute[] {
    const isNew = ({ home, controller }: Controller): boolean => {
      const seen = getOrCreate(this.seen, home, () => new Set<object>());
      return !seen.has(controller) && Boolean(seen.add(controller));
    };
    this.moduleCount = this.modules.size;
    const controllers = controllersIn(this.modules).filter(isNew);
    for (const controller of controllers) setUpViewSet(controller, this.runtime);
    const methods = [...controllers, ...providersIn(this.modules).filter(isNew)].flatMap(methodsOf);
    const routes = methods
      .flatMap(routesOf)
      .map((route): PlannedRoute => ({ ...route, pipes: [], readers: readersOf(route, this.runtime.validator) }));
    for (const method of methods) this.methods.push(method);
    for (const route of routes) {
      Reflect.defineMetadata(METHOD_NAME, route.methodName, route.handler);
      getOrCreate(this.byController, route.controller, (): PlannedRoute[] => []).push(route);
      this.routes.push(route);
    }
    return routes;
  }

  get hasNewModules(): boolean {
    return this.modules.size !== this.moduleCount;
  }

  /** Completes a plan with what depends on the route's pipes. `main.ts` adds global ones after the modules are built. */
  complete(route: PlannedRoute): PlannedRoute {
    if (this.completed.has(route)) return route;
    const { validator } = this.runtime;
    const globalPipes = globalPipesOf(this.config);
    const ownPipes = pipesOf(route, []);
    const site = { ...route, outerPipes: [...globalPipes, ...ownPipes] };
    route.readers = readersOf(site, validator);
    route.pipes = [...globalPipes, ...pipesOf(route)];
    route.leavesToGlobalPipe = route.parameters.some(
      (one) => isLeftToPipe(one, site, validator) && !isLeftToPipe(one, { ...site, outerPipes: ownPipes }, validator),
    );
    for (const pipe of route.pipes) cooperate(pipe, globalPipes.includes(pipe) ? this.runtime : undefined);
    this.completed.add(route);
    return route;
  }

  find(controller: object, method: object | string, transport: string): PlannedRoute | undefined {
    const routes = this.byController.get(controller);
    const route =
      routes?.find((one) => one.handler === method && one.transport === transport) ??
      routes?.find((one) => one.transport === transport && isStandingFor(method, one));
    return route && this.complete(route);
  }
}

/** Whether a name, or a function that has been put in a handler's place, means this route. */
function isStandingFor(method: object | string, { home, controller, methodName }: PlannedRoute): boolean {
  if (typeof method === 'string') return method === methodName;
  const instance: unknown = (home.controllers.get(controller) ?? home.providers.get(controller))?.instance;
  const holders = [controller.prototype, instance] as (Record<string, unknown> | undefined)[];
  return holders.some((holder) => holder?.[methodName] === method) || metadataOf(METHOD_NAME, method) === methodName;
}
