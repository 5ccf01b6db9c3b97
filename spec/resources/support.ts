import { Controller } from '@nestjs/common';
import { FieldwiseModule, ModelViewSet } from 'fieldwise/nest';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { DATABASES, openDatabase } from '../support/databases';
import { serve } from '../support/nest';
import { DRIZZLE_STORES, PRISMA_STORES } from './other-orms';

@Entity()
class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20, default: '' }) tenant!: string;
  @Column({ length: 40 }) fullName!: string;
  @Column({ length: 40, select: false, default: '' }) password!: string;
  @Column({ type: 'varchar', length: 20, nullable: true, unique: true }) handle!: string | null;
  @OneToMany(() => Book, (book) => book.author) books;
}
@Entity()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20, default: '' }) tenant!: string;
  @Column({ length: 40, default: 'new' }) label!: string;
  @Column({ type: 'varchar', length: 20, nullable: true, unique: true }) slug!: string | null;
  @ManyToMany(() => Book, (book) => book.tags) books;
}
@Entity()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20, default: '' }) tenant!: string;
  @Column({ length: 40 }) title!: string;
  @Column({ type: 'varchar', length: 20, nullable: true, unique: true }) code!: string | null;
  @Column({ type: 'int', nullable: true }) pageCount!: number | null;
  @Column({ type: 'decimal', precision: 6, scale: 2, default: 0 }) price!: string;
  @Column({ type: 'date', nullable: true }) published!: string | null;
  @Column({ type: Date, precision: 6, nullable: true }) addedAt!: Date | null;
  @Column({ default: false }) isPublic!: boolean;
  @Column({ type: 'int', select: false, default: 0 }) cost!: number;
  @ManyToOne(() => Author, (author) => author.books, { onDelete: 'CASCADE' }) author;
  @ManyToOne(() => Book, (book) => book.sequels, { onDelete: 'SET NULL' }) prequel;
  @OneToMany(() => Book, (book) => book.prequel) sequels;
  @ManyToMany(() => Tag, (tag) => tag.books, { onDelete: 'CASCADE' }) @JoinTable() tags;
}

const TYPEORM_STORES = DATABASES.map((type) => ({
  name: `TypeORM and ${type}`,
  hasManyToMany: true,
  hidesColumns: true,
  async open() {
    const database = await openDatabase(type, [Author, Tag, Book]);
    return { ...database, store: typeormStore(database.dataSource), ModelSerializer, Author, Tag, Book };
  },
}));

/**
 * Each store that view sets are tested on. `open` gives its `store`, its `ModelSerializer`, the three models,
 * `queriesOf` and `close`.
 */
export const ALL_STORES = [...TYPEORM_STORES, ...DRIZZLE_STORES, ...PRISMA_STORES];
/** Those on which a book has `tags`. */
export const STORES = ALL_STORES.filter(({ hasManyToMany }) => hasManyToMany);

export const ownRows = (info) => ({ tenant: info.context.tenant });

/** A view set at a path, for tests that need no subclass. */
export function viewSet(path, options) {
  @Controller(path)
  class Rows extends ModelViewSet(options) {}
  return Rows;
}

/** Serves controllers. `call` is that of the tenant ann, and `as` gives that of another. */
export async function start(controllers, options, { platform = 'express', providers = [], setUp = undefined } = {}) {
  const context = ({ headers, params }) => ({ tenant: headers.tenant, role: headers.role, params });
  const imports = [FieldwiseModule.forRoot({ context, ...options })];
  const api = await serve(platform, { imports, controllers, providers }, { setUp });
  const as =
    (tenant, headers = {}) =>
    (request, body = undefined) =>
      api.call(request, body, { tenant, ...headers });
  return { ...api, as, call: as('ann') };
}

/** Starts applications for one test each. */
export function usingApps(defaults) {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((api) => api.close())));
  return async (controllers, options = {}, more = {}) => {
    running.push(await start(controllers, { ...defaults(), ...options }, more));
    return running.at(-1);
  };
}

/** Every page from this one on. */
export async function follow(call, first, direction = 'next') {
  const pages = [];
  for (let link = first; link; link = pages.at(-1)[direction]) {
    const { status, body } = await call(link);
    expect({ link, status }).toEqual({ link, status: 200 });
    pages.push({ ...body, link });
  }
  return pages;
}

export const valuesIn = (pages, name) => [pages].flat().flatMap(({ results }) => results.map((row) => row[name]));

/** A store as they were written before conditions: it knows plain values only, and must get nothing else. */
export function plainStore(store) {
  const plain = (predicate) => expect(predicate).toBeUndefined();
  const passed = ['load', 'insert', 'update', 'remove', 'lock', 'violation'];
  return {
    ...Object.fromEntries(passed.map((method) => [method, store[method].bind(store)])),
    describe: (model) => store.describe(model),
    find: (query) => (plain(query.predicate), store.find(query)),
    list: (query) => (plain(query.predicate), store.list(query)),
    count: (model, where, predicate) => (plain(predicate), store.count(model, where)),
    transaction: (work) => store.transaction((inner) => work(plainStore(inner))),
  };
}

/** Every row of a model, with these relations as keys and these hidden columns. */
export async function dump(store, model, properties = []) {
  const found = await store.list({ model, where: {}, order: [{ property: 'id', descending: false }] });
  const rows = found.map(({ row }) => ({ ...row }));
  const keyOf = (value) => (Array.isArray(value) ? value.map(keyOf).sort() : (value?.id ?? value));
  for (const property of rows.length > 0 ? properties : []) {
    const values = await store.load(
      model,
      found.map(({ row }) => row),
      property,
    );
    rows.forEach((row, index) => (row[property] = keyOf(values[index])));
  }
  return rows;
}

export async function clear({ store, Book, Author, Tag }) {
  for (const model of [Book, Author, Tag]) {
    const found = await store.list({ model, where: {}, order: [{ property: 'id', descending: false }] });
    const rows = found.map(({ row }) => row);
    if (rows.length > 0) await store.remove(model, rows);
  }
}
