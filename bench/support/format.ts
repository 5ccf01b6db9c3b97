export const digits = (value: number): string =>
  value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

export function time(nanoseconds: number): string {
  if (nanoseconds < 999.5) return `${digits(nanoseconds)} ns`;
  return nanoseconds < 999_500 ? `${digits(nanoseconds / 1e3)} µs` : `${digits(nanoseconds / 1e6)} ms`;
}

/** Padded as Prettier pads it, so that a written page stays formatted. */
export function table(head: string[], rows: string[][]): string {
  const widths = head.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

/** A heading, a note and a table; or nothing, if a narrowed run has left the table empty. */
export function section(title: string, head: string[], rows: string[][], note?: string): string[] {
  return rows.length === 0 ? [] : [`### ${title}`, ...(note ? [note] : []), table(head, rows)];
}

/** Says whether a figure is within its limit. */
export function verdict(measured: number, limit: number): string {
  return measured <= limit ? 'met' : `**missed** by ${Math.ceil((measured / limit - 1) * 100)}%`;
}
