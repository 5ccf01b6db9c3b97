import type { ArgumentMetadata } from '@nestjs/common';
import { metadataOf, type DtoClass } from '../options';

export const ROUTE_ARGUMENTS = '__routeArguments__';
const CUSTOM = '__customRouteArgs__';
/** What the id of a parameter decorator that the module has added starts with. */
export const ADDED_ID = `fieldwise${CUSTOM}`;

/** What a parameter decorator has recorded, under the id `<Nest's number of its kind>:<index>`. */
export interface Argument {
  index: number;
  data?: unknown;
  pipes?: unknown[];
  schema?: unknown;
  factory?: (data: unknown, context: never) => unknown;
}

/** A parameter that holds what a client has sent. A payload and GraphQL's arguments are a `body`, as they are to Nest. */
export interface Parameter {
  kind: 'body' | 'query' | 'param' | 'headers' | 'host' | 'cookies';
  index: number;
  /** The one key that it takes, as in `@Body('name')`. */
  key: unknown;
  /** As the compiler has recorded it, and a pipe is told. */
  metatype: unknown;
  /** The same, unless GraphQL was told better. */
  type: unknown;
  /** The type of a list's items, where GraphQL was told it. */
  itemType?: unknown;
  pipes: unknown[];
  schema: unknown;
  /** The payload of a handler that has no parameter decorators. */
  isImplicit?: boolean;
}

const MESSAGE_KINDS: Record<string, Parameter['kind'] | undefined> = { 3: 'body' };
const HTTP_KINDS: typeof MESSAGE_KINDS = {
  ...MESSAGE_KINDS,
  4: 'query',
  5: 'param',
  6: 'headers',
  10: 'host',
  14: 'cookies',
  15: 'cookies',
};
const IMPLICIT_PAYLOAD: Record<string, number | undefined> = { rpc: 0, ws: 1 };

/** The class on which parameter decorators have recorded. A class decorator may have put another in its place. */
export function hostOf(controller: DtoClass): object {
  return (controller.prototype as object).constructor;
}

/** A method's parameter decorators by id, as its author wrote them. */
export function argumentsOf(controller: DtoClass, methodName: string): [id: string, Argument][] {
  const recorded = metadataOf<Record<string, Argument>>(ROUTE_ARGUMENTS, hostOf(controller), methodName) ?? {};
  return Object.entries(recorded).filter(([id]) => !id.startsWith(ADDED_ID));
}

/** Whether this is the parameter that Nest tells a pipe of. */
export function isDescribedBy({ kind, key, metatype }: Parameter, metadata: ArgumentMetadata): boolean {
  return kind === metadata.type && key === metadata.data && metatype === metadata.metatype;
}

export function kindNumberOf(id: string): number | undefined {
  return id.includes(CUSTOM) ? undefined : parseInt(id, 10);
}

export function parametersOf(controller: DtoClass, methodName: string, transport: string): Parameter[] {
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, methodName) ?? [];
  const declared = argumentsOf(controller, methodName);
  const payload = IMPLICIT_PAYLOAD[transport];
  if (declared.length === 0 && payload !== undefined && payload < types.length) {
    const type = types[payload];
    return [
      {
        kind: 'body',
        index: payload,
        key: undefined,
        metatype: type,
        type,
        pipes: [],
        schema: undefined,
        isImplicit: true,
      },
    ];
  }

  const inSchema = metadataOf<{ index: number; typeFn?: () => unknown }[]>('graphql:args_type', controller, methodName);
  return declared.flatMap(([id, { index, data, pipes = [], schema }]) => {
    const kind = (transport === 'http' ? HTTP_KINDS : MESSAGE_KINDS)[kindNumberOf(id) ?? ''];
    const told = inSchema?.find((argument) => argument.index === index)?.typeFn?.();
    // A nullable argument is often a union, for which the compiler records no class.
    const isOverridden = typeof told === 'function' && (types[index] ?? Object) === Object;
    const type = isOverridden ? told : types[index];
    const itemType: unknown = Array.isArray(told) ? told[0] : undefined;
    return kind ? { kind, index, key: data, metatype: types[index], type, itemType, pipes, schema } : [];
  });
}
