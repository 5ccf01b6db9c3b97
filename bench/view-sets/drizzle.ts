import { Controller, Get, Headers, Param, ParseIntPipe, Patch, Post } from '@nestjs/common';
import { and, eq, relations } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, serial, varchar } from 'drizzle-orm/pg-core';
import { NestedField } from 'fieldwise';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';
import { BookChange, CheckedBody, found, NewBook, refuse, writtenBook } from './by-hand';
import { PAGE_SIZE, type Shop } from './shop';

const authors = pgTable('author', { id: serial().primaryKey(), name: varchar({ length: 80 }).notNull() });
const books = pgTable('book', {
  id: serial().primaryKey(),
  tenant: varchar({ length: 20 }).notNull(),
  isbn: varchar({ length: 20 }).notNull().unique(),
  title: varchar({ length: 200 }).notNull(),
  pages: integer().notNull(),
  authorId: integer('author_id')
    .notNull()
    .references(() => authors.id),
});
const reviews = pgTable('review', {
  id: serial().primaryKey(),
  stars: integer().notNull(),
  text: varchar({ length: 200 }).notNull(),
  bookId: integer('book_id')
    .notNull()
    .references(() => books.id),
});
const ofBooks = relations(books, ({ one, many }) => ({
  author: one(authors, { fields: [books.authorId], references: [authors.id] }),
  reviews: many(reviews),
}));
const ofReviews = relations(reviews, ({ one }) => ({
  book: one(books, { fields: [reviews.bookId], references: [books.id] }),
}));
const schema = { authors, books, reviews, ofBooks, ofReviews };

class ShownAuthor extends ModelSerializer(authors, { fields: ['id', 'name'] }) {}
class ShownReview extends ModelSerializer(reviews, { fields: ['id', 'stars', 'text'] }) {}
class ShownBook extends ModelSerializer(books, { fields: ['id', 'isbn', 'title', 'pages'] }) {
  @NestedField(() => ShownAuthor, { readOnly: true }) author!: ShownAuthor;
  @NestedField(() => ShownReview, { many: true, readOnly: true }) reviews!: ShownReview[];
}
class WrittenBook extends ModelSerializer(books, { schema, fields: ['id', 'isbn', 'title', 'pages', 'author'] }) {}

const SHOWN = {
  columns: { tenant: false, authorId: false },
  with: { author: true, reviews: { columns: { bookId: false } } },
} as const;

export function openShop(url: string): Shop {
  const db = drizzle(url, { schema });

  @Controller('by-hand')
  class ByHand {
    @Get()
    async list(@Headers('tenant') tenant: string): Promise<object> {
      const where = eq(books.tenant, tenant);
      const count = await db.$count(books, where);
      return {
        count,
        results: await db.query.books.findMany({ ...SHOWN, where, orderBy: books.id, limit: PAGE_SIZE }),
      };
    }

    @Get(':id')
    async retrieve(@Headers('tenant') tenant: string, @Param('id', ParseIntPipe) id: number): Promise<object> {
      return found(
        await db.query.books.findFirst({ ...SHOWN, where: and(eq(books.id, id), eq(books.tenant, tenant)) }),
      );
    }

    @Patch(':id')
    async update(
      @Headers('tenant') tenant: string,
      @Param('id', ParseIntPipe) id: number,
      @CheckedBody(BookChange) change: BookChange,
    ): Promise<object> {
      const where = and(eq(books.id, id), eq(books.tenant, tenant));
      const book = found(
        (
          await db
            .update(books)
            .set({ ...change })
            .where(where)
            .returning()
        )[0],
      );
      return writtenBook(book, book.authorId);
    }

    @Post()
    async create(@Headers('tenant') tenant: string, @CheckedBody(NewBook) body: NewBook): Promise<object> {
      if (await db.$count(books, eq(books.isbn, body.isbn))) refuse('isbn');
      if (!(await db.$count(authors, eq(authors.id, body.author)))) refuse('author');
      const [book] = await db
        .insert(books)
        .values({ ...body, tenant, authorId: body.author })
        .returning();
      return writtenBook(book, book.authorId);
    }
  }
  return { store: drizzleStore(db), bookModel: books, ShownBook, WrittenBook, ByHand, close: () => db.$client.end() };
}
