import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { validateOrThrow, ValidationError, Validator, type CallOptions } from '../../index';
import { isForm, readBody } from './body';
import { BODY_OPTIONS, metadataOf, type DtoClass, type ValidateBodyOptions } from '../options';
import { callOptionsOf, notFound, toHttpException } from '../request';
import { Resource } from '../view-sets/resource';
import { currentRequest, validatedData, type RequestState } from '../state';
import { ACTION_INFO, type ActionInfo } from '../view-sets/options';

/** Tells DTOs from other classes where there is no module. */
const inspector = new Validator();

/** Validates `@Body()`, `@Query()` and `@Param()` parameters whose type is a DTO, and leaves all others alone. */
export class FieldwisePipe implements PipeTransform {
  transform(value: unknown, metadata: ArgumentMetadata): unknown {
    // A parameter with a Standard Schema belongs to Nest's own pipe.
    if (metadata.type === 'custom' || (metadata as { schema?: unknown }).schema) return value;
    const state = currentRequest.getStore();
    const isWholeBody = metadata.type === 'body' && !metadata.data;
    const route =
      state && isWholeBody ? metadataOf<ValidateBodyOptions | false>(BODY_OPTIONS, state.handler) : undefined;
    if (route === false) return value;
    const dto = route?.type ?? metadata.metatype;
    if (!route?.type && !(state?.runtime?.validator ?? inspector).isDto(dto)) return value;
    if (validatedData.has(value as object)) return value;

    const action = state && isWholeBody ? metadataOf<ActionInfo>(ACTION_INFO, state.handler) : undefined;
    if (action && action.dto === dto) return Resource.change(action).then(({ data }) => data);
    return validateParameter(dto!, value, metadata, { many: metadata.metatype === Array, ...route }, state);
  }
}

async function validateParameter(
  dto: DtoClass,
  value: unknown,
  { type, data: key }: ArgumentMetadata,
  { type: _type, instance: fetchInstance, ...routeOptions }: ValidateBodyOptions,
  state: RequestState | undefined,
): Promise<unknown> {
  const { input, form } =
    type === 'body' && !key
      ? await readBody(state?.request, value)
      : { input: value ?? {}, form: type !== 'body' || isForm(state?.request) };
  const instance = fetchInstance && ((await fetchInstance(state!.request)) as object | null | undefined);
  if (fetchInstance && !instance) throw notFound();

  const options: CallOptions = { ...routeOptions, ...(state && (await callOptionsOf(state))), form, instance };
  try {
    const validator = state?.runtime?.validator;
    const data = await (validator
      ? validator.validateOrThrow(dto, input, options)
      : validateOrThrow(dto, input, options));
    validatedData.add(data);
    return data;
  } catch (error) {
    throw error instanceof ValidationError ? toHttpException(error, state?.runtime?.options) : error;
  }
}
