export { validationPipeFormat, type PipeErrorBody, type PipeFormatOptions } from './format';
export type { ClassValidatorOptions } from './options';
export { classValidator } from './plugin';
