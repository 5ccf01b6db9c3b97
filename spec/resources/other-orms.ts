// The authors, tags and books of support.ts, on Drizzle and on Prisma. Each ORM is loaded only when it is opened.
const SERVERS = { postgres: process.env.FIELDWISE_POSTGRES_URL, mariadb: process.env.FIELDWISE_MYSQL_URL };
const DATABASES = ['sqlite', ...Object.keys(SERVERS).filter((name) => SERVERS[name])];

function drizzleTables(kit, isSqlite) {
  const { table, id, string, integer, primaryKey } = kit;
  const tenant = () => string(20).notNull().default('');
  const named = (type) => kit.customType({ dataType: () => type })();
  const Author = table('Author', {
    id: id(),
    tenant: tenant(),
    fullName: string(40).notNull(),
    password: string(40).notNull().default(''),
    handle: string(20).unique(),
  });
  const Tag = table('Tag', {
    id: id(),
    tenant: tenant(),
    label: string(40).notNull().default('new'),
    slug: string(20).unique(),
  });
  const Book = table('Book', {
    id: id(),
    tenant: tenant(),
    title: string(40).notNull(),
    code: string(20).unique(),
    pageCount: integer(),
    price: (isSqlite ? named('decimal(6, 2)') : kit.decimal({ precision: 6, scale: 2 })).notNull().default('0'),
    published: isSqlite ? named('date') : kit.date({ mode: 'string' }),
    addedAt: isSqlite ? integer({ mode: 'timestamp_ms' }) : (kit.datetime?.({ fsp: 6 }) ?? kit.timestamp()),
    isPublic: (isSqlite ? integer({ mode: 'boolean' }) : kit.boolean()).notNull().default(false),
    cost: integer().notNull().default(0),
    authorId: integer().references(() => Author.id, { onDelete: 'cascade' }),
    prequelId: integer().references(() => Book.id, { onDelete: 'set null' }),
  });
  const link = (target) =>
    integer()
      .notNull()
      .references(() => target.id, { onDelete: 'cascade' });
  const BookTag = table('book_tag', { bookId: link(Book), tagId: link(Tag) }, (own) => [
    primaryKey({ columns: [own.bookId, own.tagId] }),
  ]);
  return { Author, Tag, Book, BookTag };
}

function drizzleSchema(tables, { IS_VERSION_1, relations }) {
  const { Author, Book } = tables;
  if (IS_VERSION_1) {
    return jest.requireActual('drizzle-orm').defineRelations(tables, (r) => ({
      Author: { books: r.many.Book() },
      Tag: { books: r.many.Book() },
      Book: {
        author: r.one.Author({ from: r.Book.authorId, to: r.Author.id }),
        prequel: r.one.Book({ from: r.Book.prequelId, to: r.Book.id, alias: 'series' }),
        sequels: r.many.Book({ alias: 'series' }),
        tags: r.many.Tag({ from: r.Book.id.through(r.BookTag.bookId), to: r.Tag.id.through(r.BookTag.tagId) }),
      },
    }));
  }
  return {
    ...tables,
    authors: relations(Author, ({ many }) => ({ books: many(Book) })),
    books: relations(Book, ({ one, many }) => ({
      author: one(Author, { fields: [Book.authorId], references: [Author.id] }),
      prequel: one(Book, { fields: [Book.prequelId], references: [Book.id], relationName: 'series' }),
      sequels: many(Book, { relationName: 'series' }),
    })),
  };
}

export const DRIZZLE_STORES = DATABASES.map((database) => ({
  name: `Drizzle and ${database}`,
  // In 0.45 a junction table is a model like any other.
  hasManyToMany: process.env.FIELDWISE_DRIZZLE === '1',
  hidesColumns: false,
  hasWideIntegers: database === 'sqlite',
  async open() {
    const support = jest.requireActual('../support/drizzle');
    const driver = database === 'sqlite' ? 'libsql' : database;
    const tables = drizzleTables(support.kitOf(driver), driver === 'libsql');
    const { create, queriesOf, close } = await support.openDrizzle(driver);
    const { store } = await create(drizzleSchema(tables, support), Object.values(tables));
    // Drizzle hides no column by itself.
    const ModelSerializer = (model, options) => {
      const secrets = ['cost', 'password'].filter((name) => options.fields.includes(name));
      const overrides = Object.fromEntries(secrets.map((name) => [name, { writeOnly: true }]));
      return jest.requireActual('fieldwise/drizzle').ModelSerializer(model, {
        ...options,
        overrides: { ...overrides, ...options.overrides },
      });
    };
    return { ...tables, store, ModelSerializer, queriesOf, close };
  },
}));

const prismaModels = (isSqlite) => `
  model Author {
    id       Int     @id @default(autoincrement())
    tenant   String  @default("")
    fullName String
    password String  @default("")
    handle   String? @unique
    books    Book[]
  }
  model Tag {
    id     Int     @id @default(autoincrement())
    tenant String  @default("")
    label  String  @default("new")
    slug   String? @unique
    books  Book[]
  }
  model Book {
    id        Int       @id @default(autoincrement())
    tenant    String    @default("")
    title     String
    code      String?   @unique
    pageCount Int?
    price     Decimal   @default(0) ${isSqlite ? '' : '@db.Decimal(6, 2)'}
    published ${isSqlite ? 'String?' : 'DateTime? @db.Date'}
    addedAt   DateTime?
    isPublic  Boolean   @default(false)
    cost      Int       @default(0)
    authorId  Int?
    author    Author?   @relation(fields: [authorId], references: [id], onDelete: Cascade)
    prequelId Int?
    prequel   Book?     @relation("series", fields: [prequelId], references: [id], onDelete: SetNull)
    sequels   Book[]    @relation("series")
    tags      Tag[]
  }`;

const prismaTables = (isSqlite) => `
  CREATE TABLE "Author" (id $serial, tenant VARCHAR(20) NOT NULL, "fullName" VARCHAR(40) NOT NULL,
    password VARCHAR(40) NOT NULL, handle VARCHAR(20) UNIQUE);
  CREATE TABLE "Tag" (id $serial, tenant VARCHAR(20) NOT NULL, label VARCHAR(40) NOT NULL, slug VARCHAR(20) UNIQUE);
  CREATE TABLE "Book" (id $serial, tenant VARCHAR(20) NOT NULL, title VARCHAR(40) NOT NULL, code VARCHAR(20) UNIQUE,
    "pageCount" INTEGER, price DECIMAL(6, 2) NOT NULL, published ${isSqlite ? 'TEXT' : 'DATE'}, "addedAt" $moment,
    "isPublic" BOOLEAN NOT NULL, cost INTEGER NOT NULL, "authorId" INTEGER REFERENCES "Author" (id) ON DELETE CASCADE,
    "prequelId" INTEGER REFERENCES "Book" (id) ON DELETE SET NULL);
  CREATE TABLE "_BookToTag" ("A" INTEGER NOT NULL REFERENCES "Book" (id) ON DELETE CASCADE,
    "B" INTEGER NOT NULL REFERENCES "Tag" (id) ON DELETE CASCADE, PRIMARY KEY ("A", "B"));`;

export const PRISMA_STORES = DATABASES.map((database) => ({
  name: `Prisma and ${database}`,
  hasManyToMany: true,
  hidesColumns: true,
  // Prisma has no type for a day on SQLite.
  keepsDaysAsText: database === 'sqlite',
  async open() {
    const { ModelSerializer, prismaStore } = jest.requireActual('fieldwise/prisma');
    const provider = { sqlite: 'sqlite', postgres: 'postgresql', mariadb: 'mysql' }[database];
    const isSqlite = provider === 'sqlite';
    const project = { models: prismaModels(isSqlite), tables: prismaTables(isSqlite) };
    const { connect, models, queriesOf, close } = await jest
      .requireActual('../stores/prisma/project')
      .openPrisma(provider, project);
    const store = prismaStore(connect({ omit: { author: { password: true }, book: { cost: true } } }), models);
    return { ...models, store, ModelSerializer, queriesOf, close };
  },
}));
