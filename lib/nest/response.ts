import { Readable } from 'node:stream';
import { StreamableFile, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { concatMap, type Observable } from 'rxjs';
import { DefinitionError, type Validator } from '../index';
import {
  defaultValidator,
  environmentOf,
  getOrCreate,
  isPlainObject,
  needsLoading,
  WRITES_FOREIGN_ROWS,
} from '../internal';
import { metadataOf, RESPONSE_OPTIONS, type DtoClass, type ResponseOptions } from './options';
import { argumentsOf, hostOf, kindNumberOf } from './parameters/parameter';
import { callOptionsOf } from './request';
import { methodNamesOf, responseOptionsOf, type Route } from './routes';
import { fieldsOf, shapeOf } from './shapes';
import { currentRequest, writtenAnswers, type RequestState } from './state';
import { ACTION_INFO, type ActionInfo } from '../resources/index';
import { refuseWrapper } from './wrappers';
import { whenReady } from './when-ready';

type Site = Pick<Route, 'controller' | 'handler' | 'methodName' | 'transport'>;
type Row = Record<string, unknown>;
type Writer = (result: unknown, state: RequestState | undefined) => unknown;

/** Nest's numbers for `@Res()` and `@Next()`. */
const OWN_ANSWER: unknown[] = [1, 2];
const BYTES = ['Blob', 'File', 'Response', 'ReadableStream', 'ArrayBuffer'];

/** Says why what a route returns is not its answer's data, if that is so. */
export function whyNoData(site: Site): string | undefined {
  const { handler, transport } = site;
  if (transport === 'graphql' && metadataOf('graphql:resolver_type', handler) === 'Subscription')
    return 'a subscription returns its stream of events';
  if (transport !== 'http') return undefined;
  if (metadataOf('__redirect__', handler)) return 'it redirects';
  // A template's variables are shaped only for the route that asks for it.
  if (metadataOf('__renderTemplate__', handler) && !metadataOf(RESPONSE_OPTIONS, handler))
    return 'it renders a template';
  return answersItself(site) ? 'it answers through @Res() or @Next() without { passthrough: true }' : undefined;
}

export function answersItself({ controller, methodName, transport }: Site): boolean {
  const takesResponse = argumentsOf(controller, methodName).some(([id]) => OWN_ANSWER.includes(kindNumberOf(id)));
  return (
    transport === 'http' && takesResponse && !metadataOf('__responsePassthrough__', hostOf(controller), methodName)
  );
}

/** What writes a route's results through the class of its `@SerializeWith`, if it has one that applies. */
function writerOf(site: Site): Writer | undefined {
  const response = responseOptionsOf(site.handler, site.controller);
  if (!response || whyNoData(site)) return undefined;
  const write: Writer = (result, state) => {
    if (!isData(result, site) || isWritten(result)) return result;
    if (Symbol.asyncIterator in result) {
      const chunks = writeEach(result as AsyncIterable<unknown>, (chunk) => write(chunk, state));
      return 'pipe' in result ? Readable.from(chunks) : chunks;
    }
    const validator = state?.runtime?.validator ?? defaultValidator();
    const [key, frame] = frameOf(result as Row, site, response, validator) ?? [];
    if (!key) return writeData(result, response, validator, state);
    const data = (result as Row)[key];
    return whenReady(isData(data, site) ? writeData(data, response, validator, state) : data, (written) => ({
      ...frame,
      [key]: written,
    }));
  };
  return write;
}

/** Whether a view set has written this answer, or the rows of a page that an override has added to. */
function isWritten(result: object): boolean {
  if (writtenAnswers.has(result)) return true;
  return isPlainObject(result) && Object.values(result).some((part) => writtenAnswers.has(part as object));
}

/** Text, numbers, bytes and their streams have no fields to choose from. */
function isData(result: unknown, { transport }: Site): result is object {
  if (typeof result !== 'object' || result === null) return false;
  if (result instanceof StreamableFile || ArrayBuffer.isView(result)) return false;
  // To return an error is one of GraphQL's ways to throw it.
  if (transport === 'graphql' && result instanceof Error) return false;
  const { pipe, readableObjectMode } = result as Row;
  if (typeof pipe === 'function' && readableObjectMode !== true) return false;
  return ![...BYTES, 'Date'].includes(Object.prototype.toString.call(result).slice('[object '.length, -1));
}

async function* writeEach(chunks: AsyncIterable<unknown>, write: (chunk: unknown) => unknown): AsyncIterable<unknown> {
  for await (const chunk of chunks) yield write(chunk);
}

/** Where the data is in an event, a message or a page, and what is around it. A class may describe the whole instead. */
function frameOf(result: Row, site: Site, { dto }: ResponseOptions, validator: Validator): [string, Row] | undefined {
  const wraps = (key: string): boolean => key in result && !hasField(validator, dto, key);
  if (site.transport === 'ws')
    return wraps('event') && 'data' in result ? ['data', { event: result.event }] : undefined;
  if (site.transport !== 'http' || Array.isArray(result)) return undefined;
  if (wraps('data') && metadataOf('__sse__', site.handler)) {
    const { id, type, retry, comment } = result;
    return ['data', { id, type, retry, comment }];
  }
  const isPage = wraps('results') && metadataOf<ActionInfo>(ACTION_INFO, site.handler)?.action === 'list';
  return isPage ? ['results', result] : undefined;
}

function hasField(validator: Validator, dto: DtoClass, name: string): boolean {
  return fieldsOf(validator, shapeOf(validator, dto)).some(
    ({ key, source }) => key === name || source.split('.')[0] === name,
  );
}

function writeData(
  result: object,
  response: ResponseOptions,
  validator: Validator,
  state: RequestState | undefined,
): unknown {
  const { dto, envelope, ...given } = response;
  if (result instanceof Map)
    throw new DefinitionError(`@SerializeWith(${dto.name}) was given a Map. Return its values, or an object.`);
  const isSequence = result instanceof Set || (Symbol.iterator in result && 'next' in result);
  const data = isSequence ? [...(result as Iterable<unknown>)] : result;

  const shape = shapeOf(validator, dto, given);
  if (!given.partial) refuseWrapper(data, shape);

  const written = whenReady(state && callOptionsOf(state), (shared) => {
    const options = { ...given, many: Array.isArray(data), context: shared?.context };
    if (!needsLoading(environmentOf(validator), shape)) return validator.serialize(dto, data, options);
    // A route may return rows from a source that the module's store does not know, unless it names their store.
    return validator.serializeAsync(dto, data, { ...options, [WRITES_FOREIGN_ROWS]: !given.store } as typeof options);
  });
  return envelope === undefined ? written : whenReady(written, (output) => ({ [envelope]: output }));
}

export class SerializeInterceptor implements NestInterceptor {
  private readonly writers = new WeakMap<object, WeakMap<object, Writer | undefined>>();

  constructor(private readonly response: ResponseOptions) {}

  intercept(execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    const state = currentRequest.getStore();
    const write = this.writerFor(execution, state?.plan?.methodName);
    if (!write) return next.handle();
    return next.handle().pipe(concatMap(async (result: unknown) => await write(result, state)));
  }

  private writerFor(execution: ExecutionContext, plannedName: string | undefined): Writer | undefined {
    const [controller, handler, transport] = [
      execution.getClass<object>(),
      execution.getHandler(),
      execution.getType(),
    ];
    // A route's own class wins over its controller's, and the actions of a view set write their answers themselves.
    if (responseOptionsOf(handler, controller) !== this.response) return undefined;
    const known = getOrCreate(this.writers, controller, () => new WeakMap<object, Writer | undefined>());
    if (!known.has(handler)) {
      const methods = controller.prototype as Row;
      const methodName = plannedName ?? methodNamesOf(controller).find((name) => methods[name] === handler) ?? '';
      known.set(handler, writerOf({ controller, handler, methodName, transport }));
    }
    return known.get(handler);
  }
}
