import { ParseArrayPipe, ValidationPipe } from '@nestjs/common';
import type { CallOptions, Validator } from '../../index';
import { errorFor, startValidation } from '../../internal';
import { metadataOf, type DtoClass, type ValidateBodyOptions } from '../options';
import { callOptionsOf } from '../request';
import { canBind, hasOwnFields, hasOwnRules } from '../shapes';
import type { Reader, RequestOptions, RequestState } from '../state';
import { missingInstance, parameterRefusal } from '../transports';
import { ACTION_INFO, type ActionInfo } from '../../resources/index';
import { validatedBodyOf } from '../view-sets/serving';
import { ViewSet } from '../view-sets/view-set';
import { whenReady } from '../when-ready';
import { inputReaderOf, type InputReader, type Subject } from './input';
import { isFieldwiseValidationPipe, listParserLike, needsClassValidator, typeNamedBy } from './other-pipes';
import type { Parameter } from './parameter';

const PRIMITIVES: unknown[] = [String, Number, Boolean, BigInt, Date];

/** What is known of a route. A pipe that is used by itself knows little. */
export interface Site {
  transport: string;
  controller: object | undefined;
  handler: object | undefined;
  parameters: Parameter[];
  bodyOptions: ValidateBodyOptions | false | undefined;
  /** The global pipes and the route's. Missing while the modules are built, when they are not yet known. */
  outerPipes?: unknown[];
}

export function isPrimitive(type: unknown): boolean {
  return PRIMITIVES.includes(type);
}

/** The parameter that `@ValidateBody` speaks of: the whole body, or else the one part of it that is no primitive. */
export function bodyOf({ parameters }: Pick<Site, 'parameters'>): Parameter | undefined {
  const bodies = parameters.filter(({ kind }) => kind === 'body');
  const parts = bodies.filter(({ type, itemType }) => !isPrimitive(itemType ?? type));
  return bodies.find(({ key }) => !key) ?? (parts.length === 1 ? parts[0] : undefined);
}

/** The action of a view set, if this parameter gets the very data that the action saves. */
export function actionSaving(parameter: Parameter, site: Site): ActionInfo | undefined {
  const action = site.handler && metadataOf<ActionInfo>(ACTION_INFO, site.handler);
  if (!action || parameter.kind !== 'body' || site.bodyOptions === false) return undefined;
  // Under an envelope, the data is what stands under its key.
  if (parameter.key && parameter.key !== action.options.envelope?.[action.isBulk ? 'many' : 'one']) return undefined;
  const type = site.bodyOptions?.type ?? parameter.type;
  return type === action.dto || (action.isBulk && type === Array) ? action : undefined;
}

/** A reader for each parameter that holds a DTO. */
export function readersOf(site: Site, validator: Validator): Reader[] {
  const found = site.parameters.flatMap((parameter) => subjectOf(parameter, site, validator) ?? []);
  return found
    .sort((left, right) => left.parameter.index - right.parameter.index)
    .map((subject) => {
      const action = actionSaving(subject.parameter, site);
      return { ...subject, read: action ? () => validatedBodyOf(action) : readingOf(subject, found, site, validator) };
    });
}

/** Whether a pipe of the application's is meant to check a parameter's class, with options of its own. */
export function isLeftToPipe(parameter: Parameter, site: Site, validator: Validator): boolean {
  const { kind, type, itemType, pipes: ownPipes } = parameter;
  const dto = itemType ?? type;
  const hasBodyOptions = site.bodyOptions !== undefined && parameter === bodyOf(site);
  if (kind === 'headers' || hasBodyOptions || !validator.isDto(dto) || actionSaving(parameter, site)) return false;
  // Whether the class's mistake is one depends on the pipes, so it is reported when they are known.
  if (!site.outerPipes && !canBind(validator, dto)) return true;
  const pipes = [...(site.outerPipes ?? []), ...ownPipes];
  if (!itemType && pipes.some(isFieldwiseValidationPipe) && needsClassValidator(validator, dto)) return true;
  const expected = pipes.flatMap((pipe) => (pipe instanceof ValidationPipe && typeNamedBy(pipe)) || []);
  return expected.length > 0 && [dto, ...expected].every((one) => !hasOwnRules(validator, one));
}

function subjectOf(parameter: Parameter, site: Site, validator: Validator): Subject | undefined {
  const { kind, key, type, itemType, schema, pipes } = parameter;
  const given = parameter === bodyOf(site) || (kind === 'body' && !key) ? site.bodyOptions : undefined;
  // A parameter with a Standard Schema belongs to Nest's own pipe.
  if (schema || (given === false && !key) || kind === 'host' || kind === 'cookies') return undefined;
  // No ValidationPipe has ever seen headers, so a plug-in that stands in for one does not either.
  if (
    kind === 'headers' &&
    (key || !validator.isDto(type) || (canBind(validator, type) && !hasOwnFields(validator, type)))
  )
    return undefined;

  if (isLeftToPipe(parameter, site, validator)) return undefined;
  const namer = pipes.find((pipe) => {
    const named = typeNamedBy(pipe);
    if (!validator.isDto(named) || (isFieldwiseValidationPipe(pipe) && needsClassValidator(validator, named)))
      return false;
    return hasOwnRules(validator, named);
  });
  const options = { ...given };
  const dto = actionSaving(parameter, site)?.dto ?? options.type ?? typeNamedBy(namer) ?? itemType ?? type;
  if (!options.type && !validator.isDto(dto)) return undefined;
  options.many ??= type === Array || itemType !== undefined || namer instanceof ParseArrayPipe;
  return { parameter, dto: dto as DtoClass, options };
}

function readingOf(subject: Subject, all: Subject[], site: Site, validator: Validator): Reader['read'] {
  const { parameter, dto, options } = subject;
  const { type: _type, instance: fetchInstance, ...given } = options;
  if (takesAnyKey(subject, site, validator)) given.unknown = 'drop';
  const inputOf = inputReaderOf({ ...subject, options: given }, all, site, validator);

  const validate = (input: unknown, call: CallOptions, state: RequestState | undefined): unknown =>
    whenReady(startValidation(validator, dto, input, call), (result) => {
      if (result.valid) return result.data;
      throw parameterRefusal(errorFor(result), state);
    });
  const withInstance = (input: unknown, form: boolean, instance: unknown, state: RequestState | undefined): unknown => {
    if (fetchInstance && !instance) throw missingInstance(state!);
    return whenReady<RequestOptions | undefined, unknown>(state && callOptionsOf(state), (shared) =>
      validate(
        input,
        { context: shared?.context, locale: shared?.locale, form, instance: instance as object, ...given },
        state,
      ),
    );
  };
  const read: Reader['read'] = (value, state) =>
    whenReady(inputOf(value, state), ({ input, form }) =>
      whenReady(fetchInstance?.(state!.request), (instance) => withInstance(input, form, instance, state)),
    );

  const listPipe = parameter.pipes.find((pipe) => pipe instanceof ParseArrayPipe && typeNamedBy(pipe) === dto);
  if (listPipe) return afterParsing(listParserLike(listPipe as ParseArrayPipe), parameter, inputOf, read);
  // The schema has allowed such an argument to be left out.
  if (site.transport === 'graphql' && parameter.key)
    return (value, state) => (isAbsent(value) ? value : read(value, state));
  return read;
}

/** A `ParseArrayPipe` still says what is a list, and whether there may be none. */
function afterParsing(
  parser: ParseArrayPipe,
  { kind }: Parameter,
  inputOf: InputReader,
  read: Reader['read'],
): Reader['read'] {
  return async (value, state) => {
    const { input, form } = await inputOf(value, state);
    const hasRowsInKeys = form && !Array.isArray(input) && typeof input === 'object' && Object.keys(input!).length > 0;
    const list: unknown = hasRowsInKeys ? value : await parser.transform(value, { type: kind as 'body' });
    return isAbsent(list) && !hasRowsInKeys ? list : read(list, state);
  };
}

/** Headers and a path hold more than one class reads, and so does the query of a view set. */
function takesAnyKey({ parameter: { kind, key }, dto }: Subject, { controller }: Site, validator: Validator): boolean {
  if (key || kind === 'body') return false;
  if (kind === 'query') return (controller as DtoClass | undefined)?.prototype instanceof ViewSet;
  return hasOwnFields(validator, dto);
}

function isAbsent(value: unknown): boolean {
  return value === undefined || value === null;
}
