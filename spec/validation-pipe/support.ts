import { inspect } from 'node:util';
import { HttpException } from '@nestjs/common';

/** Text that is the same only for equal data of the same classes, with its keys in the same order. */
export const pictureOf = (data) => inspect(data, { depth: null });

export const bodyOf = (metatype) => ({ type: 'body' as const, metatype });

/** All that an application can tell of one call: the data or the exception, and what became of the input. */
export async function outcomeOf(pipe, input, metadata) {
  try {
    const data = await pipe.transform(input, metadata);
    return { data: pictureOf(data), isInput: data === input, input: pictureOf(input) };
  } catch (error) {
    if (error instanceof HttpException)
      return { refusal: [error.constructor.name, error.getStatus(), JSON.stringify(error.getResponse())] };
    return Array.isArray(error) ? { refusal: pictureOf(error) } : { crash: String(error) };
  }
}

/** The `message` of the default answer, or the data. */
export const answerOf = (pipe, dto, input, metadata = {}) =>
  pipe.transform(input, { ...bodyOf(dto), ...metadata }).catch((error) => {
    if (error instanceof HttpException) return (error.getResponse() as { message: unknown }).message;
    throw error;
  });
