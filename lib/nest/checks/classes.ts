import type { Validator } from '../../index';
import {
  environmentOf,
  exposureWarnings,
  inputWarnings,
  outputWarnings,
  type BoundField,
  type Shape,
} from '../../internal';
import { metadataOf, type DtoClass } from '../options';
import { classValidatorProperties } from '../parameters/other-pipes';
import { responseOptionsOf, type PlannedRoute } from '../routes';
import type { RuleResolver } from '../rule-resolver';
import { shapesReachedFrom } from '../shapes';
import { ACTION_INFO, type ActionInfo } from '../../resources/index';

/** The warnings of every class that a route reads or writes, nested ones too. */
export function classWarnings(route: PlannedRoute, validator: Validator, rules: RuleResolver | undefined): string[] {
  const { handler, controller } = route;
  const [response, action] = [responseOptionsOf(handler, controller), metadataOf<ActionInfo>(ACTION_INFO, handler)];
  const answer = (response ?? action)?.dto;
  const store = action?.options.store ?? response?.store;
  const written = shapesOf([answer], validator);
  const read = shapesReadBy(route, validator);
  return [
    ...[...read, ...written].flatMap((shape) => shape.plugin?.warnings ?? []),
    ...(answer ? exposureWarnings(environmentOf(validator), answer) : []),
    ...(validator.isDto(answer)
      ? outputWarnings(environmentOf(validator), answer, typeof store === 'function' ? undefined : store)
      : []),
    ...read.flatMap((shape) => inputWarnings(environmentOf(validator), shape)),
    ...read.flatMap(halfMigrated),
    ...read.flatMap(rulesOf).flatMap((rule) => rules?.ambiguityOf(rule, route.home) ?? []),
  ];
}

export function shapesReadBy({ readers, handler }: PlannedRoute, validator: Validator): Shape[] {
  return shapesOf([...readers.map(({ dto }) => dto), metadataOf<ActionInfo>(ACTION_INFO, handler)?.dto], validator);
}

function shapesOf(types: (DtoClass | undefined)[], validator: Validator): Shape[] {
  return shapesReachedFrom(
    validator,
    types.filter((type) => validator.isDto(type)),
  );
}

/** We drop such a property before any `ValidationPipe` after us could check it. */
function halfMigrated({ dto, plugin, declared }: Shape): string[] {
  const lost = plugin ? [] : classValidatorProperties(dto).filter((property) => !declared.has(property));
  if (lost.length === 0) return [];
  return [
    `${dto.name}: class-validator alone guards ${lost.join(', ')}, which would be dropped from the input. Add a field, or plugins: [classValidator()] from 'fieldwise/class-validator'.`,
  ];
}

function rulesOf({ fields, rules }: Shape): object[] {
  const within = (field: BoundField): Shape['rules'] => [...field.rules, ...(field.child ? within(field.child) : [])];
  return [...rules, ...fields.flatMap(within)].map(({ rule }) => rule);
}
