import { readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';

/** The repository, as seen from bench/dist. */
export const ROOT = join(__dirname, '../..');

/** Read as a file, since not every package exports its package.json. */
export function versionOf(name: string): string {
  const folder = name === 'fieldwise' ? '.' : `node_modules/${name}`;
  return (JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8')) as { version: string }).version;
}

export function describeMachine(): string {
  const cpu = cpus()[0]?.model.trim() ?? 'unknown CPU';
  return `Node.js ${process.versions.node} on ${process.platform} ${process.arch}, ${cpu}, ${availableParallelism()} cores`;
}
