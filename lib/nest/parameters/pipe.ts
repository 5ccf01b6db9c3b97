import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { Validator } from '../../index';
import { defaultValidator } from '../../internal';
import { BODY_OPTIONS, metadataOf, type ValidateBodyOptions } from '../options';
import { currentRequest, validatedData, type Reader, type RequestState } from '../state';
import { whenReady } from '../when-ready';
import type { Parameter } from './parameter';
import { readersOf } from './reader';

/** Validates `@Body()`, `@Query()` and `@Param()` parameters whose type is a DTO, and leaves all others alone. */
export class FieldwisePipe implements PipeTransform {
  transform(value: unknown, metadata: ArgumentMetadata): unknown {
    const state = currentRequest.getStore();
    const validator = state?.runtime?.validator ?? defaultValidator();
    const read = (): unknown => readUnplanned(value, metadata, state, validator);
    // Code that calls the pipe itself expects a promise of a DTO, and a rejection.
    return metadata.type !== 'custom' && validator.isDto(metadata.metatype) ? Promise.resolve().then(read) : read();
  }
}

/** Reads a parameter for a pipe, so that no later one of ours does it again. */
export function readOnce(reader: Reader, value: unknown, state: RequestState | undefined): unknown {
  return whenReady(reader.read(value, state), (data) => {
    if (typeof data === 'object' && data !== null) validatedData.add(data);
    return data;
  });
}

/** Validates a parameter of which only Nest's metadata is known. */
export function readUnplanned(
  value: unknown,
  metadata: ArgumentMetadata,
  state: RequestState | undefined,
  validator: Validator,
): unknown {
  const { type: kind, data: key, metatype: type, schema } = metadata as ArgumentMetadata & { schema?: unknown };
  if (kind === 'custom' || validatedData.has(value as object)) return value;
  const parameter: Parameter = { kind, index: 0, key, metatype: type, type, pipes: [], schema };
  // Without the other parameters, only a whole body is known to be what @ValidateBody means.
  const bodyOptions = state && !key ? metadataOf<ValidateBodyOptions | false>(BODY_OPTIONS, state.handler) : undefined;
  const { handler, controller, transport = 'http' } = state ?? {};
  const [reader] = readersOf({ handler, controller, transport, parameters: [parameter], bodyOptions }, validator);
  return reader ? readOnce(reader, value, state) : value;
}
