import type { RequestMethod } from '@nestjs/common';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { BODY_OPTIONS, metadataOf, type DtoClass, type ValidateBodyOptions } from './options';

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

export interface Route {
  /** Controller and method, as in `Users.create`. */
  name: string;
  module: object;
  controller: DtoClass;
  methodName: string;
  handler: object;
  method: RequestMethod;
  parameters: Parameter[];
  bodyOptions: ValidateBodyOptions | false | undefined;
}

export function controllersIn(modules: ModulesContainer): { module: object; controller: DtoClass }[] {
  return [...modules.values()].flatMap((module) =>
    [...module.controllers.values()].map(({ metatype }) => ({
      module: module.metatype,
      controller: metatype as DtoClass,
    })),
  );
}

export function routesIn(modules: ModulesContainer): Route[] {
  return controllersIn(modules).flatMap(({ module, controller }) => {
    const prototype = controller.prototype as Record<string, object>;
    return new MetadataScanner().getAllMethodNames(prototype).flatMap((methodName) => {
      const handler = prototype[methodName];
      const method = metadataOf<RequestMethod>('method', handler);
      if (method === undefined) return [];
      const name = `${controller.name}.${methodName}`;
      const bodyOptions = metadataOf<Route['bodyOptions']>(BODY_OPTIONS, handler);
      return {
        name,
        module,
        controller,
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

/** The pipes of the route and of its controller. */
export function pipesOf({ controller, handler }: Route): unknown[] {
  return [controller, handler].flatMap((target) => metadataOf<unknown[]>('__pipes__', target) ?? []);
}
