// The least that the routes can cost: no ORM, no validation, and the checks left to the database.
import { Body, Controller, Get, Headers, Param, Patch, Post, type Type } from '@nestjs/common';
import type { Pool } from 'pg';
import { found } from './by-hand';
import { PAGE_SIZE } from './shop';

const SHOWN = `
  SELECT b.id, b.isbn, b.title, b.pages, json_build_object('id', a.id, 'name', a.name) AS author,
    (SELECT json_agg(json_build_object('id', r.id, 'stars', r.stars, 'text', r.text) ORDER BY r.id)
     FROM review r WHERE r.book_id = b.id) AS reviews
  FROM book b JOIN author a ON a.id = b.author_id WHERE b.tenant = $1`;
const WRITTEN = 'RETURNING id, isbn, title, pages, author_id AS author';

export function plainSqlRoutes(pool: Pool): Type {
  const rowsOf = async (text: string, ...values: unknown[]): Promise<object[]> =>
    (await pool.query<object>(text, values)).rows;

  @Controller('plain-sql')
  class PlainSql {
    @Get()
    async list(@Headers('tenant') tenant: string): Promise<object> {
      const [total] = await rowsOf('SELECT count(*)::int AS count FROM book WHERE tenant = $1', tenant);
      return { ...total, results: await rowsOf(`${SHOWN} ORDER BY b.id LIMIT ${PAGE_SIZE}`, tenant) };
    }

    @Get(':id')
    async retrieve(@Headers('tenant') tenant: string, @Param('id') id: string): Promise<object> {
      return found((await rowsOf(`${SHOWN} AND b.id = $2`, tenant, id))[0]);
    }

    @Patch(':id')
    async update(
      @Headers('tenant') tenant: string,
      @Param('id') id: string,
      @Body('title') title: string,
    ): Promise<object> {
      const text = `UPDATE book SET title = $3 WHERE tenant = $1 AND id = $2 ${WRITTEN}`;
      return found((await rowsOf(text, tenant, id, title))[0]);
    }

    @Post()
    async create(@Headers('tenant') tenant: string, @Body() body: Record<string, unknown>): Promise<object> {
      const text = `INSERT INTO book (tenant, isbn, title, pages, author_id) VALUES ($1, $2, $3, $4, $5) ${WRITTEN}`;
      return (await rowsOf(text, tenant, body.isbn, body.title, body.pages, body.author))[0];
    }
  }
  return PlainSql;
}
