// Shapes that applications give their schemas.
import { eq, sql } from 'drizzle-orm';
import { is, validateSync, Validator } from 'fieldwise';
import { ModelSerializer } from 'fieldwise/drizzle';
import { DRIVERS, FURTHER_DRIVERS, isSqlite, kitOf, openDrizzle, relations } from '../../support/drizzle';
import { codes, range } from '../../support/helpers';

const all = (table, options = {}) => ModelSerializer(table, { fields: '__all__', ...options });
const toOne = (table, links) =>
  relations(table, ({ one }) =>
    Object.fromEntries(
      Object.entries(links).map(([name, [target, fields, references]]) => [
        name,
        one(target, { fields: [fields].flat(), references: [references].flat() }),
      ]),
    ),
  );

describe.each([...DRIVERS, ...FURTHER_DRIVERS])('on %s', (driver) => {
  const kit = kitOf(driver);
  const { table, id, string, integer, primaryKey, foreignKey } = kit;
  let database, db;
  beforeAll(async () => ({ db } = database = await openDrizzle(driver)));
  afterAll(() => database.close());

  test('a column whose relation has the same name is stored and written out', async () => {
    const people = table('people', { id: id(), name: string() });
    const memos = table('memos', { id: id(), author: integer().references(() => people.id) });
    const schema = { people, memos, links: toOne(memos, { author: [people, memos.author, people.id] }) };
    const { write, check, validator } = await database.create(schema);
    await write(all(people), [{ name: 'Ann' }, { name: 'Bob' }]);
    const Memo = all(memos);

    expect(await check(Memo, { author: 9 })).toEqual(['author: does_not_exist']);
    const memo = await write(Memo, { author: 1 });
    expect(memo).toEqual({ id: 1, author: 1 });
    await write(Memo, { author: 2 }, { instance: memo });
    const [row] = await db.select().from(memos);
    expect([memo, row]).toEqual([1, 2].map(() => ({ id: 1, author: 2 })));

    const bob = { id: 2, name: 'Bob' };
    for (const Dto of [Memo, ModelSerializer(memos, { schema, fields: ['id', 'author'] })]) {
      // A relational query puts the row in the place of its key.
      for (const author of [2, bob]) expect(validator.serialize(Dto, { id: 1, author })).toEqual({ id: 1, author: 2 });
    }
    const Deep = all(memos, { schema, depth: 1 });
    expect(await validator.serializeAsync(Deep, row)).toEqual({ id: 1, author: bob });
    expect(validator.serialize(Deep, await write(Deep, { author: 2 }))).toEqual({ id: 2, author: bob });
    expect(await database.query('SELECT author FROM memos')).toEqual([{ author: 2 }, { author: 2 }]);
  });

  test('a column outranks a relation that has its name and another foreign key', async () => {
    const cities = table('cities', { id: id() });
    const shops = table('shops', { id: id(), city: string(), cityId: integer().references(() => cities.id) });
    const { write } = await database.create({
      cities,
      shops,
      links: toOne(shops, { city: [cities, shops.cityId, cities.id] }),
    });
    await db.insert(cities).values({ id: 4 });
    await write(all(shops), { city: 'Oslo', cityId: 4 });
    expect(await db.select().from(shops)).toEqual([{ id: 1, city: 'Oslo', cityId: 4 }]);
  });

  test.each([
    ['clubId', ['clubId: does_not_exist']],
    ['owner', []],
  ])('in a one-to-one relation of two unique columns, the parent comes first (%s)', async (name, refusals) => {
    const clubs = table(`clubs_${name.length}`, { pk: id(), id: string().notNull().unique() });
    const quotas = table(`quotas_${name.length}`, { pk: id(), [name]: string().notNull().unique() });
    const { write, check } = await database.create({
      ...{ clubs, quotas },
      down: toOne(clubs, { quota: [quotas, clubs.id, quotas[name]] }),
      up: toOne(quotas, { club: [clubs, quotas[name], clubs.id] }),
    });
    expect(await check(all(quotas), { [name]: 'chess' })).toEqual(refusals);
    await write(all(clubs), { id: 'chess' });
    expect(await write(all(quotas), { [name]: 'chess' })).toEqual({ pk: 1, [name]: 'chess' });
  });

  test('a column behind relations to two tables takes a key of either', async () => {
    const [essays, clips] = ['essays', 'clips'].map((name) => table(name, { id: id() }));
    const likes = table('likes', { id: id(), target: integer().notNull() });
    const links = toOne(likes, { essay: [essays, likes.target, essays.id], clip: [clips, likes.target, clips.id] });
    const { write } = await database.create({ essays, clips, likes, links });
    await db.insert(clips).values({ id: 4 });
    expect(await write(all(likes), { target: 4 })).toEqual({ id: 1, target: 4 });
  });

  test('a column is checked against its foreign key, and not against a looser relation', async () => {
    const crews = table('crews', { id: id() });
    const [topics, hints, tips] = ['topics', 'hints', 'tips'].map((name) =>
      table(name, { id: id(), crewId: integer().references(() => crews.id) }),
    );
    const { check } = await database.create({
      ...{ crews, topics, hints, tips },
      ofHints: toOne(hints, { topic: [topics, hints.crewId, topics.crewId], crew: [crews, hints.crewId, crews.id] }),
      ofTips: toOne(tips, { topic: [topics, tips.crewId, topics.crewId] }),
    });
    await db.insert(crews).values({ id: 1 });
    for (const model of [hints, tips])
      expect(await check(all(model), [{ crewId: 1 }, { crewId: 2 }], { many: true })).toEqual([
        '1.crewId: does_not_exist',
      ]);
  });

  test('a key with a foreign key to itself can be new', async () => {
    const profiles = table('profiles', { id: string().primaryKey() }, (own) => [
      foreignKey({ columns: [own.id], foreignColumns: [own.id] }),
    ]);
    const { write, check } = await database.create({
      profiles,
      links: toOne(profiles, { self: [profiles, profiles.id, profiles.id] }),
    });
    expect(await check(all(profiles), { id: 'p1' })).toEqual([]);
    // MariaDB itself refuses such a row.
    if (driver !== 'mariadb') expect(await write(all(profiles), { id: 'p1' })).toEqual({ id: 'p1' });
  });

  test('a default that is a literal in SQL counts as a plain one', async () => {
    const blank = sql.raw(kit.pgTable ? "''::text" : "('')");
    const labels = table(
      'labels',
      {
        slug: string().notNull(),
        locale: string()
          .notNull()
          .default(sql`'en'`),
        note: string().default(blank),
      },
      (own) => [primaryKey({ columns: [own.slug, own.locale] })],
    );
    const { write, check } = await database.create({ labels });
    expect(await write(all(labels), [{ slug: 'home', locale: 'fr', note: '' }, { slug: 'home' }])).toEqual([
      { slug: 'home', locale: 'fr', note: '' },
      { slug: 'home', locale: 'en', note: '' },
    ]);
    expect(await check(all(labels), { slug: 'home' })).toEqual(['non_field_errors: unique']);
  });

  test('a relation to a composite key is read and written', async () => {
    const halls = table('halls', { house: string().notNull(), door: integer().notNull(), name: string() }, (own) => [
      primaryKey({ columns: [own.house, own.door] }),
    ]);
    const chairs = table('chairs', { id: id(), house: string(), door: integer() }, (own) => [
      foreignKey({ columns: [own.house, own.door], foreignColumns: [halls.house, halls.door] }),
    ]);
    const schema = {
      ...{ halls, chairs },
      ofHalls: relations(halls, ({ many }) => ({ chairs: many(chairs) })),
      ofChairs: toOne(chairs, { hall: [halls, [chairs.house, chairs.door], [halls.house, halls.door]] }),
    };
    const { write, check, validator } = await database.create(schema);
    await write(
      all(halls),
      [1, 2].map((door) => ({ house: 'a', door, name: `a${door}` })),
    );
    const Chair = ModelSerializer(chairs, { schema, fields: ['id', 'hall'] });

    expect(await check(Chair, { hall: { house: 'a', door: 3 } })).toEqual(['hall: does_not_exist']);
    await write(Chair, { hall: { house: 'a', door: 2 } });
    const [row] = await db.select().from(chairs);
    expect(row).toEqual({ id: 1, house: 'a', door: 2 });
    expect(await validator.serializeAsync(Chair, row)).toEqual({ id: 1, hall: { house: 'a', door: 2 } });
    expect((await validator.serializeAsync(all(chairs, { schema, depth: 1 }), row)).hall.name).toBe('a2');
    const Hall = ModelSerializer(halls, { schema, fields: ['chairs'] });
    expect(await validator.serializeAsync(Hall, { house: 'a', door: 2 })).toEqual({ chairs: [1] });
  });

  test('a column that is sent without its listed relation counts as that relation', async () => {
    const orgs = table('orgs', { id: id() });
    const desks = table('desks', { id: id(), orgId: integer().references(() => orgs.id) });
    const schema = { orgs, desks, links: toOne(desks, { org: [orgs, desks.orgId, orgs.id] }) };
    const { write } = await database.create(schema);
    await db.insert(orgs).values([{ id: 1 }, { id: 2 }]);
    const Desk = ModelSerializer(desks, { schema, fields: ['org', 'orgId'] });
    await write(Desk, { orgId: 2 }, { instance: await write(Desk, { org: 1 }), partial: true });
    expect(await db.select().from(desks)).toEqual([{ id: 1, orgId: 2 }]);
  });

  test('a scope may have more values than a statement has parameters', async () => {
    const rooms = table('rooms', { id: id() });
    const stays = table('stays', { id: id(), roomId: integer().references(() => rooms.id) });
    const { check } = await database.create({ rooms, stays });
    await db.insert(rooms).values([{ id: 5 }, { id: 80_000 }]);
    const Stay = all(stays, { overrides: { roomId: { scope: () => ({ id: is.in(range(70_000)) }) } } });
    expect(await check(Stay, [{ roomId: 5 }, { roomId: 80_000 }], { many: true })).toEqual([
      '1.roomId: does_not_exist',
    ]);
  });

  test('text with a collation is text', async () => {
    const collation = isSqlite(driver) ? 'NOCASE' : kit.pgTable ? '"C"' : 'utf8mb4_bin';
    const words = table('words', {
      id: id(),
      word: kit
        .customType({ dataType: () => `varchar(3) COLLATE ${collation}` })()
        .unique(),
    });
    const { write, check } = await database.create({ words });
    await write(all(words), { word: 'abc' });
    expect(await check(all(words), [{ word: 'abcd' }, { word: 'ABC' }], { many: true })).toEqual([
      '0.word: max_length',
      ...(isSqlite(driver) ? ['1.word: unique'] : []),
    ]);
  });

  if (isSqlite(driver))
    test('a foreign key is stored in the type of its own column', async () => {
      const readers = table('readers', { id: id() });
      const logins = table('logins', { id: id(), readerId: string().references(() => readers.id) });
      const { write } = await database.create({ readers, logins });
      await db.insert(readers).values([{ id: 3 }, { id: 4 }]);
      const instance = await write(all(logins), { readerId: '3' });
      expect(await db.select().from(logins).where(eq(logins.readerId, '3'))).toEqual([instance]);
      await write(all(logins), { readerId: 4 }, { instance });
      expect(await db.select().from(logins)).toEqual([{ id: 1, readerId: '4' }]);
    });

  if (!kit.pgTable) return;

  test('the children of a row whose key has microseconds are loaded, and it can be updated', async () => {
    const drafts = table(
      'drafts',
      { id: integer().notNull(), at: kit.timestamp().notNull(), title: string() },
      (own) => [primaryKey({ columns: [own.id, own.at] })],
    );
    const remarks = table('remarks', { id: id(), draftId: integer(), draftAt: kit.timestamp() }, (own) => [
      foreignKey({ columns: [own.draftId, own.draftAt], foreignColumns: [drafts.id, drafts.at] }),
    ]);
    const schema = {
      ...{ drafts, remarks },
      down: relations(drafts, ({ many }) => ({ remarks: many(remarks) })),
      up: toOne(remarks, { draft: [drafts, [remarks.draftId, remarks.draftAt], [drafts.id, drafts.at]] }),
    };
    const { validator, write } = await database.create(schema);
    await database.query(`INSERT INTO drafts VALUES (1, '2024-05-06 07:08:09.123456')`);
    await database.query('INSERT INTO remarks (draft_id, draft_at) SELECT id, at FROM drafts');
    const [instance] = await db.select().from(drafts);
    const Draft = ModelSerializer(drafts, { schema, fields: ['id', 'remarks'] });
    expect(await validator.serializeAsync(Draft, instance)).toEqual({ id: 1, remarks: [1] });
    await write(ModelSerializer(drafts, { fields: ['title'] }), { title: 'new' }, { instance });
    expect(await database.query('SELECT title FROM drafts')).toEqual([{ title: 'new' }]);
  });

  test('a saved row shows what triggers have made of it', async () => {
    const notes = table('notes', { id: id(), text: string(), size: integer() });
    const { write } = await database.create({ notes });
    const Note = ModelSerializer(notes, { fields: ['text'] });
    await database.query(`CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'`);
    await database.query(
      `CREATE TRIGGER keep BEFORE UPDATE ON notes FOR EACH ROW WHEN (NEW.text = 'skipped') EXECUTE FUNCTION keep()`,
    );
    const instance = await write(Note, { text: 'first' });
    expect(await write(Note, { text: 'skipped' }, { instance })).toEqual({ id: 1, text: 'first', size: null });

    await database.query(
      `CREATE FUNCTION measure() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE notes SET size = length(text); RETURN NULL; END'`,
    );
    await database.query(
      'CREATE TRIGGER measure AFTER UPDATE OF text ON notes FOR EACH ROW EXECUTE FUNCTION measure()',
    );
    expect(await write(Note, { text: 'second' }, { instance })).toEqual({ id: 1, text: 'second', size: 6 });
  });

  test('columns without a field do not hinder the others', async () => {
    const kiosks = table('kiosks', {
      id: id(),
      name: string(),
      spot: kit.point({ mode: 'xy' }),
      corner: kit.point(),
      street: kit.line({ mode: 'abc' }),
      words: kit
        .customType({ dataType: () => 'tsvector' })()
        .generatedAlwaysAs(sql`to_tsvector('simple', name)`),
    });
    const { write } = await database.create({ kiosks });
    const places = { spot: { x: 1, y: 2 }, corner: [3, 4], street: { a: 1, b: 2, c: 3 } };
    const [instance] = await db
      .insert(kiosks)
      .values({ name: 'old', ...places })
      .returning();
    await write(
      ModelSerializer(kiosks, { exclude: Object.keys(places) }),
      { name: 'new', words: 'mine' },
      { instance },
    );
    expect(instance).toEqual({ id: 1, name: 'new', words: "'new':1", ...places });
  });
});

describe('a custom type', () => {
  const { table, customType } = kitOf('postgres');
  const dtoFor = (type, toDriver, fromDriver, overrides = {}) =>
    all(table('customs', { value: customType({ dataType: () => type, toDriver, fromDriver })() }), { overrides });
  const seal = (value) => `sealed:${value}`;
  function unseal(stored) {
    if (!stored.startsWith('sealed:')) throw new Error('Not sealed');
    return stored.slice(7);
  }
  const DAY = '2024-02-29T00:00:00.000Z';

  test.each([
    ['a sealed number', 'text', seal, (stored) => Number(unseal(stored)), 12, 12, 'plenty'],
    [
      'a number that may be sealed',
      'text',
      seal,
      (text) => (/^sealed:/.test(text) ? Number(unseal(text)) : text),
      12,
      12,
      true,
    ],
    ['sealed text', 'text', seal, unseal, 'plenty', 'plenty', { a: 1 }],
    ['a flag as a letter', 'char(1)', (flag) => (flag ? 'Y' : 'N'), (letter) => letter === 'Y', false, false, 'maybe'],
    [
      'a date as seconds',
      'integer',
      (date) => date.getTime() / 1000,
      (count) => new Date(count * 1000),
      DAY,
      new Date(DAY),
      'soon',
    ],
    ['a big integer as text', 'text', String, BigInt, '9007199254740993', 9007199254740993n, '1.5'],
    ['JSON in text', 'text', JSON.stringify, JSON.parse, '{"a":1}', { a: 1 }, 'plain'],
    [
      'hexadecimal text as bytes',
      'bytea',
      (hex) => Buffer.from(hex, 'hex'),
      (bytes) => bytes.toString('hex'),
      'ff00',
      'ff00',
      [],
    ],
  ])('takes and gives %s', (_name, type, toDriver, fromDriver, wire, held, wrong) => {
    const Dto = dtoFor(type, toDriver, fromDriver);
    expect(validateSync(Dto, { value: wire }).data.value).toEqual(held);
    expect(new Validator().serialize(Dto, { value: held })).toEqual({ value: wire });
    expect(codes(validateSync(Dto, { value: wrong }))).toEqual(['value: invalid']);
  });

  test('takes the options of the field that its values need', () => {
    const Dto = dtoFor('text', seal, (stored) => Number(unseal(stored)), { value: { minValue: 0 } });
    expect(codes(validateSync(Dto, { value: -1 }))).toEqual(['value: min_value']);
  });

  test('is never run on a value that nobody gave', () => {
    const convert = jest.fn();
    expect(validateSync(dtoFor('text', convert, convert), {}).valid).toBe(true);
    expect(convert).not.toHaveBeenCalled();
  });
});
