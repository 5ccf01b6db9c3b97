import { NestedField, ValidationError, Validator } from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  BeforeUpdate,
  ChildEntity,
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { DATABASES, openDatabase } from '../../support/databases';
import { codes, range } from '../../support/helpers';

@Entity()
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) name!: string;
  @OneToMany(() => Slot, (slot) => slot.shelf) slots;
  @OneToMany(() => Book, (book) => book.shelf, { lazy: true }) books;
}
@Entity()
class Slot {
  @PrimaryColumn() shelfId!: number;
  @PrimaryColumn() position!: number;
  @Column() label!: string;
  @ManyToOne(() => Shelf, (shelf) => shelf.slots) shelf;
}
@Entity()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() shelfId!: number;
  @ManyToOne(() => Shelf, (shelf) => shelf.books, { lazy: true }) shelf;
}
@Entity()
class Loan {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ name: 'book_id' }) bookId!: number;
  @ManyToOne(() => Book) @JoinColumn({ name: 'book_id' }) book;
  @Column('int', { default: 0, transformer: { to: (value) => value && value * 100, from: (value) => value / 100 } })
  fee!: number;
}
@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Medium {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() kind!: string;
}
@ChildEntity()
class Photo extends Medium {
  @Column({ default: false }) isEdited!: boolean;
  @BeforeUpdate() markEdited() {
    this.isEdited = true;
  }
}

describe.each(DATABASES)('kinds of entity on %s', (type) => {
  let database, manager, validator;
  const store = async (Dto, input, options = {}) =>
    validator.save(await validator.validateOrThrow(Dto, input, options));

  beforeAll(async () => {
    database = await openDatabase(type, [Shelf, Slot, Book, Loan, Medium, Photo]);
    manager = database.dataSource.manager;
    validator = new Validator({ store: typeormStore(database.dataSource) });
  });
  afterAll(() => database.close());

  test('a child whose key includes its parent is found by the rest of the key', async () => {
    const SlotDto = ModelSerializer(Slot, { fields: ['position', 'label'] });
    class Dto extends ModelSerializer(Shelf, { fields: ['name'] }) {
      @NestedField(() => SlotDto, { many: true }) slots;
    }
    const { id } = await store(Dto, { slots: [{ position: 1, label: 'a' }] });
    const slots = [
      { position: 1, label: 'b' },
      { position: 2, label: 'c' },
    ];
    await store(Dto, { slots }, { instance: await manager.findOneBy(Shelf, { id }) });
    expect(await manager.find(Slot, { where: { shelfId: id }, order: { position: 'ASC' } })).toMatchObject(slots);
  });

  test('a lazy relation is loaded once for all rows', async () => {
    const BookDto = ModelSerializer(Book, { fields: ['id', 'title'] });
    class Dto extends ModelSerializer(Shelf, { fields: ['id', 'name'] }) {
      @NestedField(() => BookDto, { many: true }) books;
    }
    await store(
      Dto,
      range(10).map(() => ({ name: 'lazy', books: [{ title: 'a' }] })),
      { many: true },
    );
    const instance = await manager.findBy(Shelf, { name: 'lazy' });
    const rows = (await manager.find(Book)).map(({ id, shelfId }) => ({ id: shelfId, books: [{ id, title: 'b' }] }));
    const { result, queries } = await database.queriesOf(() =>
      validator.validateOrThrow(Dto, rows, { many: true, instance, partial: true }),
    );
    await validator.save(result);
    expect([queries.length, await manager.countBy(Book, { title: 'b' })]).toEqual([1, 10]);

    const shelves = await manager.findBy(Shelf, { name: 'lazy' });
    const loading = await database.queriesOf(() => validator.loadRelations(Dto, shelves));
    expect([loading.queries.length, validator.serialize(Dto, shelves[0]).books]).toMatchObject([1, [{ title: 'b' }]]);
  });

  test('a relation is required where its foreign key column is', async () => {
    const Dto = ModelSerializer(Loan, { fields: ['book'] });
    expect([codes(await validator.validate(Dto, {})), codes(await validator.validate(Dto, { book: null }))]).toEqual([
      ['book: required'],
      ['book: null'],
    ]);
  });

  test('input cannot change the class of a row, whose own listeners run', async () => {
    const { id } = await store(ModelSerializer(Photo, { fields: '__all__' }), { title: 'a', kind: 'Medium' });
    await store(
      ModelSerializer(Medium, { fields: ['title', 'kind'] }),
      { title: 'b', kind: 'Medium' },
      { instance: await manager.findOneBy(Medium, { id }) },
    );
    expect(await manager.findOneBy(Photo, { id })).toMatchObject({ title: 'b', kind: 'Photo', isEdited: true });
  });

  // SQLite's columns hold any value.
  if (type !== 'sqljs')
    test("a value that its column cannot hold is a validation error, with the driver's as its cause", async () => {
      const book = await manager.save(Book, { title: 'c', shelfId: (await manager.save(Shelf, { name: 's' })).id });
      const error = await store(ModelSerializer(Loan, { fields: ['book', 'fee'] }), { book: book.id, fee: 2e9 }).catch(
        (caught) => caught,
      );
      expect(error).toBeInstanceOf(ValidationError);
      expect([codes(error), error.cause.name]).toEqual([['non_field_errors: overflow'], 'QueryFailedError']);
    });
});
