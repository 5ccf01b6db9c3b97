import { Controller, Get, Headers, Param, ParseIntPipe, Patch, Post } from '@nestjs/common';
import { Exclude, instanceToPlain } from 'class-transformer';
import { NestedField } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  Column,
  DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { BookChange, CheckedBody, found, NewBook, refuse, writtenBook } from './by-hand';
import { PAGE_SIZE, type Shop } from './shop';

@Entity('author')
class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 80 }) name!: string;
}

@Entity('book')
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Exclude({ toPlainOnly: true }) @Column('varchar', { length: 20 }) tenant!: string;
  @Column('varchar', { length: 20, unique: true }) isbn!: string;
  @Column('varchar', { length: 200 }) title!: string;
  @Column('int') pages!: number;
  @ManyToOne(() => Author, { nullable: false }) @JoinColumn({ name: 'author_id' }) author!: Author;
  @OneToMany(() => Review, (review) => review.book) reviews!: Review[];
}

@Entity('review')
class Review {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') stars!: number;
  @Column('varchar', { length: 200 }) text!: string;
  @ManyToOne(() => Book, (book) => book.reviews, { nullable: false })
  @JoinColumn({ name: 'book_id' })
  book!: Relation<Book>;
}

class ShownAuthor extends ModelSerializer(Author, { fields: ['id', 'name'] }) {}
class ShownReview extends ModelSerializer(Review, { fields: ['id', 'stars', 'text'] }) {}
class ShownBook extends ModelSerializer(Book, { fields: ['id', 'isbn', 'title', 'pages'] }) {
  @NestedField(() => ShownAuthor, { readOnly: true }) author!: ShownAuthor;
  @NestedField(() => ShownReview, { many: true, readOnly: true }) reviews!: ShownReview[];
}
class WrittenBook extends ModelSerializer(Book, { fields: ['id', 'isbn', 'title', 'pages', 'author'] }) {}

export async function openShop(url: string): Promise<Shop> {
  const dataSource = await new DataSource({ type: 'postgres', url, entities: [Author, Book, Review] }).initialize();
  const [books, authors] = [dataSource.getRepository(Book), dataSource.getRepository(Author)];

  @Controller('by-hand')
  class ByHand {
    @Get()
    async list(@Headers('tenant') tenant: string): Promise<object> {
      const relations = { author: true, reviews: true };
      const [rows, count] = await books.findAndCount({
        where: { tenant },
        relations,
        order: { id: 'ASC' },
        take: PAGE_SIZE,
      });
      return { count, results: instanceToPlain(rows) };
    }

    @Get(':id')
    async retrieve(@Headers('tenant') tenant: string, @Param('id', ParseIntPipe) id: number): Promise<object> {
      // `findOne` would take a second statement.
      const [book] = await books.find({ where: { id, tenant }, relations: { author: true, reviews: true } });
      return instanceToPlain(found(book));
    }

    @Patch(':id')
    async update(
      @Headers('tenant') tenant: string,
      @Param('id', ParseIntPipe) id: number,
      @CheckedBody(BookChange) change: BookChange,
    ): Promise<object> {
      const [stored] = await books.find({ where: { id, tenant }, relations: { author: true } });
      const book = await books.save(books.merge(found(stored), change));
      return writtenBook(book, book.author.id);
    }

    @Post()
    async create(@Headers('tenant') tenant: string, @CheckedBody(NewBook) body: NewBook): Promise<object> {
      if (await books.existsBy({ isbn: body.isbn })) refuse('isbn');
      const author = (await authors.findOneBy({ id: body.author })) ?? refuse('author');
      return writtenBook(await books.save(books.create({ ...body, tenant, author })), author.id);
    }
  }
  const store = typeormStore(dataSource);
  return { store, bookModel: Book, ShownBook, WrittenBook, ByHand, close: () => dataSource.destroy() };
}
