import fc from 'fast-check';
import { ModelSerializer } from 'fieldwise/typeorm';
import { EntitySchema } from 'typeorm';
import { ALL_DRIVERS } from '../../support/databases';
import { propertyRuns } from '../../support/helpers';
import { onDatabase } from './on-database';

const oneOf = (...values) => fc.constantFrom(...values);
const text = fc.oneof(fc.string({ maxLength: 8 }), oneOf('', ' a ', 'Änn\n', '😀', "\\'", 'null'));
const moment = fc.integer({ min: 1e8, max: 2e12 }).map((time) => new Date(time));
const bytes = fc.uint8Array({ maxLength: 8 }).map((all) => Buffer.from(all));
const json = oneOf({ b: 1, a: [null, '2'] }, [], {}, 'text', '1', 0, false);
const day = oneOf('1999-12-31', '2024-02-29');

/** By column name: the options of the column, and the values that TypeORM itself is to write. */
const COMMON = {
  label: [{ type: 'varchar', length: 20 }, text],
  body: [{ type: 'text' }, text],
  small: [{ type: 'smallint' }, fc.integer({ min: -32768, max: 32767 })],
  big: [{ type: 'bigint' }, oneOf('0', '-5', '9007199254740991')],
  price: [{ type: 'decimal', precision: 12, scale: 2 }, oneOf('0', '1.5', '-19.99', '1234567890.10')],
  ratio: [{ type: 'double precision' }, oneOf(0, 0.1, -1e-7, 1e21)],
  single: [{ type: 'float' }, oneOf(0.1, 1234567, -2.5)],
  flag: [{ type: 'boolean' }, fc.boolean()],
  day: [{ type: 'date' }, day],
  clock: [{ type: 'time' }, oneOf('00:00:00', '23:59:59')],
  words: [{ type: 'simple-array' }, oneOf([], ['a'], ['a', ' b '], ['a', ''])],
  loose: [{ type: 'simple-json' }, json],
  mood: [{ type: 'simple-enum', enum: ['calm', 'wild'] }, oneOf('calm', 'wild')],
};
const SERVERS = {
  huge: [{ type: 'bigint' }, oneOf('9223372036854775807')],
  padded: [{ type: 'char', length: 8 }, text],
};
const COLUMNS = {
  postgres: {
    ...SERVERS,
    real: [{ type: 'real' }, oneOf(0.1, 1234567)],
    seen: [{ type: 'timestamp' }, moment],
    zoned: [{ type: 'timestamptz' }, moment],
    fine: [{ type: 'time' }, oneOf('10:20:30.123456', '10:20:30.5')],
    offset: [{ type: 'timetz' }, oneOf('10:00:00+02', '10:00:00-03:30')],
    span: [{ type: 'interval' }, oneOf('0', '1 year 2 mons -3 days 04:05:06.000007', '36:00:00', '-0.5 seconds')],
    bytes: [{ type: 'bytea' }, bytes],
    data: [{ type: 'jsonb' }, json],
    raw: [{ type: 'json' }, json],
    token: [{ type: 'uuid' }, fc.uuid()],
    host: [{ type: 'inet' }, oneOf('10.0.0.1', '::1', '10.0.0.0/8')],
    sorted: [{ type: 'text', collation: 'C' }, text],
    numbers: [{ type: 'int', array: true }, fc.array(fc.nat(9), { maxLength: 3 })],
    texts: [{ type: 'text', array: true }, fc.array(text, { maxLength: 3 })],
    spans: [{ type: 'interval', array: true }, oneOf([], ['1 day', '2 mons'])],
    moods: [{ type: 'enum', enum: ['calm', 'wild'], array: true }, oneOf([], ['wild', 'calm'])],
  },
  mariadb: {
    ...SERVERS,
    seen: [{ type: 'datetime', precision: 6 }, moment],
    zoned: [{ type: 'timestamp', precision: 6 }, moment],
    fine: [{ type: 'time', precision: 6 }, oneOf('10:20:30.123456', '10:20:30.5')],
    year: [{ type: 'year' }, oneOf(0, 1901, 2024)],
    bytes: [{ type: 'blob' }, bytes],
    fixed: [{ type: 'binary', length: 8 }, bytes],
    data: [{ type: 'json' }, json],
    sorted: [{ type: 'varchar', length: 20, collation: 'utf8mb4_bin' }, text],
    moods: [{ type: 'set', enum: ['calm', 'wild'] }, oneOf([], ['wild', 'calm'])],
  },
  sqlite: {
    seen: [{ type: 'datetime' }, moment],
    bytes: [{ type: 'blob' }, bytes],
    sorted: [{ type: 'text', collation: 'NOCASE' }, text],
  },
};

/** Each kind of primary key: its columns, and the key of the nth row. */
const keysOn = (columns) => ({
  counter: [{ id: { type: 'int', generated: true } }, () => ({})],
  uuid: [{ id: { type: 'uuid', generated: 'uuid' } }, () => ({})],
  text: [{ id: { type: 'varchar', length: 20 } }, (n) => ({ id: ` K'${n}` })],
  bigint: [{ id: { type: 'bigint' } }, (n) => ({ id: String((columns.huge ? 2n ** 60n : 2n ** 40n) + BigInt(n)) })],
  binary: [
    { id: columns.fixed ? { type: 'varbinary', length: 8 } : columns.bytes[0] },
    (n) => ({ id: Buffer.from([255, 0, n >> 8, n]) }),
  ],
  composite: [{ id: { type: 'int' }, part: { type: 'date' } }, (n) => ({ id: n, part: '2024-02-29' })],
  moment: [{ id: { type: 'int' }, part: columns.seen[0] }, (n) => ({ id: n, part: new Date(1.7e12 + n * 500) })],
});

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

describe.each(ALL_DRIVERS)('on %s', (type) => {
  const columns = { ...COMMON, ...(COLUMNS[type] ?? COLUMNS.sqlite) };
  const keys = keysOn(columns);
  const primary = (key) => mapValues(key, (options) => ({ ...options, primary: true }));
  const schemas = mapValues(keys, ([key], kind) => {
    const own = mapValues(columns, ([options]) => ({ ...options, nullable: true }));
    const stamps = { version: { type: 'int', version: true }, changed: { ...columns.seen[0], updateDate: true } };
    // A foreign key cannot hold the microseconds that a Date lacks.
    const relations = kind === 'moment' ? {} : { parent: { type: 'many-to-one', target: `by_${kind}` } };
    return new EntitySchema({ name: `by_${kind}`, columns: { ...primary(key), ...own, ...stamps }, relations });
  });
  const rows = fc.record(mapValues(columns, ([, values]) => fc.option(values, { freq: 6 })));

  test('a row that is serialized and sent back as an update stays the same row', () =>
    onDatabase(type, Object.values(schemas), async ({ dataSource, manager, validator }) => {
      const asText = (name) =>
        type === 'postgres'
          ? `CAST("${name}" AS text)`
          : type === 'mariadb'
            ? `HEX(CONCAT(\`${name}\`))`
            : `quote("${name}")`;
      let serial = 0;
      for (const [kind, schema] of Object.entries(schemas)) {
        const table = `by_${kind}`;
        const Dto = ModelSerializer(schema, { fields: '__all__' });
        const names = dataSource.getMetadata(schema).columns.map(({ databaseName }) => databaseName);
        const dump = () =>
          dataSource.query(
            `SELECT ${names.map((name, at) => `${asText(name)} AS c${at}_${name}`).join()} FROM ${table} ORDER BY 1`,
          );
        await manager.insert(schema, { ...keys[kind][1](++serial), label: 'parent' });
        const parent = await manager.findOneBy(schema, { label: 'parent' });

        const roundTrip = async (values, hasParent, label) => {
          await manager.insert(schema, {
            ...keys[kind][1](++serial),
            ...values,
            ...(hasParent && kind !== 'moment' && { parent }),
          });
          if (type in COLUMNS) {
            const later = type === 'postgres' ? "interval '456 microseconds'" : 'INTERVAL 456 MICROSECOND';
            const moments = ['seen', 'zoned', ...(kind === 'moment' ? ['part'] : [])];
            await dataSource.query(
              `UPDATE ${table} SET ${moments.map((name) => `${name} = ${name} + ${later}`).join()}, changed = changed WHERE version = 1`,
            );
          }
          await dataSource.query(`UPDATE ${table} SET version = 2`);
          const before = await dump();
          for (const instance of await manager.find(schema)) {
            const wire = JSON.parse(JSON.stringify(await validator.serializeAsync(Dto, instance)));
            await validator.save(await validator.validateOrThrow(Dto, wire, { instance }));
          }
          expect(await dump()).toEqual(before);

          // Each kind of key also finds its row, and no other, for a real change.
          await validator.save(await validator.validateOrThrow(Dto, { label }, { instance: parent, partial: true }));
          expect(await manager.countBy(schema, { label })).toBe(1);
          await dataSource.query(`DELETE FROM ${table} WHERE label IS NULL OR label <> '${label}'`);
        };
        await fc.assert(
          fc.asyncProperty(rows, fc.boolean(), (values, hasParent) =>
            roundTrip(values, hasParent, `changed ${serial}`),
          ),
          { ...propertyRuns(kind === 'counter' ? 20 : 3), endOnFailure: true },
        );
      }
    }));
});
