import type { ClassTransformOptions } from 'class-transformer';
import type { ValidatorOptions } from 'class-validator';
import { DefinitionError } from '../core/errors/definition-error';
import { firstMistake, unknownOption } from '../core/metadata/mistakes';
import type { Row } from '../core/support/objects';
import { identityOf } from '../core/support/values';

/** The options of Nest's `ValidationPipe` that decide what is valid. `whitelist` is on by default. */
export interface ClassValidatorOptions extends ValidatorOptions {
  /** The options of class-transformer's `plainToInstance`, with its defaults. `@Transform` functions get them too. */
  transformOptions?: ClassTransformOptions;
  /** Also converts single query and path parameters to their declared type. Off by default; a DTO is always transformed. */
  transform?: boolean;
}

/** The options with their defaults. */
export type Options = Readonly<ClassValidatorOptions & { transformOptions: ClassTransformOptions }>;

/** The options that decide what is valid, and how an error is worded. */
export const VERDICT_OPTIONS = [
  ...['whitelist', 'forbidNonWhitelisted', 'forbidUnknownValues', 'groups', 'always', 'strictGroups'],
  ...['skipMissingProperties', 'skipNullProperties', 'skipUndefinedProperties'],
  ...['stopAtFirstError', 'dismissDefaultMessages'],
] as const;

/** Accepted and ignored: an issue never holds the input, and a class without constraints is refused anyway. */
const IDLE_OPTIONS = ['validationError', 'enableDebugMessages'];

const USE_FORMAT = 'Give FieldwiseModule a format, such as validationPipeFormat().';
const PIPE_ONLY_OPTIONS: Record<string, string> = {
  exceptionFactory: USE_FORMAT,
  disableErrorMessages: USE_FORMAT,
  errorFormat: USE_FORMAT,
  errorHttpStatusCode: 'Give FieldwiseModule a status.',
  maxErrorMessagesLength: 'Set limits.maxErrors.',
  expectedType: 'Use @ValidateBody({ type }).',
  validateCustomDecorators: 'Keep a ValidationPipe on those parameters.',
  validatorPackage: 'The installed class-validator is used. Remove it.',
  transformerPackage: 'The installed class-transformer is used. Remove it.',
};

export const TRANSFORM_DEFAULTS: ClassTransformOptions = {
  enableCircularCheck: false,
  enableImplicitConversion: false,
  excludeExtraneousValues: false,
  excludePrefixes: undefined,
  exposeDefaultValues: false,
  exposeUnsetFields: true,
  groups: undefined,
  ignoreDecorators: false,
  strategy: undefined,
  targetMaps: undefined,
  version: undefined,
};

export function readOptions(given: ClassValidatorOptions): Options {
  const pipeOnly = Object.keys(PIPE_ONLY_OPTIONS);
  const misplaced = pipeOnly.find((name) => (given as Row)[name]);
  const known = [...VERDICT_OPTIONS, 'transform', 'transformOptions', ...IDLE_OPTIONS];
  const ours = Object.fromEntries(Object.entries(given).filter(([name]) => !pipeOnly.includes(name)));
  const mistake = firstMistake(
    misplaced && `classValidator has no option "${misplaced}". ${PIPE_ONLY_OPTIONS[misplaced]}`,
    unknownOption('classValidator', ours, known),
    unknownOption('transformOptions', given.transformOptions ?? {}, Object.keys(TRANSFORM_DEFAULTS)),
    given.transform === false && 'classValidator always gives the transformed instance. Remove transform: false.',
    given.groups !== undefined && !Array.isArray(given.groups) && 'groups must be a list of names.',
  );
  if (mistake) throw new DefinitionError(mistake);
  return {
    ...given,
    whitelist: given.whitelist ?? true,
    // As in ValidationPipe, an explicit `undefined` replaces Nest's default (false) by class-validator's (true).
    forbidUnknownValues: 'forbidUnknownValues' in given && given.forbidUnknownValues !== false,
    transformOptions: { ...TRANSFORM_DEFAULTS, ...given.transformOptions },
  };
}

/** What a `ValidationPipe` keeps of its options. */
interface PipeState {
  validatorOptions?: Row;
  transformOptions?: ClassTransformOptions;
}

/** Warns of the options that a pipe has and the plug-in lacks. An option that only the plug-in has is taken as intended. */
export function differenceFrom(options: Options, pipe: PipeState): string | undefined {
  const differing = (theirs: object | undefined, ours: object, names: readonly string[]): string[] =>
    names.filter((name) => {
      const value = (theirs as Row | undefined)?.[name];
      return value !== undefined && identityOf(value) !== identityOf((ours as Row)[name] ?? false);
    });
  const names = [
    ...differing(pipe.validatorOptions, options, VERDICT_OPTIONS).filter(
      (name) => name !== 'forbidUnknownValues' || !options.forbidUnknownValues,
    ),
    ...differing(pipe.transformOptions, options.transformOptions, Object.keys(TRANSFORM_DEFAULTS)),
  ];
  if (names.length === 0) return undefined;
  return `A ValidationPipe leaves class-validator's classes to the plug-in, so these of its options no longer apply: ${names.join(', ')}. Give them to classValidator(), take them from the pipe, or put the pipe on the parameter with the class as its expectedType.`;
}
