import { HttpException } from '@nestjs/common';
import type { HttpRequest } from '../options';

/** A field or file as @fastify/multipart delivers it. */
interface Part {
  fieldname: string;
  type: 'field' | 'file';
  value?: unknown;
  filename?: string;
  mimetype?: string;
  toBuffer?(): Promise<Uint8Array>;
}

/** The input of a whole body, with its uploads among its fields, and whether it is a form. */
export async function readBody(
  request: HttpRequest | undefined,
  body: unknown,
): Promise<{ input: unknown; form: boolean }> {
  const type = contentTypeOf(request);
  if (request && isUnread(request))
    throw new HttpException({ detail: 'This route cannot read a body of this content type.' }, 415);
  if (type !== 'multipart/form-data')
    return { input: body === undefined || body === '' ? {} : body, form: isForm(request) };
  const entries =
    typeof request!.parts === 'function' ? await fastifyEntries(request!, body) : multerEntries(request!, body);

  const input = Object.create(null) as Record<string, unknown[]>;
  for (const [name, value] of entries) (input[name] ??= []).push(value);
  const unwrapped = Object.entries(input).map(([name, values]) => [name, values.length === 1 ? values[0] : values]);
  return { input: Object.fromEntries(unwrapped), form: true };
}

/** Express ignores a body that it has no parser for. Read as `{}`, it would pass for an update that changes nothing. */
function isUnread({ headers, readableDidRead, body }: HttpRequest): boolean {
  const hasContent = Number(headers['content-length']) > 0;
  return hasContent && readableDidRead === false && Object.keys(body ?? {}).length === 0;
}

export function isForm(request: HttpRequest | undefined): boolean {
  return ['application/x-www-form-urlencoded', 'multipart/form-data'].includes(contentTypeOf(request));
}

function contentTypeOf(request: HttpRequest | undefined): string {
  return String(request?.headers['content-type'] ?? '')
    .split(';', 1)[0]
    .trim()
    .toLowerCase();
}

function multerEntries({ file, files }: HttpRequest, body: unknown): [string, unknown][] {
  const uploads = [file, ...Object.values(files ?? {}).flat<unknown[]>()].filter(Boolean) as {
    fieldname: string;
  }[];
  return [...Object.entries(body ?? {}), ...uploads.map((upload): [string, unknown] => [upload.fieldname, upload])];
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
    throw new HttpException({ detail: message }, statusCode, { cause: error });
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
