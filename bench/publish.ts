import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './environment';

const DOCS = join(ROOT, 'docs');

export function publishChart(svg: string): void {
  writeFileSync(join(DOCS, 'performance.svg'), svg);
}

/** Writes tables between a pair of markers on the performance page. */
export function publishTables(marker: 'bench' | 'database', markdown: string): void {
  const [opening, closing] = [`<!-- ${marker}:start -->`, `<!-- ${marker}:end -->`];
  const path = join(DOCS, 'performance.md');
  const page = readFileSync(path, 'utf8');
  const start = page.indexOf(opening);
  const end = page.indexOf(closing, start);
  if (start < 0 || end < 0)
    throw new Error(`Put ${opening} and ${closing} in docs/performance.md, where the tables belong.`);
  writeFileSync(path, `${page.slice(0, start)}${opening}\n\n${markdown}\n\n${page.slice(end)}`);
}
