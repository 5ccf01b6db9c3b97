import type { JsonSchema } from '../core/contracts/field';
import { problem } from '../core/errors/problem';
import { getOwn, isRecord } from '../core/support/objects';
import type { ActionInfo, ViewSetEnvelope, ViewSetSettings } from './options';
import type { Body, Refuser } from './request';

/** What taking a body out of its envelope needs to know of a request. */
interface Receiver extends Refuser {
  readonly route: ActionInfo;
  readonly rejectsUnknown: boolean;
}

/** The keys of a list's answer: that of its rows, unless it is a plain list, and the schema of each other key. */
export function listKeysOf({ envelope = {}, pagination }: ViewSetSettings): {
  rows: string | undefined;
  others: Record<string, JsonSchema>;
} {
  const beside = pagination ? pagination.envelope : {};
  const counted = envelope.count === undefined ? beside : { count: { type: 'integer' }, ...beside };
  return { rows: rowsKeyOf(envelope, Boolean(pagination)), others: withCountRenamed(envelope, counted) };
}

export function envelopeMistake({ envelope, pagination }: ViewSetSettings): string | undefined {
  if (!envelope) return undefined;
  const beside = Object.keys((pagination && pagination.envelope) || {});
  const keys = [envelope.many ?? 'results', ...(envelope.count ? [envelope.count] : [])];
  const others = beside.filter((key) => key !== 'count' || envelope.count === undefined);
  const repeated = keys.find((key, index) => keys.indexOf(key) < index || others.includes(key));
  return repeated && `the envelope's key "${repeated}" has two meanings in a list. Choose another.`;
}

/** The answer for one object, or for those of a bulk request. */
export function wrap({ one, many }: ViewSetEnvelope, output: object): object {
  const key = Array.isArray(output) ? many : one;
  return key === undefined ? output : { [key]: output };
}

/** The answer of a list. `beside` is what its paginator has to say, if it has one. */
export function wrapPage(envelope: ViewSetEnvelope, rows: object, beside: Record<string, unknown> | undefined): object {
  const key = rowsKeyOf(envelope, beside !== undefined);
  if (key === undefined) return rows;
  const others = beside ?? (envelope.count === undefined ? {} : { count: (rows as unknown[]).length });
  return { ...withCountRenamed(envelope, others), [key]: rows };
}

function rowsKeyOf({ many, count }: ViewSetEnvelope, hasPages: boolean): string | undefined {
  return many ?? (hasPages || count !== undefined ? 'results' : undefined);
}

function withCountRenamed<Value>({ count }: ViewSetEnvelope, others: Record<string, Value>): Record<string, Value> {
  if (count === undefined) return others;
  return Object.fromEntries(Object.entries(others).map(([key, value]) => [key === 'count' ? count : key, value]));
}

/** The key that this body must stand under, if any. A create that takes lists too tells them by their key. */
function keyOfBody({ action, isBulk, options }: ActionInfo, input: unknown): string | undefined {
  const { one, many } = options.envelope ?? {};
  if (isBulk) return many;
  if (action !== 'create' || !options.bulk.includes('create')) return one;
  if (Array.isArray(input)) return many;
  if (many === undefined || !isRecord(input) || !Object.hasOwn(input, many)) return one;
  return one === undefined && !Array.isArray(input[many]) ? undefined : many;
}

/** What `info.input` is: the part of a body within its envelope, or the whole of one that has none. */
export function inputWithin({ route }: Receiver, input: unknown): unknown {
  const key = route.options.envelope && keyOfBody(route, input);
  return (key !== undefined && isRecord(input) ? getOwn(input, key) : undefined) ?? input;
}

/** Takes a body out of its envelope. One that lacks it is refused, since it would pass for an update of nothing. */
export function openBody(receiver: Receiver, body: Body): Body {
  const { input, form } = body;
  const key = receiver.route.options.envelope && keyOfBody(receiver.route, input);
  if (key === undefined) return body;
  if (form && isRecord(input)) return { form, input: openForm(key, input) };

  const given = isRecord(input) ? input : {};
  const { one, many } = receiver.route.options.envelope!;
  const content = getOwn(given, key);
  // Beside one envelope, the other would be dropped without a word.
  const strays = Object.keys(given).filter(
    (name) => name !== key && (receiver.rejectsUnknown || (content !== undefined && [one, many].includes(name))),
  );
  receiver.refuseFor([
    ...(content === undefined ? [receiver.issueAt([key], problem('required'))] : []),
    ...strays.map((name) => receiver.issueAt([name], problem('unknown'))),
  ]);
  if (key !== one && !Array.isArray(content)) receiver.refuseFor([receiver.issueAt([key], problem('not_a_list'))]);
  return { form, input: content };
}

/** In a form the envelope is optional, since an upload's field seldom has it: `article[title]` is `title`. */
function openForm(key: string, form: Record<string, unknown>): unknown {
  if (Array.isArray(form[key]) && form[key].every(isRecord)) return form[key];
  const entries = Object.entries(form).flatMap(([name, value]): [string, unknown][] => {
    if (name === key && isRecord(value) && !isUpload(value)) return Object.entries(value);
    if (name.startsWith(`${key}.`)) return [[name.slice(key.length + 1), value]];
    if (!name.startsWith(`${key}[`)) return [[name, value]];
    // The index of a row keeps its brackets.
    return [[name.slice(key.length).replace(/^\[(?!\d*\])([^\]]*)\]/, '$1'), value]];
  });
  return Object.fromEntries(entries);
}

/** A `File`, or what Multer makes of one. */
function isUpload(value: Record<string, unknown>): boolean {
  return typeof value.arrayBuffer === 'function' || typeof value.size === 'number';
}
