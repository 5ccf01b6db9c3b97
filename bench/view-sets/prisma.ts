import { Controller, Get, Headers, Param, ParseIntPipe, Patch, Post } from '@nestjs/common';
import { PrismaPg } from '@prisma/adapter-pg';
import { NestedField } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { PrismaClient } from '../orms/prisma/generated/postgresql/client/client';
import { models } from '../orms/prisma/generated/postgresql/fieldwise';
import { BookChange, CheckedBody, found, NewBook, refuse, writtenBook } from './by-hand';
import { PAGE_SIZE, type Shop } from './shop';

class ShownAuthor extends ModelSerializer(models.Author, { fields: ['id', 'name'] }) {}
class ShownReview extends ModelSerializer(models.Review, { fields: ['id', 'stars', 'text'] }) {}
class ShownBook extends ModelSerializer(models.Book, { fields: ['id', 'isbn', 'title', 'pages'] }) {
  @NestedField(() => ShownAuthor, { readOnly: true }) author!: ShownAuthor;
  @NestedField(() => ShownReview, { many: true, readOnly: true }) reviews!: ShownReview[];
}
class WrittenBook extends ModelSerializer(models.Book, { fields: ['id', 'isbn', 'title', 'pages', 'author'] }) {}

const SHOWN = {
  omit: { tenant: true, authorId: true },
  include: { author: true, reviews: { omit: { bookId: true } } },
} as const;

export function openShop(url: string): Shop {
  const prisma = new PrismaClient({ adapter: new PrismaPg(url) });

  @Controller('by-hand')
  class ByHand {
    @Get()
    async list(@Headers('tenant') tenant: string): Promise<object> {
      const where = { tenant };
      const count = await prisma.book.count({ where });
      return {
        count,
        results: await prisma.book.findMany({ ...SHOWN, where, orderBy: { id: 'asc' }, take: PAGE_SIZE }),
      };
    }

    @Get(':id')
    async retrieve(@Headers('tenant') tenant: string, @Param('id', ParseIntPipe) id: number): Promise<object> {
      return found(await prisma.book.findUnique({ ...SHOWN, where: { id, tenant } }));
    }

    @Patch(':id')
    async update(
      @Headers('tenant') tenant: string,
      @Param('id', ParseIntPipe) id: number,
      @CheckedBody(BookChange) change: BookChange,
    ): Promise<object> {
      found(await prisma.book.findUnique({ where: { id, tenant } }));
      const book = await prisma.book.update({ where: { id, tenant }, data: { ...change } });
      return writtenBook(book, book.authorId);
    }

    @Post()
    async create(@Headers('tenant') tenant: string, @CheckedBody(NewBook) body: NewBook): Promise<object> {
      const { author: authorId, ...columns } = body;
      if (await prisma.book.findUnique({ where: { isbn: body.isbn } })) refuse('isbn');
      if (!(await prisma.author.findUnique({ where: { id: authorId } }))) refuse('author');
      return writtenBook(await prisma.book.create({ data: { ...columns, tenant, authorId } }), authorId);
    }
  }
  const store = prismaStore(prisma, models);
  return { store, bookModel: models.Book, ShownBook, WrittenBook, ByHand, close: () => prisma.$disconnect() };
}
