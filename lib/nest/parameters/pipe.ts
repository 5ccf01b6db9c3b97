import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { Validator } from '../../index';
import { defaultValidator } from '../../internal';
import { BODY_OPTIONS, metadataOf, type ValidateBodyOptions } from '../options';
import { activeRequest, validatedData, type Reader, type RequestState } from '../state';
import { whenReady } from '../when-ready';
import { isDescribedBy, type Parameter } from './parameter';
import { readersOf } from './reader';

/**
 * Validates `@Body()`, `@Query()` and `@Param()` parameters whose type is a DTO, and leaves all others alone. It is for
 * an application without `FieldwiseModule`, and uses the settings of `configure`.
 *
 * @example
 * ```ts
 * declare const app: { useGlobalPipes(...pipes: object[]): unknown };
 * app.useGlobalPipes(new FieldwisePipe());
 * ```
 */
export class FieldwisePipe implements PipeTransform {
  /** Gives a promise of a DTO's validated data, and any other value as it is. */
  transform(value: unknown, metadata: ArgumentMetadata): unknown {
    const state = activeRequest();
    const plan = state?.plan;
    // The module's own pipe serves the parameters of a route that this one is installed on.
    if (plan?.pipes.includes(this) && plan.parameters.some((one) => isDescribedBy(one, metadata))) return value;
    const validator = state?.runtime?.validator ?? defaultValidator();
    const read = (): unknown => readUnplanned(value, metadata, state, validator);
    // Code that calls the pipe itself expects a promise of a DTO, and a rejection.
    return metadata.type !== 'custom' && validator.isDto(metadata.metatype) ? Promise.resolve().then(read) : read();
  }
}

/** Validates a parameter, and notes that for the pipes that follow. */
export function readAndRecord(reader: Reader, input: unknown, state: RequestState): unknown {
  return whenReady(reader.read(input, state), (data) => {
    (state.readings ??= []).push({ reader, input, data });
    return data;
  });
}

/** Validates a parameter of which only Nest's metadata is known. */
export function readUnplanned(
  value: unknown,
  metadata: ArgumentMetadata,
  state: RequestState | undefined,
  validator: Validator,
  outerPipes: unknown[] = [],
): unknown {
  const { type: kind, data: key, metatype: type, schema } = metadata as ArgumentMetadata & { schema?: unknown };
  if (kind === 'custom' || validatedData.has(value as object)) return value;
  if (typeof value === 'object' && state?.readings?.some(({ data }) => data === value)) return value;
  const parameter: Parameter = { kind, index: 0, key, metatype: type, type, pipes: [], schema };
  // Without the other parameters, only a whole body is known to be what @ValidateBody means.
  const bodyOptions = state && !key ? metadataOf<ValidateBodyOptions | false>(BODY_OPTIONS, state.handler) : undefined;
  const { handler, controller, transport = 'http' } = state ?? {};
  const site = { handler, controller, transport, parameters: [parameter], bodyOptions, outerPipes };
  const [reader] = readersOf(site, validator);
  if (!reader) return value;
  return whenReady(reader.read(value, state), (data) => {
    if (typeof data === 'object' && data !== null) validatedData.add(data);
    return data;
  });
}
