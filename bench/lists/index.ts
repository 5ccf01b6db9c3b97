// Times filtered cursor pages of a view set over HTTP, in a table of 100,000 rows and in one of 1,000,000.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Controller, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { cursorPagination, FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, Index, PrimaryColumn } from 'typeorm';
import { digits as rounded, section, time, verdict } from '../support/format';
import { median } from '../support/median';

type Database = 'sqljs' | 'postgres' | 'mariadb';

interface Table {
  name: string;
  digits: number;
  entity: Type;
  controller: Type;
}

interface Page {
  next: string;
  results: { shop: number }[];
}

const PAGE_SIZE = 50;
const MOST_GROWTH = 2;
const WARM_UP_ROUNDS = 20;
const ROUNDS = 101;
/** The filter keeps one row in ten. */
const SHOP = 3;

function tableOf(digits: number): Table {
  const name = `fieldwise_bench_orders_${digits}`;

  @Entity(name)
  @Index(['shop', 'id'])
  @Index(['shop', 'total', 'id'])
  class Order {
    @PrimaryColumn('int') id!: number;
    @Column('int') shop!: number;
    @Column('int') total!: number;
    /** In no index, as most of a real row is. */
    @Column('varchar', { length: 20, default: 'open' }) status!: string;
  }

  @Controller(name)
  class Orders extends ModelViewSet({
    dto: ModelSerializer(Order, { fields: '__all__' }),
    actions: ['list'],
    filterFields: { shop: ['exact'], id: ['gte'], total: ['lte'] },
    orderingFields: ['total'],
    pagination: cursorPagination({ pageSize: PAGE_SIZE }),
  }) {}
  return { name, digits, entity: Order, controller: Orders };
}

/** Counts to 10 ** digits by joining the ten digits with themselves, which all three databases can do. */
async function fill(dataSource: DataSource, { name, digits }: Table): Promise<void> {
  const tenDigits = Array.from({ length: 10 }, (_, digit) => `SELECT ${digit} AS n`).join(' UNION ALL ');
  const places = Array.from({ length: digits }, (_, place) => place);
  const id = places.map((place) => `d${place}.n * ${10 ** place}`).join(' + ');
  const from = places.map((place) => `(${tenDigits}) d${place}`).join(', ');
  await dataSource.query(
    `INSERT INTO ${name} (id, shop, total) SELECT ${id}, d0.n, ((${id}) * 919) % 99991 FROM ${from} ORDER BY 1`,
  );
  await dataSource.query(`ANALYZE ${dataSource.options.type === 'mariadb' ? 'TABLE ' : ''}${name}`);
}

async function get(url: string): Promise<Page> {
  const page = (await (await fetch(url)).json()) as Page;
  assert.equal(page.results.filter(({ shop }) => shop === SHOP).length, PAGE_SIZE);
  return page;
}

/** A second filter leads to the middle of the table. Its cursor holds without it. */
async function linksInto(origin: string, { name, digits }: Table): Promise<Record<string, string>> {
  const first = `${origin}/${name}?shop=${SHOP}`;
  const past = async (start: string, jump: string): Promise<string> =>
    (await get(`${start}&${jump}`)).next.replace(`&${jump}`, '');
  return {
    first,
    'first, by another column': `${first}&ordering=-total`,
    'middle, by key': await past(first, `id__gte=${10 ** digits / 2}`),
    'middle, by another column': await past(`${first}&ordering=-total`, 'total__lte=50000'),
  };
}

/** The addresses take turns, so that a busy machine slows all alike. */
async function mediansOf(urls: string[]): Promise<number[]> {
  const times = urls.map((): number[] => []);
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [index, url] of urls.entries()) {
      const start = performance.now();
      await get(url);
      if (round >= 0) times[index].push(performance.now() - start);
    }
  }
  return times.map(median);
}

async function measure(database: Database, url: string | undefined): Promise<string[][]> {
  const tables = [tableOf(5), tableOf(6)];
  const options = { type: database, url, entities: tables.map(({ entity }) => entity), synchronize: true };
  const dataSource = await new DataSource(options).initialize();

  @Module({
    imports: [FieldwiseModule.forRoot({ store: typeormStore(dataSource) })],
    controllers: tables.map(({ controller }) => controller),
  })
  class Shop {}
  const app = await NestFactory.create(Shop, { logger: ['error'], forceCloseConnections: true });
  try {
    for (const table of tables) await fill(dataSource, table);
    await app.listen(0, '127.0.0.1');
    const origin = await app.getUrl();
    const [inSmall, inLarge] = await Promise.all(tables.map((table) => linksInto(origin, table)));
    const rows: string[][] = [];
    for (const page of Object.keys(inSmall)) {
      const [small, large] = await mediansOf([inSmall[page], inLarge[page]]);
      const growth = large / small;
      rows.push([database, page, time(small * 1e6), time(large * 1e6), rounded(growth), verdict(growth, MOST_GROWTH)]);
    }
    return rows;
  } finally {
    await app.close();
    for (const { name } of tables) await dataSource.query(`DROP TABLE ${name}`);
    await dataSource.destroy();
  }
}

/** Measures on SQLite, and on each server whose URL is set. Gives Markdown. */
export async function measureLists(): Promise<string> {
  const { FIELDWISE_POSTGRES_URL: postgres, FIELDWISE_MYSQL_URL: mariadb } = process.env;
  const rows = [
    ...(await measure('sqljs', undefined)),
    ...(postgres ? await measure('postgres', postgres) : []),
    ...(mariadb ? await measure('mariadb', mariadb) : []),
  ];
  const head = ['Database', 'Page', '100,000 rows', '1,000,000 rows', 'Ratio', `At most ${MOST_GROWTH}`];
  const note = `A page of ${PAGE_SIZE} rows over HTTP, filtered and ordered by indexed columns.`;
  return section('Cursor pages', head, rows, note).join('\n\n');
}
