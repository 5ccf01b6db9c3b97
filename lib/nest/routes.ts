import type { RequestMethod } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import {
  BODY_OPTIONS,
  metadataOf,
  RESPONSE_OPTIONS,
  type DtoClass,
  type ResponseOptions,
  type ValidateBodyOptions,
} from './options';
import { ACTION_INFO } from './view-sets/options';

/** Nest's numbers for `@Body()`, `@Query()` and `@Param()`. */
const PARAMETER_KINDS: Record<string, Parameter['kind'] | undefined> = { 3: 'body', 4: 'query', 5: 'param' };

export interface Parameter {
  kind: 'body' | 'query' | 'param';
  /** The one key that it takes, as in `@Body('name')`. */
  key: unknown;
  type: unknown;
  pipes: unknown[];
  schema: unknown;
}

export interface Route extends Controller {
  /** Controller and method, as in `Users.create`. */
  name: string;
  methodName: string;
  handler: object;
  method: RequestMethod;
  parameters: Parameter[];
  bodyOptions: ValidateBodyOptions | false | undefined;
}

export interface Controller {
  module: object;
  controller: DtoClass;
  /** The guards, pipes, interceptors and filters that Nest builds for the controller's module, by class. */
  enhancers: ReadonlyMap<unknown, { instance: unknown }>;
}

export function controllersIn(modules: ModulesContainer): Controller[] {
  return [...modules.values()].flatMap((module) =>
    [...module.controllers.values()].map(({ metatype }) => ({
      module: module.metatype,
      controller: metatype as DtoClass,
      enhancers: module.injectables,
    })),
  );
}

export function routesIn(modules: ModulesContainer): Route[] {
  return controllersIn(modules).flatMap((owner) => {
    const { controller } = owner;
    const prototype = controller.prototype as Record<string, object>;
    return new MetadataScanner().getAllMethodNames(prototype).flatMap((methodName) => {
      const handler = prototype[methodName];
      const method = metadataOf<RequestMethod>('method', handler);
      if (method === undefined) return [];
      const name = `${controller.name}.${methodName}`;
      const bodyOptions = metadataOf<Route['bodyOptions']>(BODY_OPTIONS, handler);
      return {
        ...owner,
        name,
        methodName,
        handler,
        method,
        parameters: parametersOf(controller, methodName),
        bodyOptions,
      };
    });
  });
}

function parametersOf(controller: DtoClass, methodName: string): Parameter[] {
  type Argument = { index: number; data?: unknown; pipes?: unknown[]; schema?: unknown };
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, methodName) ?? [];
  return Object.entries(
    metadataOf<Record<string, Argument>>('__routeArguments__', controller, methodName) ?? {},
  ).flatMap(([id, { index, data, pipes = [], schema }]) => {
    const kind = PARAMETER_KINDS[id.split(':')[0]];
    return kind ? { kind, key: data, type: types[index], pipes, schema } : [];
  });
}

export function wholeBodyOf({ parameters }: Route): Parameter | undefined {
  return parameters.find(({ kind, key }) => kind === 'body' && !key);
}

/** What `@SerializeWith` says for a route. That of a controller leaves the actions of a view set alone. */
export function responseOptionsOf(handler: object, controller: object): ResponseOptions | undefined {
  return (
    metadataOf<ResponseOptions>(RESPONSE_OPTIONS, handler) ??
    (metadataOf(ACTION_INFO, handler) ? undefined : metadataOf(RESPONSE_OPTIONS, controller))
  );
}

/** The pipes of the route, of its controller and of its parameters, as instances. */
export function pipesOf({ controller, handler, parameters, enhancers }: Route): unknown[] {
  const pipes = [controller, handler].flatMap((target) => metadataOf<unknown[]>('__pipes__', target) ?? []);
  return [...pipes, ...parameters.flatMap((parameter) => parameter.pipes)].map(
    (pipe) => enhancers.get(pipe)?.instance ?? pipe,
  );
}
