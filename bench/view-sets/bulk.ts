// One validation of many new books, beside its two questions as plain queries.
import assert from 'node:assert/strict';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { Validator } from 'fieldwise';
import type { Pool } from 'pg';
import type { Shop } from './shop';

export interface BulkCost {
  nanoseconds: number;
  plainNanoseconds: number;
  /** How far the heap grew at most. */
  bytes: number;
}

export async function costOfBulk({ store, WrittenBook }: Shop, pool: Pool, rows: number): Promise<BulkCost> {
  const input = Array.from({ length: rows }, (_, at) => ({
    isbn: `new-${at}`,
    title: 'New',
    pages: 1,
    author: at + 1,
  }));
  const validator = new Validator({ store });

  gc!();
  const plainStart = performance.now();
  const taken = await pool.query('SELECT id, isbn FROM book WHERE isbn = ANY($1)', [input.map(({ isbn }) => isbn)]);
  const authors = await pool.query('SELECT * FROM author WHERE id = ANY($1)', [input.map(({ author }) => author)]);
  const plainNanoseconds = (performance.now() - plainStart) * 1e6;
  assert.deepEqual([taken.rowCount, authors.rowCount], [0, rows]);

  gc!();
  const heapBefore = getHeapStatistics().used_heap_size;
  const collections = new GCProfiler();
  collections.start();
  const start = performance.now();
  const data = await validator.validateOrThrow(WrittenBook, input, { many: true });
  const nanoseconds = (performance.now() - start) * 1e6;
  const heaps = collections.stop().statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
  assert.equal(data.length, rows);
  return { nanoseconds, plainNanoseconds, bytes: Math.max(getHeapStatistics().used_heap_size, ...heaps) - heapBefore };
}
