import * as orm from 'drizzle-orm';
import { explain, NestedField, Validator } from 'fieldwise';
import { ModelSerializer } from 'fieldwise/drizzle';
import { DRIVERS, IS_VERSION_1, kitOf, openDrizzle, relations } from '../../support/drizzle';
import { refusalOf } from '../../support/helpers';

const { sql } = orm;

describe.each(DRIVERS)('on %s', (driver) => {
  const { table, id, string, integer, primaryKey, foreignKey, unique, uniqueIndex } = kitOf(driver);
  const dto = (model, fields, options = {}) => ModelSerializer(model, { fields, ...options });
  const refersTo = (column) => integer().notNull().references(column);
  let database;
  beforeAll(async () => (database = await openDrizzle(driver)));
  afterAll(() => database.close());

  test('a foreign key is checked without any relation, also where it refers to a unique column', async () => {
    const lands = table('lands', { id: id(), isoCode: string(2).notNull().unique() });
    const towns = table('towns', {
      id: id(),
      land: string(2).references(() => lands.isoCode),
      twinId: integer().references(() => towns.id),
    });
    const { write, check, validator } = await database.create({ towns }, [lands, towns]);
    const Dto = dto(towns, '__all__');
    await write(dto(lands, ['isoCode']), { isoCode: 'fr' });
    const town = await write(Dto, { land: 'fr' });
    expect([town, validator.serialize(Dto, town)]).toEqual([1, 2].map(() => ({ id: 1, land: 'fr', twinId: null })));
    expect(await check(Dto, { land: 'xx', twinId: 2 })).toEqual(['land: does_not_exist', 'twinId: does_not_exist']);
    expect(await write(Dto, { twinId: 1 }, { instance: town, partial: true })).toEqual({
      id: 1,
      land: 'fr',
      twinId: 1,
    });
  });

  test('a composite foreign key cannot lead out of scope', async () => {
    const rooms = table('rooms', { house: integer().notNull(), door: integer().notNull(), owner: string() }, (own) => [
      primaryKey({ columns: [own.house, own.door] }),
    ]);
    const lamps = table('lamps', { id: id(), house: integer().notNull(), door: integer() }, (own) => [
      foreignKey({ columns: [own.house, own.door], foreignColumns: [rooms.house, rooms.door] }),
    ]);
    const { store } = await database.create({ rooms, lamps });
    await store.insert(
      rooms,
      ['ann', 'bob'].map((owner, door) => ({ house: 1, door, owner })),
    );
    const validator = new Validator({ store, scopes: [[rooms, () => ({ owner: 'ann' })]] });
    const write = async (input, options = {}) =>
      validator.save(await validator.validateOrThrow(dto(lamps, ['house', 'door']), input, options));
    const instance = await write({ house: 1, door: 0 });
    expect(await refusalOf(write({ house: 1, door: 1 }))).toBe('door: does_not_exist');
    expect(await refusalOf(write({ door: 1 }, { instance, partial: true }))).toBe('door: does_not_exist');
    expect(await refusalOf(write({ door: null }, { instance, partial: true }))).toBe('saved');
  });

  if (driver === 'pglite') {
    test('where the row that an index refuses cannot be told, none is blamed', async () => {
      const seats = table('seats', { id: id(), hall: string().notNull(), place: integer() }, (own) => [
        unique().on(own.hall, own.place),
      ]);
      const { write } = await database.create({ seats });
      await database.query('ALTER TABLE seats DROP CONSTRAINT seats_hall_place_unique');
      await database.query(
        'ALTER TABLE seats ADD CONSTRAINT seats_hall_place_unique UNIQUE NULLS NOT DISTINCT (hall, place)',
      );
      const [Dto, taken] = [dto(seats, ['hall', 'place']), { hall: 'taken', place: null }];
      await write(Dto, taken);
      expect(await refusalOf(write(Dto, [{ hall: 'free', place: null }, taken]))).toBe('non_field_errors: unique');
    });
  }

  test('relations need no foreign key in the database, and either side of one may name the columns', async () => {
    const people = table('people', {
      id: id().primaryKey({ autoIncrement: true }),
      name: string().notNull(),
      bossId: integer(),
    });
    const passports = table('passports', { holderId: integer().primaryKey(), serial: string().notNull() });
    const letters = table('letters', { id: id(), fromId: integer().notNull(), toId: integer() });
    const schema = {
      people,
      passports,
      letters,
      ofPeople: relations(people, ({ one, many }) => ({
        boss: one(people, { fields: [people.bossId], references: [people.id] }),
        staff: many(people),
        passport: one(passports, { fields: [people.id], references: [passports.holderId] }),
        sent: many(letters, { relationName: 'from' }),
        received: many(letters, { relationName: 'to' }),
        vague: many(letters),
      })),
      ofLetters: relations(letters, ({ one }) => ({
        from: one(people, { fields: [letters.fromId], references: [people.id], relationName: 'from' }),
        to: one(people, { fields: [letters.toId], references: [people.id], relationName: 'to' }),
      })),
    };
    const { write, check, validator } = await database.create(schema);
    const [Passport, Letter, Person] = [dto(passports, ['serial']), dto(letters, ['toId']), dto(people, ['name'])];
    class Dto extends Person {
      @NestedField(() => Passport) passport;
      @NestedField(() => Letter, { many: true }) sent;
      @NestedField(() => Person, { many: true }) staff;
    }
    await write(Person, { name: 'Ann' });
    const bob = await write(Dto, {
      name: 'Bob',
      passport: { serial: 'p' },
      sent: [{ toId: 1 }],
      staff: [{ name: 'Cy' }],
    });
    expect(bob).toEqual({
      ...{ id: 2, name: 'Bob', bossId: null },
      passport: { holderId: 2, serial: 'p' },
      sent: [{ id: 1, fromId: 2, toId: 1 }],
      staff: [{ id: 3, name: 'Cy', bossId: 2 }],
    });
    expect(await check(Letter, { toId: 9 })).toEqual(['toId: does_not_exist']);

    const [Shown, rows] = [
      dto(people, ['boss', 'received', 'passport']),
      await database.db.select().from(people).orderBy(people.id),
    ];
    await validator.loadRelations(Shown, rows);
    expect(validator.serialize(Shown, rows, { many: true })).toEqual([
      { boss: null, received: [1], passport: null },
      { boss: null, received: [], passport: 2 },
      { boss: 2, received: [], passport: null },
    ]);
    expect(() => explain(dto(people, ['vague']))).toThrow('The relation people.vague has no columns.');

    // A changed foreign key does not leave the row that it named behind.
    const Deep = dto(people, '__all__', { depth: 1 });
    await write(dto(people, '__all__'), { name: 'Cy', bossId: 1 }, { instance: rows[2] });
    await validator.loadRelations(Deep, rows[2]);
    expect(validator.serialize(Deep, rows[2])).toEqual({
      id: 3,
      name: 'Cy',
      bossId: 1,
      boss: { id: 1, name: 'Ann', bossId: null, boss: null },
    });
  });

  test.each(['with', 'without'])('a junction table %s a primary key is written as nested rows', async (keyed) => {
    const posts = table(`posts_${keyed}`, { id: id(), title: string() });
    const tags = table(`tags_${keyed}`, { id: id(), name: string() });
    const links = table(
      `links_${keyed}`,
      { postId: refersTo(() => posts.id), tagId: refersTo(() => tags.id) },
      (own) => (keyed === 'with' ? [primaryKey({ columns: [own.postId, own.tagId] })] : []),
    );
    const { write, check, validator } = await database.create({
      ...{ posts, tags, links },
      ofPosts: relations(posts, ({ many }) => ({ links: many(links) })),
      ofLinks: relations(links, ({ one }) => ({
        post: one(posts, { fields: [links.postId], references: [posts.id] }),
        tag: one(tags, { fields: [links.tagId], references: [tags.id] }),
      })),
    });
    await write(dto(tags, ['name']), [{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    for (const field of ['tagId', 'tag']) {
      const Link = dto(links, [field], { depth: 1 });
      class Dto extends dto(posts, ['title']) {
        @NestedField(() => Link, { many: true, orphans: 'delete' }) links;
      }
      const listing = (...keys) => ({ links: keys.map((key) => ({ [field]: key })) });
      expect(await check(Dto, listing(1, 1, 4))).toEqual([
        'links.1.non_field_errors: unique',
        `links.2.${field}: does_not_exist`,
      ]);
      const { id: postId } = await write(Dto, listing(1, 2));
      await write(Dto, listing(2, 3), { instance: { id: postId } });
      const post = { id: postId, title: null };
      await validator.loadRelations(Dto, post);
      expect(validator.serialize(Dto, post).links).toEqual(
        field === 'tag' ? [{ tag: { id: 2, name: 'b' } }, { tag: { id: 3, name: 'c' } }] : listing(2, 3).links,
      );
    }
  });

  test('a composite foreign key is filled in by a nested write, and refused by the database otherwise', async () => {
    const shelves = table('shelves', { room: string().notNull(), place: integer().notNull() }, (own) => [
      primaryKey({ columns: [own.room, own.place] }),
    ]);
    const books = table(
      'books',
      { id: id(), inRoom: string(), atPlace: integer(), title: string().notNull() },
      (own) => [foreignKey({ columns: [own.inRoom, own.atPlace], foreignColumns: [shelves.room, shelves.place] })],
    );
    const { write, check } = await database.create({
      ...{ shelves, books },
      ofShelves: relations(shelves, ({ many }) => ({ books: many(books) })),
      ofBooks: relations(books, ({ one }) => ({
        shelf: one(shelves, { fields: [books.atPlace, books.inRoom], references: [shelves.place, shelves.room] }),
      })),
    });
    const Book = dto(books, ['title']);
    class Dto extends dto(shelves, '__all__') {
      @NestedField(() => Book, { many: true }) books;
    }
    const input = { room: 'a', place: 2, books: [{ title: 't' }] };
    expect((await write(Dto, input)).books).toEqual([{ id: 1, inRoom: 'a', atPlace: 2, title: 't' }]);
    expect(await check(Dto, input)).toEqual(['non_field_errors: unique']);
    expect(await refusalOf(write(dto(books, '__all__'), { inRoom: 'a', atPlace: 3, title: 't' }))).toBe(
      'non_field_errors: invalid',
    );
  });

  test('a table without a key takes new rows, and refuses to tell them apart', async () => {
    const events = table('events', { code: string().unique(), text: string() });
    const { write, check } = await database.create({ events });
    const Dto = dto(events, '__all__');
    const instance = await write(Dto, { code: 'a' });
    expect(await check(Dto, [{ code: 'a' }, { code: 'b' }], { many: true })).toEqual(['0.code: unique']);
    await expect(write(Dto, { text: 'b' }, { instance })).rejects.toThrow('events has no primary key');
  });

  test('a refusal is blamed on the field of the index, whatever the casing', async () => {
    const logins = table(
      'logins',
      { id: id(), userName: string().unique(), siteName: string(), nickName: string() },
      (own) => [unique().on(own.siteName, own.nickName)],
    );
    const { write, check } = await database.create({ logins });
    const Lax = dto(logins, '__all__', { overrides: { userName: { unique: false } } });
    const taken = { userName: 'a', siteName: 'b', nickName: 'c' };
    await write(Lax, taken);
    expect(await refusalOf(write(Lax, [{ userName: 'b' }, { userName: 'a' }]))).toBe('1.userName: unique');
    expect(await check(Lax, taken)).toEqual(['non_field_errors: unique']);
  });

  if (driver !== 'mariadb')
    test('an index on lower() is mirrored, and any other expression is left to the save', async () => {
      const users = table(
        'users',
        { id: id(), mailAddress: string(), orgId: integer(), slug: string(), phone: string() },
        (own) => [
          uniqueIndex('by_mail').on(sql`lower(${own.mailAddress})`),
          uniqueIndex('by_slug').on(own.orgId, sql`LOWER("slug")`),
          uniqueIndex('by_phone').on(sql`replace(${own.phone}, ' ', '')`),
        ],
      );
      const { write, check } = await database.create({ users });
      const Dto = dto(users, '__all__');
      await write(Dto, { mailAddress: 'Ann@x', orgId: 1, slug: 'Ann', phone: '1 2' });
      const rows = [{ mailAddress: 'aNN@x' }, { orgId: 1, slug: 'ANN' }, { orgId: 2, slug: 'ANN', phone: '1 2' }];
      expect(await check(Dto, rows, { many: true })).toEqual(['0.mailAddress: unique', '1.non_field_errors: unique']);
      expect(await refusalOf(write(Dto, { phone: '12' }))).toBe('phone: unique');
    });

  if (IS_VERSION_1)
    test('defineRelations: a junction gets its defaults, a many needs no reverse, and a filter is refused', async () => {
      let serial = 0;
      const clubs = table('clubs', { id: id(), name: string() });
      const fans = table('fans', { id: id(), name: string() });
      const follows = table('follows', {
        key: string()
          .primaryKey()
          .$defaultFn(() => `k${++serial}`),
        clubId: integer(),
        fanId: integer(),
      });
      const games = table('games', { id: id(), clubId: integer(), round: integer() }, (own) => [
        unique().on(own.clubId, own.round),
      ]);
      const tables = { clubs, fans, follows, games };
      const defined = orm.defineRelations(tables, (r) => ({
        clubs: {
          fans: r.many.fans({ from: r.clubs.id.through(r.follows.clubId), to: r.fans.id.through(r.follows.fanId) }),
          games: r.many.games({ from: r.clubs.id, to: r.games.clubId }),
          finals: r.many.games({ from: r.clubs.id, to: r.games.clubId, where: { round: 9 } }),
        },
        fans: { clubs: r.many.clubs() },
      }));
      const { write, check } = await database.create({ ...tables, defined });
      const Game = dto(games, ['round']);
      class Dto extends dto(clubs, ['name']) {
        @NestedField(() => Game, { many: true }) games;
      }
      const club = await write(Dto, { games: [{ round: 1 }] });
      expect(club.games).toEqual([{ id: 1, clubId: 1, round: 1 }]);
      expect(await check(Dto, { games: [{ round: 1 }] }, { instance: club })).toEqual([
        'games.0.non_field_errors: unique',
      ]);
      await write(dto(clubs, ['games']), { games: [] }, { instance: club });
      expect(await database.db.select().from(games)).toEqual([{ id: 1, clubId: null, round: 1 }]);

      await write(dto(fans, ['clubs']), { clubs: [1] });
      expect(await database.db.select().from(follows)).toEqual([{ key: 'k1', clubId: 1, fanId: 1 }]);
      class Filtered extends dto(clubs, ['name']) {
        @NestedField(() => Game, { many: true }) finals;
      }
      await expect(write(Filtered, { finals: [{ round: 2 }] })).rejects.toThrow('clubs.finals has a where');
    });
});
