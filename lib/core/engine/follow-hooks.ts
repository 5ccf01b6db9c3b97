import { getAttribute, getOrCreate, isRecord, type Row } from '../support/objects';
import type { Frame } from './frame';

/** Marks a row that updates a stored one, until validation ends. A copy made by `{ ...row }` keeps it, and so leads to its original. */
const ORIGINAL = Symbol('fieldwise.original');

type Marked = Row & { [ORIGINAL]?: Row };

export function markOriginal(data: Marked): void {
  data[ORIGINAL] = data;
}

/**
 * Points each frame at what the hooks of its ancestors left of it, and gives the frames of the objects that they dropped.
 * An object that they moved is found by identity, and a copy by its mark. Only where no stored row depends on the
 * answer is a replacement told by its place.
 */
export function followHooks(frames: Frame[]): Set<Frame> {
  const originals = new Set<unknown>(frames.map(({ data }) => data));
  const finals = new Map<Frame, unknown>();
  const lists = new Map<unknown[], Map<unknown, unknown>>();
  const members = new Map<object, Set<unknown>>();

  function find({ parent, key, data }: Frame): unknown {
    if (parent === undefined) return data;
    const holder = finalOf(parent);
    if (typeof holder !== 'object' || holder === null) return undefined;
    // The class-validator plug-in also validates objects inside a `Map` or a `Set`.
    if (holder instanceof Map || holder instanceof Set)
      return getOrCreate(members, holder, () => new Set<unknown>(holder.values())).has(data) ? data : undefined;
    const current = getAttribute(
      holder,
      parent.shape ? parent.fieldAt(key)!.property : String(parent.notes?.convertedKeys?.get(key) ?? key),
    );
    if (!Array.isArray(holder)) return current;
    if (current === data && !(ORIGINAL in data)) return data;
    const kept = getOrCreate(lists, holder, () => byOriginal(holder)).get(data);
    const isClaimed = originals.has(current) || (isRecord(current) && ORIGINAL in current);
    return kept ?? (ORIGINAL in data || isClaimed ? undefined : current);
  }
  const finalOf = (frame: Frame): unknown => getOrCreate(finals, frame, () => find(frame));

  const found = frames.map(finalOf);
  for (const row of [...lists.keys()].flat().filter(isRecord)) Reflect.deleteProperty(row, ORIGINAL);
  const dropped = new Set<Frame>();
  frames.forEach((frame, index) => {
    const data = found[index];
    if (isRecord(data)) frame.data = data;
    else dropped.add(frame);
  });
  return dropped;
}

function byOriginal(rows: unknown[]): Map<unknown, unknown> {
  const copies = rows.filter(isRecord).map((row: Marked) => [row[ORIGINAL], row] as const);
  // Later entries win: an original over its copies, and the first copy over the others.
  return new Map<unknown, unknown>([...copies.reverse(), ...rows.map((row) => [row, row] as const)]);
}
