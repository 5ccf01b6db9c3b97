import { Halt } from '../errors/halt';
import { problem } from '../errors/problem';
import { trim, visiblePartOf } from '../fields/formats/text';
import type { Shape } from '../plan/shape';
import { getOrCreate } from '../support/objects';
import { FormNode, splitKey } from './form-node';

function isEmptyCell(value: unknown): boolean {
  return value === null || (typeof value === 'string' && trim(value.replace('\ufeff', '')) === '');
}

/** Whether all cells of a row, or of a group of its columns, are empty. */
export function hasOnlyEmptyCells({ values, entries }: FormNode): boolean {
  return values.every(isEmptyCell) && entries.every(([, value]) => isEmptyCell(value));
}

/** A decoder leaves U+FFFD for bytes of another encoding, which would be stored in place of the real letters. */
export function checkEncoding({ entries }: FormNode, row: number): void {
  const isGarbled = (text: unknown): boolean => typeof text === 'string' && text.includes('\ufffd');
  if (entries.some(([header, value]) => isGarbled(header) || isGarbled(value)))
    throw new Halt(problem('invalid.encoding'), row);
}

const clean = (header: string): string => trim(visiblePartOf(header));
const fold = (header: string): string => clean(header).normalize().toLowerCase();

/** Under a title row, or with another separator, no header names a field. That is one mistake, not one in each cell. */
export function checkHeaders(rows: unknown[], shapes: Shape[], tag: string | undefined): void {
  const fields = shapes.flatMap(({ declared }) => [...declared.values()]);
  // The user's own code may know other headers.
  if (
    shapes.some(({ prepare, plugin }) => prepare ?? plugin) ||
    fields.some((field) => field.transformation.toClass.length > 0)
  )
    return;
  const firstPart = (text: string): string => fold(splitKey(clean(text))[0]);
  const known = new Set([...fields.map(({ key }) => key), ...(tag === undefined ? [] : [tag])].map(firstPart));
  const mayMatch = (row: unknown): boolean =>
    !(row instanceof FormNode) || row.entries.some(([header]) => known.has(firstPart(header)));
  const expected = fields.filter((field) => field.readsInput && field.type.kind !== 'hidden').map(({ key }) => key);
  if (rows.length > 0 && expected.length > 0 && !rows.some(mayMatch))
    throw new Halt(problem('invalid.headers', { field_names: [...new Set(expected)].slice(0, 5) }));
}

/** Finds the wire names that a sheet's headers mean, whatever their case and padding. */
export class Headers {
  /** `null` where two wire names differ only in case, so that neither can be meant. */
  private readonly names = new Map<string, string | null>();
  private readonly meanings = new Map<string, string>();

  constructor(private readonly keys: ReadonlySet<string>) {
    for (const key of keys) this.names.set(fold(key), this.names.has(fold(key)) ? null : key);
  }

  /** The row with its cells under wire names. */
  applyTo(row: FormNode): FormNode {
    const renamed = row.part();
    const filled = new Map<string, [header: string, value: unknown]>();
    const empty = new Map<string, unknown>();
    for (const [header, value] of row.entries) {
      const key = getOrCreate(this.meanings, header, () => this.meaningOf(header));
      if (isEmptyCell(value)) {
        // A spreadsheet may add columns that have neither a header nor values.
        if (key !== '') empty.set(key, value);
        continue;
      }
      const [firstHeader, firstValue] = getOrCreate(filled, key, () => [header, value]);
      if (firstHeader === header || key === '') renamed.add(key, value);
      else if (firstValue !== value) throw new Halt(problem('invalid.columns', { field_name: key }));
    }
    for (const [key, value] of empty) if (!filled.has(key)) renamed.add(key, value);
    return renamed;
  }

  private meaningOf(header: string): string {
    const nameFor = (text: string): string | null | undefined =>
      [text, clean(text)].find((spelling) => this.keys.has(spelling)) ?? this.names.get(fold(text));
    const [first, deeper] = splitKey(clean(header));
    const holder = deeper === undefined ? undefined : nameFor(first);
    // An unknown column keeps its header, under which it may be reported.
    return nameFor(header) ?? (holder ? `[${holder}].${deeper}` : clean(header) && header);
  }
}
