// The tables that all contenders serve, in a PostgreSQL database that lasts for one run.
import { randomBytes } from 'node:crypto';
import type { Type } from '@nestjs/common';
import type { Store } from 'fieldwise';
import { Pool } from 'pg';

export const PAGE_SIZE = 100;
export const BOOKS = 2000;
export const AUTHORS = 100_000;

/** What an ORM brings: its store, the classes of its view set, and the same routes written by hand. */
export interface Shop {
  store: Store;
  bookModel: object;
  /** A book with its author and reviews. */
  ShownBook: Type<object>;
  /** A book with the key of its author. */
  WrittenBook: Type<object>;
  ByHand: Type;
  close(): Promise<unknown>;
}

const TABLES = `
  CREATE TABLE author (id serial PRIMARY KEY, name varchar(80) NOT NULL);
  CREATE TABLE book (
    id serial PRIMARY KEY, tenant varchar(20) NOT NULL, isbn varchar(20) NOT NULL UNIQUE, title varchar(200) NOT NULL,
    pages integer NOT NULL, author_id integer NOT NULL REFERENCES author
  );
  CREATE TABLE review (
    id serial PRIMARY KEY, stars integer NOT NULL, text varchar(200) NOT NULL, book_id integer NOT NULL REFERENCES book
  );
  INSERT INTO author (name) SELECT 'Author ' || n FROM generate_series(1, ${AUTHORS}) n;
  INSERT INTO book (tenant, isbn, title, pages, author_id)
    SELECT CASE n % 2 WHEN 1 THEN 'ours' ELSE 'theirs' END, 'isbn-' || n, 'Book ' || n, 100 + n % 300, 1 + n / 4
    FROM generate_series(1, ${BOOKS}) n;
  INSERT INTO review (stars, text, book_id)
    SELECT 1 + n % 5, 'Review ' || n, 1 + n / 5 FROM generate_series(0, ${BOOKS * 5 - 1}) n;
  CREATE INDEX ON book (tenant, id);
  CREATE INDEX ON review (book_id);
  ANALYZE`;

/** Removes the books that were added, so that each contender finds the same rows and gives the same new key. */
export async function removeNewBooks(pool: Pool): Promise<void> {
  await pool.query(`DELETE FROM book WHERE id > ${BOOKS}; SELECT setval('book_id_seq', ${BOOKS})`);
}

export async function withDatabase<Result>(
  serverUrl: string,
  work: (url: string, pool: Pool) => Promise<Result>,
): Promise<Result> {
  const server = new Pool({ connectionString: serverUrl });
  const name = `fieldwise_bench_${randomBytes(6).toString('hex')}`;
  await server.query(`CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(serverUrl), { pathname: name }).href;
  const pool = new Pool({ connectionString: url });
  try {
    await pool.query(TABLES);
    return await work(url, pool);
  } finally {
    await pool.end();
    await server.query(`DROP DATABASE ${name}`);
    await server.end();
  }
}
