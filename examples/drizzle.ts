// A small shop on Drizzle and an embedded PostgreSQL: checks, a nested write, an update and a lost race.
import { PGlite } from '@electric-sql/pglite';
import { relations, sql } from 'drizzle-orm';
import { integer, numeric, pgTable, serial, uniqueIndex, varchar } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { configure, NestedField, save, serialize, validate, validateOrThrow, ValidationError } from 'fieldwise';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';

const customers = pgTable(
  'customers',
  { id: serial().primaryKey(), login: varchar({ length: 30 }).notNull() },
  (table) => [uniqueIndex('customers_login').on(sql`lower(${table.login})`)],
);
const orders = pgTable('orders', {
  id: serial().primaryKey(),
  customerId: integer()
    .notNull()
    .references(() => customers.id),
});
const lines = pgTable('lines', {
  id: serial().primaryKey(),
  orderId: integer()
    .notNull()
    .references(() => orders.id),
  product: varchar({ length: 20 }).notNull(),
  price: numeric({ precision: 8, scale: 2 }).notNull(),
});
const schema = {
  customers,
  orders,
  lines,
  orderRelations: relations(orders, ({ many, one }) => ({
    customer: one(customers, { fields: [orders.customerId], references: [customers.id] }),
    lines: many(lines),
  })),
  lineRelations: relations(lines, ({ one }) => ({
    order: one(orders, { fields: [lines.orderId], references: [orders.id] }),
  })),
};

// An application has drizzle-kit make these.
const TABLES = `
  CREATE TABLE customers (id serial PRIMARY KEY, login varchar(30) NOT NULL);
  CREATE UNIQUE INDEX customers_login ON customers (lower(login));
  CREATE TABLE orders (id serial PRIMARY KEY, customer_id integer NOT NULL REFERENCES customers);
  CREATE TABLE lines (
    id serial PRIMARY KEY, order_id integer NOT NULL REFERENCES orders,
    product varchar(20) NOT NULL, price numeric(8, 2) NOT NULL
  )`;

class CustomerDto extends ModelSerializer(customers, { fields: '__all__' }) {}
class LineDto extends ModelSerializer(lines, { exclude: ['orderId'] }) {}
class OrderDto extends ModelSerializer(orders, { schema, fields: ['id', 'customer'], depth: 1 }) {
  @NestedField(() => LineDto, { many: true, orphans: 'delete' }) lines!: LineDto[];
}

function show(title: string, value: unknown): void {
  console.log(`${title}\n  ${JSON.stringify(value)}`);
}

async function main(): Promise<void> {
  const client = new PGlite();
  await client.exec(TABLES);
  configure({ store: drizzleStore(drizzle({ client, casing: 'snake_case' }), schema) });

  await save(await validateOrThrow(CustomerDto, { login: 'Ann' }));
  show('A login that the index on lower() holds', (await validate(CustomerDto, { login: 'ANN' })).errors);

  const bad = { customer: 7, lines: [{ product: 'Tea', price: '4.505' }] };
  show('An order with two faults', (await validate(OrderDto, bad)).errors);

  const good = {
    customer: 1,
    lines: [
      { product: 'Tea', price: '4.5' },
      { product: 'Jam', price: 3 },
    ],
  };
  const instance = await save(await validateOrThrow(OrderDto, good));
  show('An order, saved with its lines', serialize(OrderDto, instance));

  const change = {
    lines: [
      { id: 1, price: '4.90' },
      { product: 'Bread', price: '2' },
    ],
  };
  await save(await validateOrThrow(OrderDto, change, { instance, partial: true }));
  show('One line changed, one deleted, one added', serialize(OrderDto, instance));

  const [first, second] = await Promise.all(['Bob', 'bob'].map((login) => validateOrThrow(CustomerDto, { login })));
  await save(first);
  await save(second).catch((error: unknown) => {
    if (!(error instanceof ValidationError)) throw error;
    show('Two sign-ups passed the check, and the second lost the race', error.errors);
  });
  await client.close();
}

void main();
