// An object has one place for a relation, but two fields over it may have different scopes. The object holds all the rows
// that any of them shows, and a field that shows fewer finds its own here.
import type { FieldType } from '../contracts/field';

interface Narrowed {
  readonly whole: unknown;
  readonly byField: ReadonlyMap<FieldType, unknown>;
}

const notes = new WeakMap<object, Map<string, Narrowed>>();

/** A list carries its own note, which then survives a shallow copy of its holder. */
function carrierOf(holder: object, whole: unknown): object {
  return Array.isArray(whole) ? whole : holder;
}

export function noteNarrowed(holder: object, name: string, narrowed: Narrowed): void {
  const carrier = carrierOf(holder, narrowed.whole);
  notes.set(carrier, new Map(notes.get(carrier)).set(name, narrowed));
}

/** What a field shows of the value that `holder` has under `name`. */
export function narrowedFor(type: FieldType, holder: object, name: string, whole: unknown): unknown {
  const note = notes.get(carrierOf(holder, whole))?.get(name);
  return note !== undefined && note.whole === whole && note.byField.has(type) ? note.byField.get(type) : whole;
}
