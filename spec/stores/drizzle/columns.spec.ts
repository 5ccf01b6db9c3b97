import { eq, sql } from 'drizzle-orm';
import { CharField, DefinitionError, is, SlugRelatedField, validateSync, Validator } from 'fieldwise';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';
import { DRIVERS, kitOf, openDrizzle, toolsFor } from '../../support/drizzle';
import { codes, dtoOf, refusalOf } from '../../support/helpers';

class Money {
  constructor(readonly cents: number) {}
}
const MOMENTS = ['2024-02-29T23:20:30.123Z', '1999-12-31T00:00:00.000Z'];
const DAYS = ['2024-02-29', '1999-12-31'];
const BIG = ['9223372036854775807', '-9007199254740993'];
const JSONS = ['123', { a: [1, null, 'x'] }];

/** By name: a column, two values as they are on the wire, and what `data` has for the first. */
function kindsFor(driver) {
  const kit = kitOf(driver);
  const custom = (type, toDriver, fromDriver) => kit.customType({ dataType: () => type, toDriver, fromDriver })();
  const reverse = (text) => [...text].reverse().join('');
  const shared = {
    choice: [kit.text({ enum: ['a', 'b'] }), ['a', 'b'], 'a'],
    money: [
      custom(
        'integer',
        (money) => money.cents,
        (cents) => new Money(cents),
      ),
      [150, 7],
      new Money(150),
    ],
    reversed: [custom('varchar(9)', reverse, reverse), ['abc', 'xy'], 'abc'],
  };
  if (driver === 'libsql') {
    return {
      ...shared,
      flag: [kit.integer({ mode: 'boolean' }), [true, false], true],
      seconds: [
        kit.integer({ mode: 'timestamp' }),
        ['2024-02-29T23:20:30.000Z', MOMENTS[1]],
        new Date('2024-02-29T23:20:30Z'),
      ],
      moment: [kit.integer({ mode: 'timestamp_ms' }), MOMENTS, new Date(MOMENTS[0])],
      wide: [kit.integer(), [2 ** 53 - 1, -1], 2 ** 53 - 1],
      big: [kit.numeric({ mode: 'bigint' }), BIG, BigInt(BIG[0])],
      bigBlob: [kit.blob({ mode: 'bigint' }), BIG, BigInt(BIG[0])],
      exact: [kit.numeric(), ['1234567890.12345', '0.0000001'], '1234567890.12345'],
      ratio: [kit.real(), [0.5, -2], 0.5],
      document: [kit.text({ mode: 'json' }), JSONS, '123'],
      documentBlob: [kit.blob({ mode: 'json' }), JSONS, '123'],
    };
  }
  const dateTime = (mode) => kit.datetime?.({ fsp: 3, mode }) ?? kit.timestamp({ mode });
  const servers = {
    ...shared,
    flag: [kit.boolean(), [true, false], true],
    day: [kit.date({ mode: 'date' }), DAYS, new Date(DAYS[0])],
    dayText: [kit.date({ mode: 'string' }), DAYS, DAYS[0]],
    moment: [dateTime('date'), MOMENTS, new Date(MOMENTS[0])],
    momentText: [dateTime('string'), MOMENTS, MOMENTS[0]],
    clock: [kit.time(), ['10:20:30', '00:00:00'], '10:20:30'],
    wide: [kit.bigint({ mode: 'number' }), [2 ** 53 - 1, -1], 2 ** 53 - 1],
    big: [kit.bigint({ mode: 'bigint' }), BIG, BigInt(BIG[0])],
    exact: [
      kit.decimal({ precision: 30, scale: 10 }),
      ['12345678901234567890.0123456789', '0.0000000001'],
      '12345678901234567890.0123456789',
    ],
    rough: [kit.decimal({ precision: 5, scale: 2, mode: 'number' }), ['1.50', '-0.01'], 1.5],
    whole: [
      kit.decimal({ precision: 25, mode: 'bigint' }),
      ['1234567890123456789012345', '1'],
      1234567890123456789012345n,
    ],
    document: [kit.json(), JSONS, '123'],
  };
  if (driver === 'mariadb') {
    return {
      ...servers,
      mood: [kit.mysqlEnum(['sad', 'glad']), ['glad', 'sad'], 'glad'],
      unsigned: [kit.bigint({ mode: 'bigint', unsigned: true }), ['18446744073709551615', '0'], 2n ** 64n - 1n],
    };
  }
  const mood = kit.pgEnum('charm', ['sad', 'glad']);
  const uuids = ['123e4567-e89b-42d3-a456-426614174000', '00000000-0000-4000-8000-000000000001'];
  return {
    ...servers,
    mood: [mood(), ['glad', 'sad'], 'glad'],
    moods: [mood().array(), [['glad', 'sad'], []], ['glad', 'sad']],
    words: [kit.text().array(), [['a,b', '"{\\', 'NULL'], ['x']], ['a,b', '"{\\', 'NULL']],
    bigs: [kit.bigint({ mode: 'bigint' }).array(), [BIG, ['1']], BIG.map(BigInt)],
    moments: [kit.timestamp({ withTimezone: true }).array(), [MOMENTS, []], MOMENTS.map((one) => new Date(one))],
    zoned: [kit.timestamp({ withTimezone: true }), MOMENTS, new Date(MOMENTS[0])],
    zonedText: [kit.timestamp({ withTimezone: true, mode: 'string' }), MOMENTS, MOMENTS[0]],
    binary: [kit.jsonb(), [[1, 2], true], [1, 2]],
    uuid: [kit.uuid(), uuids, uuids[0]],
    address: [kit.inet(), ['10.0.0.1', '::1'], '10.0.0.1'],
  };
}

describe.each(DRIVERS)('on %s', (driver) => {
  const kit = kitOf(driver);
  const { table, id, string, integer } = kit;
  const kinds = kindsFor(driver);
  const things = table('things', {
    id: id(),
    ...Object.fromEntries(Object.entries(kinds).map(([name, [column]]) => [name, column])),
  });
  let database, on;
  beforeAll(async () => {
    database = await openDrizzle(driver);
    if (kit.pgEnum) await database.query(`CREATE TYPE charm AS ENUM ('sad', 'glad')`);
    on = await database.create({ things });
  });
  afterAll(() => database.close());

  test.each(Object.keys(kinds))('the column %s is typed, saved, found and paged exactly', async (name) => {
    const [, wire, held] = kinds[name];
    const Dto = ModelSerializer(things, { fields: [name] });
    const inputs = wire.map((value) => ({ [name]: value }));
    const fetched = async (where, order = 'id', after = undefined) =>
      on.store.list({ model: things, where, order: [{ property: order, descending: false }], after });
    const shown = (rows) => on.validator.serialize(Dto, rows, { many: true });
    await database.db.delete(things);
    expect(validateSync(Dto, inputs[0]).data[name]).toEqual(held);

    const rows = await on.write(Dto, inputs);
    expect(shown(rows)).toEqual(inputs);
    const swapped = rows.map((row, index) => ({ id: row.id, ...inputs[1 - index] }));
    await on.write(Dto, swapped, { instance: rows });
    expect(shown(rows)).toEqual(inputs.toReversed());
    expect((await fetched({})).map(({ row }) => row)).toEqual(rows);
    expect((await fetched({ [name]: held })).map(({ row }) => row.id)).toEqual([rows[1].id]);
    if (name.endsWith('Blob')) return;
    const [first, second] = await fetched({}, name);
    expect(await fetched({}, name, JSON.parse(JSON.stringify(first.position)))).toEqual([second]);
  });

  if (kinds.momentText) {
    test('a moment that is stored as text without a zone comes back the same under any time zone', async () => {
      const Dto = ModelSerializer(things, { fields: ['momentText'] });
      const validator = new Validator({ store: on.store, timeZone: 'Europe/Berlin' });
      const row = await validator.save(await validator.validateOrThrow(Dto, { momentText: '2024-07-01T12:00' }));
      expect(validator.serialize(Dto, row)).toEqual({ momentText: '2024-07-01T10:00:00.000Z' });
    });
  }

  if (kinds.zonedText) {
    test.each(['UTC', 'Asia/Tokyo', 'America/Los_Angeles'])(
      'early and late moments come back in a session in %s',
      (zone) =>
        database.db.transaction(async (transaction) => {
          await transaction.execute(sql.raw(`SET LOCAL TIME ZONE '${zone}'`));
          const { write, validator } = toolsFor(drizzleStore(transaction, { things }));
          const fields = ['moment', 'momentText', 'zoned', 'zonedText'];
          const inputs = ['0001-01-01T00:00', '0020-03-04T05:06', '1850-01-01T00:00', '9999-12-31T23:59'].map((start) =>
            Object.fromEntries(fields.map((name) => [name, `${start}:59.999Z`])),
          );
          const Dto = ModelSerializer(things, { fields });
          expect(validator.serialize(Dto, await write(Dto, inputs), { many: true })).toEqual(inputs);
        }),
    );
  }

  test("a saved row is what Drizzle's own query gives", async () => {
    // Left out: what Drizzle itself rounds or parses twice on some driver.
    const fields = Object.keys(kinds).filter((name) => !['big', 'unsigned', 'document'].includes(name));
    const input = Object.fromEntries(fields.map((name) => [name, kinds[name][1][0]]));
    const row = await on.write(ModelSerializer(things, { fields }), input);
    expect(await database.db.select().from(things).where(eq(things.id, row.id))).toEqual([row]);
    expect(await on.store.count(things, { id: row.id, moment: MOMENTS[0] })).toBe(1);
  });

  test('no key makes the database throw', async () => {
    const keys = ['abc', 1e300, '1\0', '1999-02-30', '1999-02-28T10:00:00+23:00', -77.5].map((key) => ({ key }));
    await database.db.delete(things);
    for (const slugField of Object.keys(kinds).filter((name) => !Array.isArray(kinds[name][2]))) {
      const Dto = dtoOf({ key: SlugRelatedField({ model: things, slugField }) });
      expect([slugField, (await on.check(Dto, keys, { many: true })).length]).toEqual([slugField, keys.length]);
    }
  });

  test('defaults, counters and computed columns are filled in, and $onUpdate runs for each changed row', async () => {
    let serial = 0;
    const notes = table('notes', {
      key: string()
        .primaryKey()
        .$defaultFn(() => `k${++serial}`),
      noteText: string(5).notNull(),
      rank: integer().notNull().default(3),
      token: string()
        .notNull()
        .$defaultFn(() => `t${++serial}`),
      stamp: string()
        .unique()
        .$onUpdate(() => `s${++serial}`),
      edits: integer()
        .notNull()
        .default(1)
        .$onUpdate(() => sql`edits + 1`),
      twice: integer().generatedAlwaysAs(sql`edits * 2`, { mode: 'stored' }),
    });
    const { write, check } = await database.create({ notes });
    const Dto = ModelSerializer(notes, { fields: '__all__' });
    expect(await check(Dto, {})).toEqual(['noteText: required']);
    expect(await check(Dto, { noteText: 'longer', rank: null })).toEqual(['noteText: max_length', 'rank: null']);

    const ignored = { key: 'mine', stamp: 'mine', edits: 9, twice: 9 };
    const rows = await write(Dto, [{ noteText: 'a', ...ignored }, { noteText: 'b', token: 'own' }, { noteText: 'c' }]);
    const made = (letter) => expect.stringMatching(new RegExp(`^${letter}\\d+$`));
    expect(rows[0]).toEqual({
      key: made('k'),
      noteText: 'a',
      rank: 3,
      token: made('t'),
      stamp: made('s'),
      edits: 1,
      twice: 2,
    });
    expect(rows[1].token).toBe('own');

    const stamps = rows.map(({ stamp }) => stamp);
    const changes = ['x', 'y', 'c'].map((noteText, index) => ({ key: rows[index].key, noteText }));
    await write(Dto, changes, { instance: rows, partial: true });
    expect(rows.map(({ stamp, twice }, index) => [stamp === stamps[index], twice])).toEqual([
      [false, 4],
      [false, 4],
      [true, 2],
    ]);
    expect(await database.db.select().from(notes).orderBy(notes.noteText)).toEqual([rows[2], rows[0], rows[1]]);
  });

  test('a given value for a counted key is ignored', async () => {
    const Dto = ModelSerializer(things, { fields: ['id'], overrides: { id: { readOnly: false } } });
    expect((await on.write(Dto, { id: 900_000 })).id).toBeLessThan(1000);
  });

  test('a condition on a date takes text or a Date', async () => {
    await database.db.delete(things);
    await on.write(
      ModelSerializer(things, { fields: ['moment', 'choice'] }),
      MOMENTS.map((moment) => ({ moment, choice: 'a' })),
    );
    for (const since of ['2000-01-01T00:00:00Z', new Date('2000-01-01')]) {
      const Dto = dtoOf({
        key: SlugRelatedField({ model: things, slugField: 'choice', scope: () => ({ moment: is.gt(since) }) }),
      });
      expect((await on.validator.validateOrThrow(Dto, { key: 'a' })).key.moment).toEqual(new Date(MOMENTS[0]));
    }
  });

  if (driver === 'libsql')
    test.each(['1234567890.123456789', '100000000000000000'])(
      'the decimal %s, which SQLite would not keep, is refused',
      async (exact) => {
        const Dto = ModelSerializer(things, { fields: ['exact'] });
        const instance = await on.write(Dto, { exact: '1' });
        for (const options of [{}, { instance }])
          expect(await refusalOf(on.write(Dto, { exact }, options))).toBe('non_field_errors: overflow');
      },
    );

  if (kit.pgSchema)
    test('a table in a schema of its own has identity columns and a partial index', async () => {
      await database.query('CREATE SCHEMA shop');
      const orders = kit.pgSchema('shop').table(
        'things',
        {
          id: integer().primaryKey().generatedAlwaysAsIdentity(),
          number: integer().generatedByDefaultAsIdentity(),
          code: string().notNull(),
          state: string().notNull(),
        },
        (own) => [kit.uniqueIndex('open_code').on(own.code).where(eq(own.state, "it's open"))],
      );
      const { write, check } = await database.create({ orders });
      const Dto = ModelSerializer(orders, { fields: '__all__' });
      const open = { code: 'a', state: "it's open" };
      const rows = await write(Dto, [
        open,
        { code: 'a', state: 'closed', id: 7, number: 7 },
        { code: 'b', state: 'closed' },
      ]);
      expect(rows[1]).toEqual({ id: 2, number: 2, code: 'a', state: 'closed' });
      expect(await refusalOf(write(Dto, [{ ...open, code: 'b' }, open]))).toBe('1.code: unique');
      const Checked = ModelSerializer(orders, { fields: ['code'], overrides: { code: { unique: {} } } });
      expect(await check(Checked, [{ code: 'a' }, { code: 'b' }], { many: true })).toEqual(['0.code: unique']);
    });
});

test('bounds come from the type, with no database', () => {
  const { table, tinyint, char, decimal, serial } = kitOf('mariadb');
  const columns = { id: serial(), small: tinyint({ unsigned: true }), letter: char(), amount: decimal() };
  const Dto = ModelSerializer(table('bounds', columns), { fields: '__all__' });
  expect(codes(validateSync(Dto, { id: 'x', small: 256, letter: 'ab', amount: '1.5' }))).toEqual([
    'small: max_value',
    'letter: max_length',
    'amount: max_decimal_places',
  ]);
});

test('a type without a field must be declared or left out', () => {
  const { table, point, integer, vector, interval } = kitOf('postgres');
  const grid = integer().array('[][]');
  const columns = {
    point: point(),
    grid: grid.config.baseBuilder ? grid.array() : grid,
    vector: vector({ dimensions: 2 }),
    span: interval(),
  };
  const odd = table('odd', columns);
  for (const name of ['point', 'grid', 'vector'])
    expect(() => validateSync(ModelSerializer(odd, { fields: [name] }), {})).toThrow(DefinitionError);
  class Dto extends ModelSerializer(odd, { fields: ['span'] }) {
    @CharField() span;
  }
  expect(validateSync(Dto, { span: '1 day' }).valid).toBe(true);
});
