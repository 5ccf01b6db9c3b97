import type { RequestMethod } from '@nestjs/common';
import { MetadataScanner, type ApplicationConfig, type ModulesContainer } from '@nestjs/core';
import {
  BODY_OPTIONS,
  metadataOf,
  RESPONSE_OPTIONS,
  type DtoClass,
  type ResponseOptions,
  type ValidateBodyOptions,
} from './options';
import { parametersOf, type Parameter } from './parameters/parameter';
import type { NestModule } from './providers';
import type { RoutePlan } from './state';
import { ACTION_INFO } from '../resources/index';

const FIELD_RESOLVER = 'graphql:resolve_property';

/** The metadata by which each of Nest's packages knows its handlers. */
const MARKS = {
  http: ['path'],
  rpc: ['microservices:handler_type'],
  ws: ['websockets:message_mapping'],
  graphql: ['graphql:resolver_type', FIELD_RESOLVER],
};

/** A class with handlers: a controller, a gateway or a resolver. */
export interface Controller {
  module: object;
  home: NestModule;
  controller: DtoClass;
  /** The guards, pipes, interceptors and filters that Nest builds for the controller's module, by class. */
  enhancers: ReadonlyMap<unknown, { instance: unknown }>;
}

export interface Method extends Controller {
  /** Controller and method, as in `Users.create`. */
  name: string;
  methodName: string;
  handler: object;
}

export interface Route extends Method {
  transport: string;
  /** Only in HTTP. */
  method: RequestMethod | undefined;
  parameters: Parameter[];
  bodyOptions: ValidateBodyOptions | false | undefined;
}

/** A route and its plan. */
export type PlannedRoute = Route & RoutePlan;

/** A provider or an enhancer as Nest's container holds it. */
type Wrapper = ReturnType<ApplicationConfig['getGlobalRequestPipes']>[number];

function classesIn(modules: ModulesContainer, kind: 'controllers' | 'providers'): Controller[] {
  return [...modules.values()].flatMap((home) => {
    // What a factory makes is known only by its token.
    const types = [...home[kind].values()].map(({ metatype, inject, token }) => (inject ? token : metatype));
    return [...new Set(types)]
      .filter((type) => typeof type === 'function' && type.prototype)
      .map((type) => ({ module: home.metatype, home, controller: type as DtoClass, enhancers: home.injectables }));
  });
}

export function controllersIn(modules: ModulesContainer): Controller[] {
  return classesIn(modules, 'controllers');
}

export function providersIn(modules: ModulesContainer): Controller[] {
  return classesIn(modules, 'providers');
}

export function methodNamesOf(controller: DtoClass): string[] {
  return new MetadataScanner().getAllMethodNames(controller.prototype as object);
}

export function methodsOf(owner: Controller): Method[] {
  const { controller } = owner;
  return methodNamesOf(controller).map((methodName) => ({
    ...owner,
    name: `${controller.name}.${methodName}`,
    methodName,
    handler: (controller.prototype as Record<string, object>)[methodName],
  }));
}

/** A method is one route for each transport that calls it. */
export function routesOf(owner: Method): Route[] {
  const { home, controller, handler, methodName } = owner;
  return Object.entries(MARKS)
    .filter(([, marks]) => marks.some((mark) => Reflect.hasMetadata(mark, handler)))
    .filter(([transport]) => transport !== 'http' || home.controllers.has(controller))
    .map(([transport]) => ({
      ...owner,
      transport,
      method: transport === 'http' ? metadataOf<RequestMethod>('method', handler) : undefined,
      parameters: parametersOf(controller, methodName, transport),
      bodyOptions: metadataOf<Route['bodyOptions']>(BODY_OPTIONS, handler),
    }));
}

/** The HTTP routes. */
export function routesIn(modules: ModulesContainer): Route[] {
  return controllersIn(modules).flatMap(methodsOf).flatMap(routesOf).filter(isHttp);
}

export function isHttp({ transport }: Pick<Route, 'transport'>): boolean {
  return transport === 'http';
}

export function isMessage({ transport }: Route): boolean {
  return transport === 'rpc' || transport === 'ws';
}

/** Unless it is told to, Nest runs no interceptor and no filter around these. */
export function isFieldResolver({ handler }: Route): boolean {
  return metadataOf<boolean>(FIELD_RESOLVER, handler) === true;
}

/** What `@SerializeWith` says for a route. That of a controller leaves the actions of a view set alone. */
export function responseOptionsOf(handler: object, controller: object): ResponseOptions | undefined {
  return (
    metadataOf<ResponseOptions>(RESPONSE_OPTIONS, handler) ??
    (metadataOf(ACTION_INFO, handler) ? undefined : metadataOf(RESPONSE_OPTIONS, controller))
  );
}

/** The guards, pipes, interceptors or filters of a controller and then of its method, as classes or instances. */
export function enhancersOn(key: string, ...targets: object[]): unknown[] {
  return targets.flatMap((target) => metadataOf<unknown[]>(key, target) ?? []);
}

/** A pipe that is built anew for each request has no instance yet, so its class's prototype stands for it. */
function instanceIn(wrapper: Wrapper): unknown {
  const isSingleton = wrapper.isDependencyTreeStatic() && !wrapper.isTransient;
  return isSingleton || wrapper.inject ? wrapper.instance : wrapper.metatype?.prototype;
}

export function globalPipesOf(config: ApplicationConfig): unknown[] {
  return [...config.getGlobalPipes(), ...config.getGlobalRequestPipes().map(instanceIn)].filter(Boolean);
}

/** The pipes of the route, of its controller and of some of its parameters, as instances. */
export function pipesOf(route: Route, parameters = route.parameters): unknown[] {
  const pipes = [
    ...enhancersOn('__pipes__', route.controller, route.handler),
    ...parameters.flatMap(({ pipes }) => pipes),
  ];
  const { injectables } = route.home;
  return pipes.flatMap((pipe) => {
    const wrapper = injectables.get(pipe as string) as Wrapper | undefined;
    return (wrapper ? instanceIn(wrapper) : pipe) ?? [];
  });
}
