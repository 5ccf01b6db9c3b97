import type { BoundField } from '../../plan/shape';
import { getPath } from '../../support/objects';
import type { ValueStep } from '../frame';

/** Marks the type of a field that was generated for a column of text, or of lists of text. */
export interface KeepsStoredText {
  readonly keepsStoredText?: boolean;
}

/**
 * A row may hold text that its field would trim or refuse, such as `' a '` or `''`. A client that sends it back as it was
 * shown changes nothing. A write-only field is left out, since its answer would tell what is stored.
 */
export function keepingStoredText(field: BoundField, convert: ValueStep): ValueStep {
  if (!(field.type as KeepsStoredText).keepsStoredText || field.options.writeOnly) return convert;
  return (input, frame, key) => {
    const stored = frame.instance && frame.shape ? getPath(frame.instance, field.source) : undefined;
    if (typeof input === 'string' && input === stored) return input;
    const isSameList =
      Array.isArray(input) &&
      Array.isArray(stored) &&
      input.length === stored.length &&
      stored.every((item, index) => typeof item === 'string' && item === input[index]);
    return isSameList ? [...(input as string[])] : convert(input, frame, key);
  };
}
