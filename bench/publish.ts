import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './environment';

const DOCS = join(ROOT, 'docs');
const START = '<!-- bench:start -->';
const END = '<!-- bench:end -->';

/** Writes the chart, and the tables between the markers of the performance page. */
export function publish(svg: string, markdown: string): void {
  mkdirSync(DOCS, { recursive: true });
  writeFileSync(join(DOCS, 'performance.svg'), svg);

  const path = join(DOCS, 'performance.md');
  if (!existsSync(path)) return;
  const page = readFileSync(path, 'utf8');
  const start = page.indexOf(START);
  const end = page.indexOf(END, start);
  if (start < 0 || end < 0) throw new Error(`Put ${START} and ${END} in docs/performance.md, where the tables belong.`);
  writeFileSync(path, `${page.slice(0, start)}${START}\n\n${markdown}\n\n${page.slice(end)}`);
}
