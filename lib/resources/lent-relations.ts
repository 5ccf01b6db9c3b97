import type { ModelInfo } from '../core/contracts/store';
import { getPath, isRecord } from '../core/support/objects';

/** A property of a row, or of an object embedded in it, as it was before anything was loaded. */
interface Slot {
  holder: object;
  name: string;
  before: PropertyDescriptor | undefined;
}

/**
 * Runs `work` after `load`, and then gives the rows back as they were. Loaded relations lack what the caller may not see,
 * and an ORM that saved such a row would unlink the rest.
 */
export async function lendRelations<Result>(
  { relations }: ModelInfo,
  rows: object[],
  load: () => Promise<void>,
  work: () => Promise<Result>,
): Promise<Result> {
  const slots = rows.flatMap((row) => Object.keys(relations).flatMap((path) => slotsOf(row, path)));
  try {
    await load();
    return await work();
  } finally {
    for (const { holder, name, before } of slots) {
      if (before) Reflect.defineProperty(holder, name, before);
      else Reflect.deleteProperty(holder, name);
    }
  }
}

function slotsOf(row: object, path: string): Slot[] {
  const dot = path.lastIndexOf('.');
  const [holder, own] = dot < 0 ? [row, path] : [getPath(row, path.slice(0, dot)), path.slice(dot + 1)];
  if (!isRecord(holder)) return [];
  // TypeORM keeps the state of a lazy relation under the last three names.
  const names = [own, `__${own}__`, `__has_${own}__`, `__promise_${own}__`];
  return names.map((name) => ({ holder, name, before: Object.getOwnPropertyDescriptor(holder, name) }));
}
