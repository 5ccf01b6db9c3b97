// A row that Drizzle wrote, serialized and sent back as an update, is the same row afterwards.
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { ModelSerializer } from 'fieldwise/drizzle';
import { DRIVERS, FURTHER_DRIVERS, IS_VERSION_1, isSqlite, kitOf, openDrizzle } from '../../support/drizzle';

const ROWS = 25;
const sample = (arbitrary) => fc.sample(arbitrary, { seed: 24, numRuns: ROWS });

const between = (min, max) => fc.integer({ min, max });
const digits = (count) => fc.array(between(0, 9), { minLength: count, maxLength: count }).map((all) => all.join(''));
const text = fc.string({ unit: fc.constantFrom(...`aZ é字'"\\%_,{}\n`), maxLength: 8 });
const word = fc.stringMatching(/^[a-z]{1,6}$/);
const moment = fc.date({ min: new Date('1971-01-01'), max: new Date('2037-01-01'), noInvalidDate: true });
const day = moment.map((date) => date.toISOString().slice(0, 10));
const clock = fc.tuple(moment, digits(3)).map(([date, more]) => date.toISOString().slice(11, 23) + more);
const microseconds = fc.tuple(day, clock).map((parts) => parts.join(' '));
const decimal = (whole, places) =>
  fc
    .tuple(fc.constantFrom('', '-'), digits(whole), digits(places))
    .map(([sign, left, right]) => `${sign}${left}.${right}`);
const double = fc.double({ min: -1e30, max: 1e30, noNaN: true }).map((value) => (Math.abs(value) < 1e-30 ? 0 : value));
const big = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const bytes = fc.uint8Array({ maxLength: 8 }).map((array) => Buffer.from(array));
// Drizzle 0.45 itself misreads a JSON string that holds JSON.
const json = fc.oneof(
  fc.dictionary(word, fc.oneof(text, between(-9, 9), fc.constant(null)), { noNullPrototype: true }),
  fc.array(fc.boolean()),
);
/** A `Date` cannot have them, so they are written as SQL. */
const inSql = (arbitrary) => arbitrary.map((value) => sql.raw(`'${value}'`));

/** By name: a column, and the values that Drizzle writes to it. */
function columnsFor(driver) {
  const kit = kitOf(driver);
  const custom = (type, toDriver, fromDriver) => kit.customType({ dataType: () => type, toDriver, fromDriver })();
  const shared = {
    note: [kit.text(), text],
    choice: [kit.text({ enum: ['a', 'b'] }), fc.constantFrom('a', 'b')],
    count: [kit.integer(), between(-(2 ** 31), 2 ** 31 - 1)],
    sealed: [
      custom(
        'text',
        (value) => `sealed:${value}`,
        (stored) => Number(stored.slice(7)),
      ),
      between(-99, 99),
    ],
    list: [
      custom(
        'text',
        (items) => items.join(),
        (stored) => stored.split(','),
      ),
      fc.array(word, { minLength: 1 }),
    ],
  };
  if (isSqlite(driver)) {
    return {
      ...shared,
      flag: [kit.integer({ mode: 'boolean' }), fc.boolean()],
      seconds: [kit.integer({ mode: 'timestamp' }), moment],
      moment: [kit.integer({ mode: 'timestamp_ms' }), moment],
      bigBlob: [kit.blob({ mode: 'bigint' }), big],
      exact: [kit.numeric(), decimal(6, 3)],
      ratio: [kit.real(), double],
      document: [kit.text({ mode: 'json' }), json],
      bytes: [kit.blob({ mode: 'buffer' }), bytes],
    };
  }
  const dateTime = (mode) => kit.datetime?.({ fsp: 6, mode }) ?? kit.timestamp({ mode });
  const servers = {
    ...shared,
    flag: [kit.boolean(), fc.boolean()],
    padded: [kit.char({ length: 6 }), word],
    day: [kit.date({ mode: 'date' }), inSql(day)],
    dayText: [kit.date({ mode: 'string' }), day],
    moment: [dateTime('date'), inSql(microseconds)],
    momentText: [dateTime('string'), microseconds],
    clock: [kit.time({ fsp: 6 }), clock],
    big: [kit.bigint({ mode: 'bigint' }), big],
    exact: [kit.decimal({ precision: 30, scale: 10 }), decimal(20, 10)],
    rough: [kit.decimal({ precision: 5, scale: 2, mode: 'number' }), decimal(3, 2).map(Number)],
    ratio: [(kit.doublePrecision ?? kit.double)(), double],
    single: [(kit.float ?? kit.real)(), double],
    document: [kit.json(), json],
  };
  if (driver === 'mariadb') {
    return {
      ...servers,
      mood: [kit.mysqlEnum(['sad', 'glad']), fc.constantFrom('sad', 'glad')],
      year: [kit.year(), between(1901, 2155)],
      utf8: [kit.varbinary({ length: 40 }), word],
      bytes: [custom('blob'), bytes],
    };
  }
  return {
    ...servers,
    free: [kit.numeric(), decimal(3, 4)],
    zoned: [kit.timestamp({ withTimezone: true }), inSql(microseconds)],
    zonedText: [kit.timestamp({ withTimezone: true, mode: 'string' }), microseconds],
    zonedClock: [kit.time({ withTimezone: true }), clock.map((time) => `${time}+02`)],
    span: [
      kit.interval(),
      fc
        .tuple(between(-30, 30), between(-40, 40), clock)
        .map(([months, days, time]) => `${months} mons ${days} days ${time}`),
    ],
    binary: [kit.jsonb(), json],
    bytes: [IS_VERSION_1 ? kit.bytea() : custom('bytea'), bytes],
    uuid: [kit.uuid(), fc.uuid()],
    address: [kit.inet(), fc.oneof(fc.ipV4(), fc.ipV6())],
    words: [kit.text().array(), fc.array(word, { maxLength: 3 })],
    moments: [kit.timestamp({ mode: 'string' }).array(), fc.array(microseconds, { maxLength: 2 })],
  };
}

/** By kind: the columns of a key, and their values in a row. */
function keysFor(driver) {
  const kit = kitOf(driver);
  let serial = 0;
  const at = () =>
    isSqlite(driver) ? kit.integer({ mode: 'timestamp_ms' }) : (kit.datetime?.({ fsp: 3 }) ?? kit.timestamp());
  return {
    counted: [{ id: kit.id() }, () => ({})],
    made: [{ id: kit.string().$defaultFn(() => `k${++serial}`) }, () => ({})],
    chosen: [{ id: kit.string() }, (row) => ({ id: `Key ${row}` })],
    composite: [{ id: kit.integer(), part: kit.string() }, (row) => ({ id: row % 3, part: `p${row}` })],
    dated: [{ id: kit.integer(), at: at() }, (row) => ({ id: 1, at: new Date(1.7e12 + row) })],
    ...(!isSqlite(driver) && {
      wide: [{ id: kit.bigint({ mode: 'bigint' }) }, (row) => ({ id: 2n ** 62n + BigInt(row) })],
    }),
    ...(kit.uuid && { random: [{ id: kit.uuid().defaultRandom() }, () => ({})] }),
  };
}

describe.each([...DRIVERS, ...FURTHER_DRIVERS])('on %s', (driver) => {
  const kit = kitOf(driver);
  let database;
  // Without these, mysql2 rounds what Drizzle itself reads.
  const options = driver === 'mariadb' ? { supportBigNumbers: true, bigNumberStrings: true } : {};
  beforeAll(async () => (database = await openDrizzle(driver, options)));
  afterAll(() => database.close());

  test.each(Object.keys(keysFor(driver)))('a row comes back unchanged: %s key', async (kind) => {
    const [[key, keyOf], columns] = [keysFor(driver)[kind], columnsFor(driver)];
    let edits = 0;
    const things = kit.table(
      kind,
      {
        ...Object.fromEntries(Object.entries(key).map(([name, column]) => [name, column.notNull()])),
        ...Object.fromEntries(Object.entries(columns).map(([name, [column]]) => [name, column])),
        place: kit.integer().notNull(),
        edit: kit.integer().$onUpdate(() => ++edits),
      },
      (own) => (kind === 'counted' ? [] : [kit.primaryKey({ columns: Object.keys(key).map((name) => own[name]) })]),
    );
    const { write, validator } = await database.create({ things });
    const values = Object.entries(columns).map(([name, [, arbitrary]]) => [name, fc.option(arbitrary, { freq: 8 })]);
    const rows = sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }));
    await database.db.insert(things).values(rows.map((row, place) => ({ ...row, ...keyOf(place), place })));

    const exactly = (name) =>
      isSqlite(driver) ? `quote(${name})` : kit.pgTable ? `${name}::text` : `HEX(CAST(${name} AS BINARY))`;
    const names = Object.keys({ ...key, ...columns, edit: true }).map((name) =>
      name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`),
    );
    const quote = driver === 'mariadb' ? '`' : '"';
    const selected = names.map((name) => `${exactly(quote + name + quote)} AS is_${name}`);
    const stored = () => database.query(`SELECT ${selected} FROM ${kind} ORDER BY place`);
    const before = await stored();

    const Dto = ModelSerializer(things, { fields: '__all__' });
    const instances = await database.db.select().from(things).orderBy(things.place);
    const bodies = JSON.parse(JSON.stringify(validator.serialize(Dto, instances, { many: true })));
    for (const [index, instance] of instances.entries()) await write(Dto, bodies[index], { instance });
    expect(await stored()).toEqual(before);

    // The same update does reach its row, and leaves the other columns as they are.
    await write(Dto, { ...bodies[0], note: 'changed' }, { instance: instances[0] });
    const changed = { is_note: expect.anything(), is_edit: expect.not.stringMatching(`^${before[0].is_edit}$`) };
    expect(await stored()).toEqual(before.with(0, { ...before[0], ...changed }));
    expect(instances[0].note).toBe('changed');
  });
});
