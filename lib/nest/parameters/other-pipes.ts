// How Nest's ValidationPipe and ParseArrayPipe, and the classes that they were made for, get along with ours.
import { ParseArrayPipe, ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import type { Validator } from '../../index';
import { environmentOf } from '../../internal';
import type { DtoClass } from '../options';
import { canBind, shapesReachedFrom } from '../shapes';
import { fieldwisePipes } from '../state';

/** What these pipes keep to themselves. */
interface Insides {
  options?: { items?: unknown; optional?: boolean };
  expectedType?: unknown;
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

/** Whether a pipe, or a pipe's class, is that of `fieldwise/validation-pipe`. */
export function isFieldwiseValidationPipe(pipe: unknown): boolean {
  let link = (typeof pipe === 'function' ? pipe.prototype : pipe) as object | null | undefined;
  while (link && !fieldwisePipes.has(link)) link = Object.getPrototypeOf(link) as object | null;
  return Boolean(link);
}

/** Whether class-validator has rules on a DTO or on a class that it nests. Without the plug-in, such a DTO may not bind. */
export function needsClassValidator(validator: Validator, dto: DtoClass): boolean {
  if (classValidatorProperties(dto).length > 0 || !canBind(validator, dto)) return true;
  return shapesReachedFrom(validator, [dto]).some((shape) => classValidatorProperties(shape.dto).length > 0);
}

export function mayBeAbsent(pipe: unknown): boolean {
  return pipe instanceof ParseArrayPipe && (pipe as unknown as Insides).options?.optional === true;
}

/** A pipe like a `ParseArrayPipe` that makes the list and checks none of its items. */
export function listParserLike(pipe: ParseArrayPipe): ParseArrayPipe {
  return new ParseArrayPipe({ ...(pipe as unknown as Insides).options, items: Object });
}

/** What a plug-in converts a single query or path parameter with, as a transforming `ValidationPipe` would. */
export function castFor(
  validator: Validator,
  { type: kind, data: key, metatype: type }: ArgumentMetadata,
): ((value: unknown) => unknown) | undefined {
  if (!key || (kind !== 'query' && kind !== 'param')) return undefined;
  for (const plugin of environmentOf(validator).shapes.plugins) {
    const cast = plugin.parameterCast(type);
    if (cast) return cast;
  }
  return undefined;
}
