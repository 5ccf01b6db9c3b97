import { isDeepStrictEqual } from 'node:util';
import type { Validator } from '../../index';
import { environmentOf, isPlainObject, ownFieldsOf, type Shape } from '../../internal';
import { VERSION_PARAMETER } from '../../resources/index';
import type { HttpRequest } from '../options';
import { addressOf } from '../request';
import { fieldsOf, hasOwnFields, shapeOf } from '../shapes';
import type { Reader, RequestState } from '../state';
import { whenReady } from '../when-ready';
import { isMultipart, readBody, type Input } from './body';
import { headerReaderOf } from './headers';
import type { Parameter } from './parameter';

/** A parameter, with the class and the options that it is read by. */
export type Subject = Omit<Reader, 'read'>;
type Row = Record<string, unknown>;
export type InputReader = (value: unknown, state: RequestState | undefined) => Input | Promise<Input>;

/** Makes the function that gives what a parameter's class is to read, from what Nest has taken out of the request. */
export function inputReaderOf(
  subject: Subject,
  all: Subject[],
  site: { transport: string; parameters: Parameter[] },
  validator: Validator,
): InputReader {
  const { parameter, dto, options } = subject;
  const shape = shapeOf(validator, dto, options);
  const read = sourceOf(parameter, shape, site.transport, validator);
  const rejects = options.unknown ?? shape.meta.unknown ?? (environmentOf(validator).rejectsUnknown && 'reject');
  if (parameter.key || rejects !== 'reject') return read;

  // What another parameter, or the module, reads from the same source is not unknown.
  const keysOf = (one: Parameter): unknown[] => {
    const other = all.find((candidate) => candidate.parameter === one);
    return one.key
      ? [one.key]
      : other
        ? fieldsOf(validator, shapeOf(validator, other.dto, other.options)).map(({ key }) => key)
        : [];
  };
  const own = new Set(keysOf(parameter));
  const shared = new Set(site.parameters.filter(({ kind }) => kind === parameter.kind).flatMap(keysOf));
  if (parameter.kind === 'query') shared.add(VERSION_PARAMETER);
  if (shared.size === own.size) return read;
  const isKept = (name: string, form: boolean): boolean => {
    const names = form ? [name, name.split(/[.[]/, 1)[0]] : [name];
    return names.some((one) => own.has(one)) || !names.some((one) => shared.has(one));
  };
  return (value, state) =>
    whenReady(read(value, state), ({ input, form }) => ({
      input: isPlainObject(input)
        ? Object.fromEntries(Object.entries(input).filter(([name]) => isKept(name, form)))
        : input,
      form,
    }));
}

function sourceOf({ kind, key }: Parameter, shape: Shape, transport: string, validator: Validator): InputReader {
  if (transport === 'graphql') return (value) => ({ input: byWireName(value ?? {}, shape, validator), form: false });
  if (transport !== 'http') return (value) => ({ input: value ?? {}, form: false });
  if (kind === 'headers') return headerReaderOf(shape, validator);
  if (kind === 'body' && !key) {
    // To class-validator, an upload was never a part of the body.
    const ownKeys = new Set(ownFieldsOf(shape).map((field) => field.key));
    const takesUpload = shape.plugin && ((name: string) => ownKeys.has(name) || ownKeys.has(name.split(/[.[]/, 1)[0]));
    return (value, state) => readBody(state?.request, value, takesUpload);
  }

  // A plug-in's class takes what the platform has parsed, as it always has.
  const isOwn = hasOwnFields(validator, shape.dto);
  const queryOf = (query: unknown, request?: HttpRequest): unknown =>
    request && !shape.plugin ? asSent(query, request) : query;
  if (!key)
    return (value, state) => ({ input: (kind === 'query' ? queryOf(value, state?.request) : value) ?? {}, form: true });
  const name = key as string;
  return (value, state) => {
    if (!state || !isOwn || kind === 'param') return { input: value ?? {}, form: kind !== 'body' };
    const { request } = state;
    if (kind === 'query') {
      const { query } = request;
      const sent = isDeepStrictEqual(value, query[name]) ? (queryOf(query, request) as Row) : query;
      return partOf(sent, name, sent === query ? value : sent[name]);
    }
    return whenReady(readBody(request, request.body), ({ input, form }) =>
      form
        ? partOf(input as Row, name, isMultipart(request) ? (input as Row)[name] : value)
        : { input: value ?? {}, form },
    );
  };
}

/** What a form says under one key, whether or not its parser knows `key[a]` and `key.a`. */
function partOf(form: Row, key: string, parsed: unknown): Input {
  const deeper = Object.entries(form)
    .filter(([name]) => name.startsWith(`${key}[`) || name.startsWith(`${key}.`))
    .map(([name, value]): [string, unknown] => [name.slice(key.length).replace(/^\./, ''), value]);
  if (deeper.length > 0)
    return { input: { ...(typeof parsed === 'object' && parsed), ...Object.fromEntries(deeper) }, form: true };
  try {
    // As for a nested field.
    if (typeof parsed === 'string') return { input: JSON.parse(parsed) as unknown, form: false };
  } catch {
    // The class says that text is no object.
  }
  return { input: parsed ?? {}, form: true };
}

/**
 * Express's extended parser closes the gaps between numeric keys and merges `a[][b]`. So a query with brackets is read
 * from the URL again, unless the application has changed it since.
 */
function asSent(query: unknown, request: HttpRequest): unknown {
  if (!/\[|%5b/i.test(request.url)) return query;
  const parse = (request.app as { get?(setting: string): unknown } | undefined)?.get?.('query parser fn');
  const text = request.url.slice(request.url.indexOf('?') + 1);
  if (typeof parse !== 'function' || !isDeepStrictEqual((parse as (text: string) => unknown)(text), query))
    return query;
  const sent = Object.create(null) as Record<string, string[]>;
  for (const [name, value] of addressOf(request).query) (sent[name] ??= []).push(value);
  return Object.fromEntries(
    Object.entries(sent).map(([name, values]) => [name, values.length > 1 ? values : values[0]]),
  );
}

/** Nest hands GraphQL's input over by property, whatever the schema or the class calls it. */
function byWireName(input: unknown, shape: Shape, validator: Validator): unknown {
  if (Array.isArray(input)) return input.map((item) => byWireName(item, shape, validator));
  if (!isPlainObject(input)) return input;
  const entries = Object.entries(input).map(([name, value]): [string, unknown] => {
    const field = shape.fields.find(({ property }) => property === name);
    if (!field || shape.plugin?.properties.has(name)) return [name, value];
    let item = field;
    while (item.type.kind === 'list') item = item.child!;
    const [nested] = item.type.kind === 'nested' ? item.targets.values() : [];
    return [field.key, nested ? byWireName(value, shapeOf(validator, nested), validator) : value];
  });
  return Object.fromEntries(entries);
}
