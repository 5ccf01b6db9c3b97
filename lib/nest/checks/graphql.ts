import type { Validator } from '../../index';
import type { PlannedRoute } from '../routes';
import { hasOwnFields } from '../shapes';
import { shapesReadBy } from './classes';

interface Property {
  name: string;
  typeFn(): unknown;
}

interface Storage {
  metadataByTargetCollection?: {
    get(type: unknown): { params?: { getByName(method: string): { index: number; typeFn(): unknown }[] } };
  };
  getInputTypeMetadataByTarget(type: unknown): { properties?: Property[] } | undefined;
  getArgumentsMetadataByTarget(type: unknown): { properties?: Property[] } | undefined;
}

/** What the schema lets a client send, and validation would drop or miss. GraphQL knows its types once it has started. */
export function graphQlWarnings(route: PlannedRoute, validator: Validator): string[] {
  if (route.transport !== 'graphql') return [];
  const dropped = shapesReadBy(route, validator).flatMap(({ dto, plugin, declared }) => {
    const lost = new Set(propertiesOf(dto).flatMap(({ name }) => (plugin || declared.has(name) ? [] : name)));
    if (lost.size === 0) return [];
    return `${dto.name}: GraphQL takes ${[...lost].join(', ')}, which would be dropped from the input. Add a field of fieldwise.`;
  });

  const unread = route.parameters.filter((one) => !route.readers.some(({ parameter }) => parameter === one));
  const reached = new Set(route.bodyOptions === false ? [] : unread.map(({ type, itemType }) => itemType ?? type));
  for (const type of reached) for (const property of propertiesOf(type)) reached.add(property.typeFn());
  const missed = [...reached]
    .filter((type) => hasOwnFields(validator, type))
    .map(
      ({ name }) =>
        `${route.name}: nothing validates ${name}, since the input type that holds it has no fields. Give that a NestedField.`,
    );
  const untold = route.bodyOptions === false ? [] : unread.filter(({ type }) => type === Object);
  const unseen = untold.flatMap(({ index }) => {
    const type = argumentTypeOf(route.controller, route.methodName, index);
    if (!hasOwnFields(validator, type)) return [];
    return `${route.name}: nothing validates its ${type.name}, since the parameter's type is no class. Declare it as one, or add @ValidateBody({ type: ${type.name} }).`;
  });
  return [...dropped, ...missed, ...unseen];
}

/** The `type` of `@Args`, which before version 14 is known only once the schema is built. */
function argumentTypeOf(resolver: unknown, method: string, index: number): unknown {
  if (typeof resolver !== 'function' || !resolver.prototype) return undefined;
  const declared = storage()?.metadataByTargetCollection?.get(resolver).params?.getByName(method);
  const own = declared?.find((argument) => argument.index === index);
  return own ? own.typeFn() : argumentTypeOf(Object.getPrototypeOf(resolver), method, index);
}

/** @nestjs/graphql keeps its types in a global, which spares us loading it. */
function storage(): Storage | undefined {
  return (globalThis as { GqlTypeMetadataStorage?: Storage }).GqlTypeMetadataStorage;
}

function propertiesOf(type: unknown): Property[] {
  if (typeof type !== 'function') return [];
  const own = storage()?.getInputTypeMetadataByTarget(type) ?? storage()?.getArgumentsMetadataByTarget(type);
  return [...(own?.properties ?? []), ...propertiesOf(Object.getPrototypeOf(type))];
}
