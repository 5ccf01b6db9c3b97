// How Nest's ValidationPipe and ParseArrayPipe, and the classes that they were made for, get along with ours.
import { ParseArrayPipe, ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import type { Validator } from '../../index';
import { environmentOf } from '../../internal';
import { hasOwnRules, shapeOf } from '../shapes';

/** What these pipes keep to themselves. */
interface Insides {
  options?: { items?: unknown; optional?: boolean };
  expectedType?: unknown;
  validationPipe?: object;
  toValidate: (metadata: ArgumentMetadata) => boolean;
}

interface ClassValidatorStorage {
  getTargetValidationMetadatas(
    type: unknown,
    schema: string,
    always: boolean,
    strictGroups: boolean,
  ): { type: string; propertyName: string }[];
}

/** The properties that class-validator checks. It keeps its rules in a global, which spares us loading it. */
export function classValidatorProperties(type: unknown): string[] {
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: ClassValidatorStorage;
  };
  if (typeof type !== 'function' || !storage) return [];
  // Nest's PartialType adds @IsOptional, which checks nothing.
  const rules = storage.getTargetValidationMetadatas(type, '', true, false);
  return [...new Set(rules.filter((rule) => rule.type !== 'conditionalValidation').map((rule) => rule.propertyName))];
}

/** The class that a pipe was told to check: the `items` of a `ParseArrayPipe`, or an `expectedType`. */
export function typeNamedBy(pipe: unknown): unknown {
  if (pipe instanceof ParseArrayPipe) return (pipe as unknown as Insides).options?.items;
  return pipe instanceof ValidationPipe ? (pipe as unknown as Insides).expectedType : undefined;
}

/** Whether a pipe must leave a type to us. It would copy our data, and under `whitelist` empty it. */
export function passesBy(validator: Validator, pipe: object, declared?: unknown, isCustom = false): boolean {
  const named = typeNamedBy(pipe);
  const type = named ?? declared;
  if (!validator.isDto(type)) return false;
  // We validate no custom parameter, and a pipe that names a plug-in's class is meant to run it with its own options.
  if (shapeOf(validator, type).plugin) return !isCustom && (!named || hasOwnRules(validator, type));
  return classValidatorProperties(type).length === 0;
}

export function mayBeAbsent(pipe: unknown): boolean {
  return pipe instanceof ParseArrayPipe && (pipe as unknown as Insides).options?.optional === true;
}

/** A pipe like a `ParseArrayPipe` that makes the list and checks none of its items. */
export function listParserLike(pipe: ParseArrayPipe): ParseArrayPipe {
  return new ParseArrayPipe({ ...(pipe as unknown as Insides).options, items: Object });
}

const exempted = new WeakMap<object, Set<Validator>>();

/**
 * Where Nest lets us choose a route's pipes, one that `passesBy` is left out. For a request-scoped controller and for
 * the other transports it does not, and only the pipe itself can be told.
 */
export function exemptDtos(pipes: unknown[], validator: Validator): void {
  for (const outer of pipes) {
    const pipe = outer instanceof ParseArrayPipe ? (outer as unknown as Insides).validationPipe : outer;
    if (!(pipe instanceof ValidationPipe) || exempted.get(pipe)?.has(validator)) continue;
    exempted.set(pipe, (exempted.get(pipe) ?? new Set<Validator>()).add(validator));
    const insides = pipe as unknown as Insides;
    const toValidate = insides.toValidate.bind(pipe);
    insides.toValidate = (metadata) =>
      toValidate(metadata) && !passesBy(validator, outer as object, metadata.metatype, metadata.type === 'custom');
  }
}

/** What a plug-in converts a single query or path parameter with, as a transforming `ValidationPipe` would. */
export function castFor(
  validator: Validator,
  { kind, key, type }: { kind: string; key: unknown; type: unknown },
): ((value: unknown) => unknown) | undefined {
  if (!key || (kind !== 'query' && kind !== 'param') || validator.isDto(type)) return undefined;
  for (const plugin of environmentOf(validator).shapes.plugins) {
    const cast = plugin.parameterCast(type);
    if (cast) return cast;
  }
  return undefined;
}
