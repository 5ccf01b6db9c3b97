import { getOrCreate } from '../../internal';
import type { HttpRequest } from '../options';
import { httpException } from '../request';

const MULTIPART = 'multipart/form-data';

/** A field or file as @fastify/multipart delivers it. */
interface Part {
  fieldname: string;
  type: 'field' | 'file';
  value?: unknown;
  filename?: string;
  mimetype?: string;
  toBuffer?(): Promise<Uint8Array>;
}

export interface Input {
  input: unknown;
  form: boolean;
}

/** The stream can be read once, and several parameters may want it. */
const streamedEntries = new WeakMap<HttpRequest, Promise<[string, unknown][]>>();

/** The input of a whole body, with its uploads among its fields, and whether it is a form. */
export function readBody(
  request: HttpRequest | undefined,
  body: unknown,
  takesUpload: (name: string) => boolean = () => true,
): Input | Promise<Input> {
  const type = contentTypeOf(request);
  if (request && isUnread(request))
    throw httpException(415, { detail: 'This route cannot read a body of this content type.' });
  if (type !== MULTIPART)
    return { input: body === undefined || body === '' ? {} : body, form: type === 'application/x-www-form-urlencoded' };
  if (typeof request!.parts !== 'function')
    return formOf([...Object.entries(body ?? {}), ...multerUploads(request!).filter(([name]) => takesUpload(name))]);
  const read = (): Promise<[string, unknown][]> => fastifyEntries(request!, body);
  if (body !== undefined && body !== null) return read().then(formOf);
  return getOrCreate(streamedEntries, request!, read).then((entries) =>
    formOf(entries.filter(([name, value]) => typeof value === 'string' || takesUpload(name))),
  );
}

function formOf(entries: [string, unknown][]): Input {
  const input = Object.create(null) as Record<string, unknown[]>;
  for (const [name, value] of entries) (input[name] ??= []).push(value);
  const unwrapped = Object.entries(input).map(([name, values]) => [name, values.length === 1 ? values[0] : values]);
  return { input: Object.fromEntries(unwrapped), form: true };
}

/** Express ignores a body that it has no parser for. Read as `{}`, it would pass for an update that changes nothing. */
function isUnread({ headers, readableDidRead, body }: HttpRequest): boolean {
  if (readableDidRead !== false) return false;
  const isChunked = headers['transfer-encoding'] !== undefined && headers['content-type'] !== undefined;
  return (isChunked || Number(headers['content-length']) > 0) && Object.keys(body ?? {}).length === 0;
}

export function isMultipart(request: HttpRequest): boolean {
  return contentTypeOf(request) === MULTIPART;
}

function contentTypeOf(request: HttpRequest | undefined): string {
  const header = String(request?.headers['content-type'] ?? '');
  return header === 'application/json' ? header : header.split(';', 1)[0].trim().toLowerCase();
}

function multerUploads({ file, files }: HttpRequest): [string, unknown][] {
  const uploads = [file, ...Object.values(files ?? {}).flat<unknown[]>()].filter(Boolean) as {
    fieldname: string;
  }[];
  return uploads.map((upload) => [upload.fieldname, upload]);
}

/** Reads the parts from the stream, or from the body where `attachFieldsToBody` has put them. */
async function fastifyEntries(request: HttpRequest, body: unknown): Promise<[string, unknown][]> {
  const entries: [string, unknown][] = [];
  try {
    if (body === undefined || body === null) {
      for await (const part of (request.parts as () => AsyncIterable<Part>)())
        entries.push([part.fieldname, await valueOf(part)]);
    }
    for (const [fieldname, attached] of Object.entries(body ?? {})) {
      for (const item of [attached as unknown].flat())
        entries.push([fieldname, await valueOf(asPart(fieldname, item))]);
    }
  } catch (error) {
    // The plugin gives a status to an exceeded limit, but none to a body that it cannot read.
    const { statusCode = 400, message } = error as { statusCode?: number; message: string };
    throw httpException(statusCode, { detail: message }, error);
  }
  return entries;
}

function asPart(fieldname: string, item: unknown): Part {
  if (ArrayBuffer.isView(item))
    return { fieldname, type: 'file', filename: fieldname, toBuffer: () => Promise.resolve(item as Uint8Array) };
  const part = item as (Part & { fields?: Record<string, unknown> }) | null;
  // A real part refers to itself through `fields`, which no JSON value can.
  return [part?.fields?.[fieldname]].flat().includes(part) ? part! : { fieldname, type: 'field', value: item };
}

async function valueOf(part: Part): Promise<unknown> {
  if (part.type === 'file')
    return new File([await part.toBuffer!()], part.filename ?? '', {
      type: part.mimetype,
    });
  // The plugin parses a part that is marked as JSON. As an object it could pose as a file on disk.
  return typeof part.value === 'string' ? part.value : JSON.stringify(part.value);
}
