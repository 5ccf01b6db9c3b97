import {
  CharField,
  Meta,
  NestedField,
  PrimaryKeyRelatedField,
  SlugRelatedField,
  toJsonSchema,
  Validator,
} from 'fieldwise';
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Unique,
} from 'typeorm';
import { DATABASES, openDatabase } from '../support/databases';
import { codes } from '../support/helpers';

describe.each(DATABASES)('on %s', (type) => {
  @Entity()
  class Room {
    @PrimaryColumn('int') floor;
    @PrimaryColumn('varchar', { length: 5 }) door;
  }
  @Entity()
  class Tag {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { length: 8, unique: true }) name;
    @Column('varchar', { length: 8, unique: true, nullable: true }) code;
    @Column('varchar', { length: 8, default: 'a' }) tenant;
  }
  @Entity()
  @Unique(['roomDoor', 'title'])
  class Talk {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { length: 20, default: 'talk' }) title;
    @Column('int', { nullable: true }) roomFloor;
    @Column('varchar', { length: 5, nullable: true }) roomDoor;
    @ManyToOne(() => Room)
    @JoinColumn([
      { name: 'roomFloor', referencedColumnName: 'floor' },
      { name: 'roomDoor', referencedColumnName: 'door' },
    ])
    room;
    @ManyToMany(() => Room) @JoinTable() overflow;
    @Column('int', { nullable: true }) topicId;
    @ManyToOne(() => Tag) topic;
    @ManyToMany(() => Tag) @JoinTable() tags;
    @OneToMany(() => Slide, (slide) => slide.talk) slides;
  }
  @Entity()
  class Slide {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { length: 8, unique: true }) name;
    @ManyToOne(() => Talk, (talk) => talk.slides) talk;
  }

  @Entity()
  class Chair {
    @PrimaryColumn('int') roomFloor;
    @PrimaryColumn('varchar', { length: 5 }) roomDoor;
    @PrimaryColumn('int') place;
    @Column('varchar', { length: 8 }) color;
    @ManyToOne(() => Room)
    @JoinColumn([
      { name: 'roomFloor', referencedColumnName: 'floor' },
      { name: 'roomDoor', referencedColumnName: 'door' },
    ])
    room;
  }

  const [first, second] = [
    { floor: 1, door: 'a' },
    { floor: 2, door: 'b' },
  ];
  let database, validator, scoped;
  const check = async (Dto, input, options?, through = validator) => codes(await through.validate(Dto, input, options));
  const write = async (Dto, input, options?) => validator.save(await validator.validateOrThrow(Dto, input, options));
  const stored = ({ id }) => database.dataSource.manager.findOneByOrFail(Talk, { id });
  const tagNames = async () =>
    (await database.dataSource.manager.find(Tag, { order: { id: 'ASC' } })).map(({ name }) => name);

  beforeAll(async () => {
    database = await openDatabase(type, [Room, Tag, Talk, Slide, Chair]);
    await database.dataSource.manager.save(Room, [{ ...first }, { ...second }]);
    await database.dataSource.manager.save(Tag, [
      { name: 'old', code: 'o' },
      { name: 'theirs', code: 't', tenant: 'b' },
    ]);
    const store = typeormStore(database.dataSource);
    validator = new Validator({ store });
    scoped = new Validator({ store, scopes: [[Tag, () => ({ tenant: 'a' })]] });
  });
  afterAll(() => database.close());

  describe('a relation to a composite key', () => {
    class Generated extends ModelSerializer(Talk, { fields: ['title', 'room', 'overflow'] }) {}
    @Meta({ model: Talk })
    class Declared {
      @CharField() title;
      @PrimaryKeyRelatedField({ model: Room, allowNull: true }) room;
      @PrimaryKeyRelatedField({ model: Room, many: true }) overflow;
    }

    test.each([Generated, Declared])('travels as an object in %p', async (Dto) => {
      const input = { title: Dto.name, room: first, overflow: [first, second] };
      const talk = await stored(await write(Dto, input));
      expect(await validator.serializeAsync(Dto, talk)).toEqual(input);
      await write(Dto, { room: null }, { instance: talk, partial: true });
      expect(await validator.serializeAsync(Dto, await stored(talk))).toEqual({ ...input, room: null });

      const refusals = [
        { floor: 1, door: 'b' },
        { floor: 1 },
        { floor: 'x', door: 'a' },
        { floor: [1], door: 'a' },
        1,
        '{}',
      ];
      expect(
        await check(
          Dto,
          refusals.map((room) => ({ room })),
          { many: true, partial: true },
        ),
      ).toEqual(refusals.map((_, index) => `${index}.room: ${index === 0 ? 'does_not_exist' : 'incorrect_type'}`));
    });

    test('is read from a form, written from its columns, and in the schema', async () => {
      for (const form of ['room[floor]=2&room[door]=b', `room=${JSON.stringify(second)}`])
        expect((await validator.validateOrThrow(Generated, new URLSearchParams(form))).room).toEqual(second);
      expect(validator.serialize(Generated, { roomFloor: 2, roomDoor: 'b' }, { fields: ['room'] })).toEqual({
        room: second,
      });
      expect(toJsonSchema(Generated).properties.room).toMatchObject({
        required: ['floor', 'door'],
        properties: { floor: { type: 'integer' } },
      });
    });

    test("may be a part of its own row's key, also in a bulk update", async () => {
      const Dto = ModelSerializer(Chair, { fields: '__all__' });
      const chairs = [first, second].map((room) => ({ room, place: 1, color: 'red' }));
      const instance = await write(Dto, chairs, { many: true });
      expect(await check(Dto, chairs[0])).toEqual(['non_field_errors: unique']);
      await write(Dto, [{ ...chairs[1], color: 'blue' }], { many: true, instance });
      const rows = await database.dataSource.manager.find(Chair, { order: { roomFloor: 'ASC' } });
      expect(await validator.serializeAsync(Dto, rows, { many: true })).toMatchObject([
        chairs[0],
        { ...chairs[1], color: 'blue' },
      ]);
    });

    test('under createOnly may be repeated, but not changed', async () => {
      const Dto = ModelSerializer(Talk, { fields: ['title', 'room'], overrides: { room: { createOnly: true } } });
      const instance = await stored(await write(Dto, { title: 'fixed', room: first }));
      expect([
        await check(Dto, { room: first }, { instance }),
        await check(Dto, { room: second }, { instance }),
      ]).toEqual([[], ['room: immutable']]);
    });

    test('is set by its columns alone, and completes a unique index over one of them', async () => {
      const Dto = ModelSerializer(Talk, { fields: ['title', 'room', 'roomFloor', 'roomDoor'] });
      const talk = await stored(await write(Dto, { title: 'twice', roomFloor: 2, roomDoor: 'b' }));
      expect([talk.roomFloor, talk.roomDoor]).toEqual([2, 'b']);
      expect(await check(Dto, { roomFloor: 1 }, { instance: talk, partial: true })).toEqual(['room: does_not_exist']);
      const instance = await stored(await write(Dto, { title: 'twice', room: first }));
      expect(await check(Dto, { room: second }, { instance, partial: true })).toEqual(['non_field_errors: unique']);
    });
  });

  test("a column that stands for its relation is held to that field's scope and hook, and to the action", async () => {
    @Meta({ actions: { update: { readOnly: ['topicId'] } } })
    class Dto extends ModelSerializer(Talk, { fields: ['topic', 'topicId'] }) {
      @SlugRelatedField({ model: Tag, slugField: 'name', scope: () => ({ tenant: 'a' }) }) topic;
      validateTopic(topic) {
        return Object.assign(topic, { isChecked: true });
      }
    }
    expect((await validator.validateOrThrow(Dto, new URLSearchParams('topicId=1'))).topic).toMatchObject({
      name: 'old',
      isChecked: true,
    });
    expect(await check(Dto, [{ topicId: 2 }, { topicId: 'old' }, {}], { many: true })).toEqual([
      '0.topic: does_not_exist',
      '1.topic: incorrect_type',
      '2.topic: required',
    ]);
    expect(await check(Dto, { topicId: 1 }, { action: 'update' })).toEqual(['topic: required']);
  });

  describe('create: true', () => {
    class Dto extends ModelSerializer(Talk, { fields: ['title'] }) {
      @SlugRelatedField({ model: Tag, slugField: 'name', many: true, create: true }) tags;
    }

    test('finds what is there, and holds a new value to its column without storing it', async () => {
      const { tags } = await validator.validateOrThrow(Dto, { tags: [' old ', 'new', ' new'] });
      expect([tags[0].id, tags[1], tags[2] === tags[1]]).toEqual([1, { name: 'new' }, true]);
      const rows = ['far too long', ' ', {}].map((tag) => ({ tags: [tag] }));
      expect(await check(Dto, rows, { many: true })).toEqual([
        '0.tags: max_length',
        '1.tags: blank',
        '2.tags: invalid',
      ]);
      expect(await tagNames()).not.toContain('new');
    });

    test('a static create is handed stored rows', async () => {
      class Own extends Dto {
        static create(data, { store }) {
          return store.manager.save(Talk, { title: 'own', tags: data.tags });
        }
      }
      expect(await validator.serializeAsync(Dto, await stored(await write(Own, { tags: ['old', 'made'] })))).toEqual({
        title: 'own',
        tags: ['old', 'made'],
      });
    });

    test('needs a unique index', async () => {
      class ByTenant extends Dto {
        @SlugRelatedField({ model: Tag, slugField: 'tenant', create: true }) topic;
      }
      await expect(check(ByTenant, { topic: 'b', tags: [] })).rejects.toThrow('"tenant", which is not unique');
    });
  });

  describe('matchBy', () => {
    class TagDto extends ModelSerializer(Tag, { fields: ['id', 'code', 'name'] }) {}
    class Dto extends ModelSerializer(Talk, { fields: ['title'] }) {
      @NestedField(() => TagDto, { many: true, matchBy: 'name' }) tags;
    }

    test('a row that will be linked collides with nothing, and neither does a new one with its own repeat', async () => {
      const tags = [
        { id: 1, name: 'old', code: 'o' },
        { name: 'fresh', code: 'f' },
      ];
      expect(await check(Dto, [{ tags }, { tags }], { many: true })).toEqual([]);
    });

    test('a row that will be created is checked in full, also in a partial update', async () => {
      const instance = await stored(await write(ModelSerializer(Talk, { fields: ['title'] }), {}));
      expect(await check(Dto, { tags: [{ code: 'x' }] }, { instance, partial: true })).toEqual([
        'tags.0.name: required',
      ]);
      const tags = [
        { name: 'one', code: 'o' },
        { name: 'two', code: 'x' },
        { name: 'three', code: 'x' },
        { name: 'theirs' },
      ];
      expect(await check(Dto, { tags }, {}, scoped)).toEqual([
        'tags.0.code: unique',
        'tags.2.code: unique',
        'tags.3.name: unique',
      ]);
    });

    test.each([
      ['tags', TagDto, 'nmae', /matchBy names "nmae".*name/],
      ['tags', ModelSerializer(Tag, { fields: ['tenant'] }), 'tenant', /not unique/],
      ['slides', ModelSerializer(Slide, { fields: ['name'] }), 'name', /no many-to-many or many-to-one/],
    ])('refuses %s through %p by %s', async (source, Child, matchBy, message) => {
      class Wrong extends ModelSerializer(Talk, { fields: ['title'] }) {
        @NestedField(() => Child, { many: true, matchBy, source }) rows;
      }
      await expect(check(Wrong, { rows: [{ name: 'x' }] })).rejects.toThrow(message);
    });
  });

  test('a create refuses a shared row that is nested with its key, and does not store it again', async () => {
    class TagDto extends ModelSerializer(Tag, { fields: ['id', 'tenant'] }) {}
    class SlideDto extends ModelSerializer(Slide, { fields: ['id', 'name'] }) {}
    class Dto extends ModelSerializer(Talk, { fields: ['title'] }) {
      @NestedField(() => TagDto, { many: true }) tags;
      @NestedField(() => TagDto) topic;
      @NestedField(() => SlideDto, { many: true }) slides;
    }
    const input = { tags: [{ id: 1 }, {}], topic: { id: 1 }, slides: [{ id: 1, name: 'a copy' }] };
    expect(await check(Dto, input)).toEqual(['tags.0.id: does_not_exist', 'topic.id: does_not_exist']);
  });
});
