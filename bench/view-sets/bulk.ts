// One validation of many new books, beside its two questions as plain queries.
import assert from 'node:assert/strict';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { Validator } from 'fieldwise';
import type { Pool } from 'pg';
import type { Shop } from './shop';

export interface BulkTimes {
  nanoseconds: number;
  plainNanoseconds: number;
}

function newBooks(count: number): { isbn: string; author: number }[] {
  return Array.from({ length: count }, (_, at) => ({ isbn: `new-${at}`, title: 'New', pages: 1, author: at + 1 }));
}

async function validateAll({ store, WrittenBook }: Shop, input: object[]): Promise<void> {
  const data = await new Validator({ store }).validateOrThrow(WrittenBook, input, { many: true });
  assert.equal(data.length, input.length);
}

export async function timesOfBulk(shop: Shop, pool: Pool, rows: number): Promise<BulkTimes> {
  const input = newBooks(rows);
  const plainStart = performance.now();
  const taken = await pool.query('SELECT id, isbn FROM book WHERE isbn = ANY($1)', [input.map(({ isbn }) => isbn)]);
  const authors = await pool.query('SELECT * FROM author WHERE id = ANY($1)', [input.map(({ author }) => author)]);
  assert.deepEqual([taken.rowCount, authors.rowCount], [0, rows]);

  const start = performance.now();
  await validateAll(shop, input);
  return { nanoseconds: (performance.now() - start) * 1e6, plainNanoseconds: (start - plainStart) * 1e6 };
}

/** How far the heap grows at most. This is not timed, since a forced collection throws optimized code away. */
export async function bytesOfBulk(shop: Shop, rows: number): Promise<number> {
  const input = newBooks(rows);
  gc!();
  const heapBefore = getHeapStatistics().used_heap_size;
  const collections = new GCProfiler();
  collections.start();
  await validateAll(shop, input);
  const heaps = collections.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
  return Math.max(getHeapStatistics().used_heap_size, ...heaps) - heapBefore;
}
