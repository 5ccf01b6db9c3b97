// A process with one ORM: its view set, its routes by hand and those in plain SQL. The arguments are the ORM and a URL.
import 'reflect-metadata';
import { Controller, Module, type INestApplication, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FieldwiseModule, ModelViewSet, pageNumberPagination } from 'fieldwise/nest';
import { Client, Pool } from 'pg';
import { serve } from '../support/child';
import { bytesOfBulk, timesOfBulk } from './bulk';
import { plainSqlRoutes } from './plain-sql';
import type { Origins } from './requests';
import { PAGE_SIZE, type Shop } from './shop';

const [orm, url] = process.argv.slice(2);
const pool = new Pool({ connectionString: url });
let shop: Shop;
const apps: INestApplication[] = [];
let statements: string[] = [];

// All three ORMs send their statements through this method, BEGIN and COMMIT too.
const client = Client.prototype as unknown as {
  query: (statement: string | { text: string }, ...rest: unknown[]) => unknown;
};
const { query } = client;
client.query = function (statement, ...rest): unknown {
  statements.push(typeof statement === 'string' ? statement : statement.text);
  return query.call(this, statement, ...rest);
};

async function listen(metadata: ModuleMetadata): Promise<string> {
  @Module(metadata)
  class Bookshop {}
  const app = await NestFactory.create(Bookshop, { logger: ['error', 'warn'], forceCloseConnections: true });
  apps.push(app);
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

serve({
  async start(): Promise<Origins> {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the other ORMs stay out of this process
    shop = await (require(`./${orm}`) as { openShop(url: string): Shop | Promise<Shop> }).openShop(url);
    const { store, bookModel, ShownBook, WrittenBook, ByHand } = shop;

    @Controller('view-set')
    class Books extends ModelViewSet({
      dto: { list: ShownBook, retrieve: ShownBook, default: WrittenBook },
      pagination: pageNumberPagination({ pageSize: PAGE_SIZE }),
    }) {}
    const fieldwise = FieldwiseModule.forRoot({
      store,
      context: (request) => ({ tenant: request.headers.tenant }),
      scopes: [[bookModel, (info) => ({ tenant: info.context.tenant })]],
    });
    const ours = await listen({ imports: [fieldwise], controllers: [Books] });
    // In an application of their own, where the module adds nothing to them.
    const others = await listen({ controllers: [ByHand, plainSqlRoutes(pool)] });
    return { 'view-set': ours, 'by-hand': others, 'plain-sql': others };
  },
  /** The statements since the last call. */
  statements() {
    const sent = statements;
    statements = [];
    return sent;
  },
  processorNanoseconds() {
    const { user, system } = process.cpuUsage();
    return (user + system) * 1000;
  },
  timesOfBulk: (rows: number) => timesOfBulk(shop, pool, rows),
  bytesOfBulk: (rows: number) => bytesOfBulk(shop, rows),
  async close() {
    for (const app of apps) await app.close();
    await shop.close();
    await pool.end();
  },
});
