// The plug-in takes over class-validator's classes. These warnings name what the application's pipes no longer do.
import * as common from '@nestjs/common';
import { environmentOf } from '../../internal';
import { EnhancerToken, ModuleEnhancer } from '../binding/enhancer';
import { isFieldwiseValidationPipe, typeNamedBy } from '../parameters/other-pipes';
import { FieldwisePipe } from '../parameters/pipe';
import { pipesOf, type PlannedRoute } from '../routes';
import { hasOwnRules, hasTransforms, shapeOf } from '../shapes';
import { cooperatingPipes, type Reader, type Runtime } from '../state';

const { ValidationPipe } = common;
const SWITCH = "To keep it all, import ValidationPipe from 'fieldwise/validation-pipe'";

/** What Nest's `ValidationPipe` keeps of the options that shape its answer. */
interface AnswerOptions {
  exceptionFactory?: unknown;
  errorHttpStatusCode?: number;
  isDetailedOutputDisabled?: boolean;
}

export function isOwnPipe(pipe: unknown): boolean {
  if (pipe === FieldwisePipe || pipe instanceof EnhancerToken || pipe instanceof ModuleEnhancer) return true;
  return pipe instanceof FieldwisePipe && pipe.transform === FieldwisePipe.prototype.transform;
}

export function globalPipeWarnings(pipes: unknown[], runtime: Runtime): string[] {
  return environmentOf(runtime.validator).shapes.plugins.length > 0 ? lossesOf(pipes, runtime) : [];
}

export function pipeWarnings(route: PlannedRoute, runtime: Runtime, globalPipes: unknown[]): string[] {
  const { validator } = runtime;
  const claimed = route.readers.filter(({ dto }) => validator.isDto(dto) && shapeOf(validator, dto).plugin);
  return claimed.flatMap((reader) => {
    const ownPipes = pipesOf(route, [reader.parameter]);
    return [
      ...lossesOf(ownPipes, runtime).map((warning) => `${route.name}: ${warning}`),
      ...displacedPipes(reader, route, runtime, globalPipes, ownPipes),
    ];
  });
}

/** What the `ValidationPipe`s that now pass a plug-in's classes by would have done otherwise. */
function lossesOf(pipes: unknown[], { validator, options }: Runtime): string[] {
  const { plugins } = environmentOf(validator).shapes;
  return pipes
    .filter((pipe): pipe is common.ValidationPipe => pipe instanceof ValidationPipe && !isFieldwiseValidationPipe(pipe))
    .filter((pipe) => !typeNamedBy(pipe) || hasOwnRules(validator, typeNamedBy(pipe)))
    .flatMap((pipe) => {
      const subject = `A ${pipe.constructor.name} leaves class-validator's classes to the plug-in`;
      const idle = answerOptionsOf(pipe, options.status ?? 400).join(', ');
      const overridden = methodsOverriddenBy(pipe).join(', ');
      return [
        ...plugins.flatMap((plugin) => plugin.differenceFrom(pipe) ?? []),
        idle &&
          `${subject}, so these of its options no longer apply: ${idle}. ${SWITCH}. Or take them from the pipe, and give FieldwiseModule a format and a status.`,
        overridden && `${subject}, so what it adds to this pipe no longer sees them checked: ${overridden}. ${SWITCH}.`,
      ].filter(Boolean);
    });
}

function answerOptionsOf(pipe: common.ValidationPipe, status: number): string[] {
  const { exceptionFactory, errorHttpStatusCode = 400, isDetailedOutputDisabled } = pipe as unknown as AnswerOptions;
  // Each pipe has a closure of its own, and only its source tells whether it is Nest's.
  const isNestsFactory = (): boolean => String(exceptionFactory) === String(pipe.createExceptionFactory());
  return [
    typeof exceptionFactory === 'function' && !isNestsFactory() && 'exceptionFactory',
    errorHttpStatusCode !== 400 && errorHttpStatusCode !== status && 'errorHttpStatusCode',
    isDetailedOutputDisabled === true && 'disableErrorMessages',
  ].filter((name) => name !== false);
}

function methodsOverriddenBy(pipe: object): string[] {
  const names = new Set<string>();
  for (let link = pipe; link !== ValidationPipe.prototype; link = Object.getPrototypeOf(link) as object) {
    const added = cooperatingPipes.has(link) ? ['transform', 'toValidate'] : [];
    for (const name of Object.getOwnPropertyNames(link)) if (!added.includes(name)) names.add(name);
  }
  return [...names].filter((name) => name !== 'constructor' && Object.hasOwn(ValidationPipe.prototype, name));
}

/** The application's own pipes that were written for raw input, and now get the plug-in's data. */
function displacedPipes(
  { dto }: Reader,
  route: PlannedRoute,
  { validator }: Runtime,
  globalPipes: unknown[],
  ownPipes: unknown[],
): string[] {
  const pipes = [...globalPipes, ...ownPipes];
  const start = pipes.findIndex((pipe) => pipe instanceof ModuleEnhancer);
  const end = pipes.findIndex((pipe) => pipe instanceof ValidationPipe);
  // Where no ValidationPipe is left to mark the place, a global pipe may have run before it, and any may be its like.
  const suspects =
    end >= 0 ? pipes.slice(start, end) : (hasTransforms(validator, dto) ? pipes : globalPipes).slice(start);
  return suspects
    .filter((pipe) => !isOwnPipe(pipe) && !isNestsOwn(pipe as object))
    .map((pipe) => {
      const { name } = (pipe as object).constructor;
      const subject = name === 'Object' ? 'A pipe' : `The pipe ${name}`;
      const place = globalPipes.includes(pipe) ? '' : `${route.name}: `;
      return `${place}${subject} gets class-validator's classes already transformed and validated by the plug-in, and not the raw input. Remove it if it validates them, and provide it as an APP_PIPE before the module if it prepares the input. ${SWITCH}.`;
    });
}

function isNestsOwn({ constructor }: object): boolean {
  return Object.values<unknown>(common).includes(constructor);
}
