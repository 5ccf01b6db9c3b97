// Adds generated entries to a route's Swagger metadata. Whatever its author has declared stays.
import { metadataOf, type DtoClass } from '../options';
import type { Route } from '../routes';
import { ownMetadata } from '../state';

export const RESPONSES = 'swagger/apiResponse';
const PARAMETERS = 'swagger/apiParameters';
const EXTRA_MODELS = 'swagger/apiExtraModels';

export type Entry = Record<string, unknown>;

/** The author's part of an entry. Another application in this process may have documented the route already. */
export function authoredPart(entry: Entry | undefined): Entry | undefined {
  return entry && ownMetadata.has(entry) ? (ownMetadata.get(entry) as Entry | undefined) : entry;
}

/** An author's entry that describes no content, and only has a description say, gets the generated content. */
function combine(generated: Entry, authored: Entry | undefined, isInferred = false): Entry {
  const { type, schema, content, enum: choices } = authored ?? {};
  // `@ApiBody` says `String` where its author names no type.
  const hasType = type !== undefined && !(type === String && authored!.in === 'body');
  if (authored && !isInferred && (hasType || schema || content || choices)) return authored;
  const combined = { ...generated, ...authored, type: generated.type, isArray: generated.isArray };
  ownMetadata.set(combined, authored);
  return combined;
}

export function addParameters(handler: object, generated: Entry[]): void {
  if (generated.length === 0) return;
  const idOf = (entry: Entry): string =>
    entry.in === 'body' ? 'body' : `${entry.in as string} ${entry.name as string}`;
  const authored = (metadataOf<Entry[]>(PARAMETERS, handler) ?? [])
    .map(authoredPart)
    .filter((entry) => entry !== undefined);
  const entries = new Map(authored.map((entry) => [idOf(entry), entry]));
  for (const entry of generated) entries.set(idOf(entry), combine(entry, entries.get(idOf(entry))));
  Reflect.defineMetadata(PARAMETERS, [...entries.values()], handler);
}

export function addResponses(
  { handler, controller }: Route,
  generated: Record<string, Entry>,
  successStatus: number,
  isSuccessInferred: boolean,
): void {
  if (Object.keys(generated).length === 0) return;
  const entries: Record<string, Entry> = {};
  for (const [status, entry] of Object.entries(metadataOf<Record<string, Entry>>(RESPONSES, handler) ?? {})) {
    const authored = authoredPart(entry);
    if (authored) entries[status] = authored;
  }
  const declared = { ...metadataOf<Record<string, Entry>>(RESPONSES, controller), ...entries };
  // Swagger adds the success by itself only to a route that has no response at all.
  const success: Record<string, Entry> = Object.keys(declared).some((status) => Number(status) < 400)
    ? {}
    : { [successStatus]: { description: '' } };
  for (const [status, entry] of Object.entries({ ...success, ...generated }))
    entries[status] = combine(entry, declared[status], isSuccessInferred && Number(status) === successStatus);
  Reflect.defineMetadata(RESPONSES, entries, handler);
}

export function addModels(handler: object, models: Set<DtoClass>): void {
  if (models.size === 0) return;
  const authored = authoredModelsOn(handler);
  const all = [...new Set([...authored, ...models])];
  ownMetadata.set(all, authored);
  Reflect.defineMetadata(EXTRA_MODELS, all, handler);
}

function authoredModelsOn(target: object): unknown[] {
  const models = metadataOf<unknown[]>(EXTRA_MODELS, target) ?? [];
  return (ownMetadata.get(models) as unknown[] | undefined) ?? models;
}

/** What a route's author, or Swagger's CLI plug-in, has said of its successful answer. */
export function successOf(handler: object): Entry | undefined {
  const responses = Object.entries(metadataOf<Record<string, Entry>>(RESPONSES, handler) ?? {});
  return authoredPart(responses.find(([status]) => Number(status) < 300)?.[1]);
}

/** The `type`s in Swagger's own decorators on a route, a controller or a class. */
export function authoredTypesOn(target: object, skipsSuccess = false): unknown[] {
  const entries = [
    ...Object.values(metadataOf<Record<string, Entry>>(RESPONSES, target) ?? {}),
    ...(metadataOf<Entry[]>(PARAMETERS, target) ?? []),
  ].map(authoredPart);
  const kept = entries.filter((entry) => !skipsSuccess || entry !== successOf(target));
  return [...kept.map((entry) => entry?.type), ...authoredModelsOn(target)];
}
