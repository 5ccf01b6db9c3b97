import fc from 'fast-check';
import { Validator } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { propertyRuns } from '../../support/helpers';
import { openPrisma, PROVIDERS } from './project';

const letters = fc.constantFrom(...'aZ0 é"\'\\%_{},😀\n');
const text = (maxLength) => fc.string({ unit: letters, maxLength });
const word = (length) => fc.string({ unit: fc.constantFrom(...'abc123'), minLength: length, maxLength: length });
const integer = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const big = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const decimal = (digits, places) =>
  fc.bigInt({ min: 1n - 10n ** BigInt(digits), max: 10n ** BigInt(digits) - 1n }).map((whole) => `${whole}e-${places}`);
const between = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const moment = between('1000-01-01', '9999-12-31');
const recent = between('1971-01-01', '2037-12-31');
const day = moment.map((date) => new Date(date.toISOString().slice(0, 10)));
const time = between(0, 86_399_999);
const double = fc.integer().map((whole) => whole / 1000);
const bytes = (maxLength, minLength = 0) => fc.uint8Array({ minLength, maxLength });
const shade = fc.constantFrom('LIGHT', 'DARK');
const leaf = fc.oneof(text(5), integer(32), double, fc.boolean());
const json = fc.oneof(
  leaf,
  fc.array(fc.option(leaf), { maxLength: 3 }),
  fc.dictionary(word(2), fc.option(leaf), { maxKeys: 3, noNullPrototype: true }),
);
const listOf = (item) => fc.array(item, { maxLength: 3 });

/** By field: its Prisma type, its SQL type and its values. */
const COLUMNS = {
  sqlite: {
    text: ['String?', 'TEXT', text(20)],
    int: ['Int?', 'INTEGER', integer(32)],
    big: ['BigInt?', 'BIGINT', big],
    float: ['Float?', 'REAL', double],
    decimal: ['Decimal?', 'DECIMAL', decimal(12, 4)],
    flag: ['Boolean?', 'BOOLEAN', fc.boolean()],
    at: ['DateTime?', 'DATETIME', moment],
    json: ['Json?', 'JSONB', json],
    bytes: ['Bytes?', 'BLOB', bytes(8)],
    shade: ['Shade?', 'TEXT', shade],
  },
  postgresql: {
    text: ['String?', 'TEXT', text(20)],
    varchar: ['String? @db.VarChar(5)', 'VARCHAR(5)', text(5)],
    char: ['String? @db.Char(5)', 'CHAR(5)', text(5)],
    uuid: ['String? @db.Uuid', 'UUID', fc.uuid()],
    inet: ['String? @db.Inet', 'INET', fc.oneof(fc.ipV4(), fc.constantFrom('::1', '10.1.0.0/16'))],
    small: ['Int? @db.SmallInt', 'SMALLINT', integer(16)],
    int: ['Int?', 'INTEGER', integer(32)],
    oid: ['Int? @db.Oid', 'OID', fc.nat()],
    big: ['BigInt?', 'BIGINT', big],
    real: ['Float? @db.Real', 'REAL', double],
    float: ['Float?', 'DOUBLE PRECISION', double],
    decimal: ['Decimal?', 'DECIMAL(65, 30)', decimal(50, 30)],
    price: ['Decimal? @db.Decimal(8, 2)', 'DECIMAL(8, 2)', decimal(8, 2)],
    money: ['Decimal? @db.Money', 'MONEY', fc.nat(99_999).map((cents) => `${cents}e-2`)],
    flag: ['Boolean?', 'BOOLEAN', fc.boolean()],
    at: ['DateTime?', 'TIMESTAMP(3)', moment],
    second: ['DateTime? @db.Timestamp(0)', 'TIMESTAMP(0)', recent],
    zoned: ['DateTime? @db.Timestamptz(6)', 'TIMESTAMPTZ(6)', moment],
    day: ['DateTime? @db.Date', 'DATE', day],
    time: ['DateTime? @db.Time(3)', 'TIME(3)', time],
    timetz: ['DateTime? @db.Timetz(3)', 'TIMETZ(3)', time],
    json: ['Json? @db.Json', 'JSON', json],
    jsonb: ['Json?', 'JSONB', json],
    bytes: ['Bytes?', 'BYTEA', bytes(8)],
    shade: ['Shade?', '"Shade"', shade],
    texts: ['String[]', 'TEXT[]', listOf(text(5))],
    uuids: ['String[] @db.Uuid', 'UUID[]', listOf(fc.uuid())],
    ints: ['Int[]', 'INTEGER[]', listOf(integer(32))],
    bigs: ['BigInt[]', 'BIGINT[]', listOf(big)],
    floats: ['Float[]', 'DOUBLE PRECISION[]', listOf(double)],
    prices: ['Decimal[] @db.Decimal(8, 2)', 'DECIMAL(8, 2)[]', listOf(decimal(8, 2))],
    flags: ['Boolean[]', 'BOOLEAN[]', listOf(fc.boolean())],
    ats: ['DateTime[]', 'TIMESTAMP(3)[]', listOf(moment)],
    jsons: ['Json[]', 'JSONB[]', listOf(json)],
    blobs: ['Bytes[]', 'BYTEA[]', listOf(bytes(4))],
    shades: ['Shade[]', '"Shade"[]', listOf(shade)],
  },
  mysql: {
    text: ['String?', 'VARCHAR(191)', text(20)],
    char: ['String? @db.Char(5)', 'CHAR(5)', text(5)],
    longtext: ['String? @db.LongText', 'LONGTEXT', text(20)],
    tiny: ['Int? @db.TinyInt', 'TINYINT', integer(8)],
    medium: ['Int? @db.UnsignedMediumInt', 'MEDIUMINT UNSIGNED', fc.nat(2 ** 24 - 1)],
    int: ['Int?', 'INTEGER', integer(32)],
    year: ['Int? @db.Year', 'YEAR', fc.integer({ min: 1901, max: 2155 })],
    big: ['BigInt?', 'BIGINT', big],
    real: ['Float? @db.Float', 'FLOAT', integer(16).map((whole) => whole / 10)],
    float: ['Float?', 'DOUBLE', double],
    decimal: ['Decimal?', 'DECIMAL(65, 30)', decimal(50, 30)],
    price: ['Decimal? @db.Decimal(8, 2)', 'DECIMAL(8, 2)', decimal(8, 2)],
    flag: ['Boolean?', 'BOOLEAN', fc.boolean()],
    bit: ['Boolean? @db.Bit(1)', 'BIT(1)', fc.boolean()],
    at: ['DateTime?', 'DATETIME(3)', moment],
    stamp: ['DateTime? @db.Timestamp(0)', 'TIMESTAMP(0) NULL', recent],
    day: ['DateTime? @db.Date', 'DATE', day],
    time: ['DateTime? @db.Time(3)', 'TIME(3)', time],
    json: ['Json?', 'JSON', json],
    bytes: ['Bytes?', 'LONGBLOB', bytes(8)],
    varbinary: ['Bytes? @db.VarBinary(8)', 'VARBINARY(8)', bytes(8)],
    binary: ['Bytes? @db.Binary(4)', 'BINARY(4)', bytes(4)],
    shade: ['Shade?', "ENUM ('light one', 'DARK')", shade],
  },
};

/** By model: the parts of its key. A part without values is made by Prisma or the database. */
function keysOf(provider) {
  const own = COLUMNS[provider];
  const [string, binary] = provider === 'mysql' ? ['VARCHAR(191)', 'VARBINARY(8)'] : ['TEXT', own.bytes[1]];
  return {
    Counted: { id: ['Int @default(autoincrement())', '$serial'] },
    Cuid: { id: ['String @default(cuid())', string] },
    Uuid: {
      id:
        provider === 'postgresql' ? ['String @default(uuid()) @db.Uuid', 'UUID'] : ['String @default(uuid())', string],
    },
    Named: { id: ['String', string, text(8).map((name) => `${name}.`)] },
    Big: { id: ['BigInt', 'BIGINT', big] },
    Dated: { id: ['DateTime', '$moment', moment] },
    Priced: { id: ['Decimal', own.decimal[1], decimal(9, 2)] },
    Binary: { id: [`Bytes${provider === 'mysql' ? ' @db.VarBinary(8)' : ''}`, binary, bytes(8, 4)] },
    Paired: { shade: ['Shade', own.shade[1], shade], place: ['BigInt', 'BIGINT', big] },
  };
}

const each = (object, write, separator = '\n') =>
  Object.entries(object)
    .map(([name, value]) => write(name, value))
    .join(separator);

/** `Wide` has every column type. Each kind of key has a model, and a model `…Child` that refers to it. */
function schemaOf(provider) {
  const keyed = (model, parts) => {
    const [names, references] = [each(parts, (name) => name, ', '), each(parts, (name) => `${name}Key`, ', ')];
    const isSingle = !names.includes(',');
    const plain = (type) => type.replace(/ @default\(\w+\(\)\)/, '');
    return {
      models: `
        model ${model} {
          ${each(parts, (name, [type]) => `${name} ${type}${isSingle ? ' @id' : ''}`)}
          note      String
          updatedAt DateTime @updatedAt
          children  ${model}Child[]
          ${isSingle ? '' : `@@id([${names}])`}
        }
        model ${model}Child {
          id        Int      @id @default(autoincrement())
          ${each(parts, (name, [type]) => `${name}Key ${plain(type)}`)}
          parent    ${model} @relation(fields: [${references}], references: [${names}])
          updatedAt DateTime @updatedAt
        }`,
      tables: `
        CREATE TABLE "${model}" (${each(parts, (name, [, type]) => `${name} ${type}`, ', ')}, note TEXT,
          "updatedAt" $moment${parts.id?.[1] === '$serial' ? '' : `, PRIMARY KEY (${names})`});
        CREATE TABLE "${model}Child" (id $serial, "updatedAt" $moment,
          ${each(parts, (name, [, type]) => `"${name}Key" ${type.replace('$serial', 'INTEGER')}`, ', ')});`,
    };
  };
  const all = Object.entries(keysOf(provider)).map((entry) => keyed(...entry));
  return {
    models: `
      enum Shade {
        LIGHT @map("light one")
        DARK
      }
      model Wide {
        id Int @id @default(autoincrement())
        ${each(COLUMNS[provider], (name, [type]) => `${name} ${type}`)}
        updatedAt DateTime @updatedAt
      }
      ${all.map(({ models }) => models).join('')}`,
    tables: `
      ${provider === 'postgresql' ? `CREATE TYPE "Shade" AS ENUM ('light one', 'DARK');` : ''}
      CREATE TABLE "Wide" (id $serial, ${each(COLUMNS[provider], (name, [, type]) => `"${name}" ${type}`, ', ')},
        "updatedAt" $moment);
      ${all.map(({ tables }) => tables).join('')}`,
  };
}

const AS_TEXT = {
  sqlite: (name) => `quote("${name}")`,
  postgresql: (name) => `CAST("${name}" AS text)`,
  mysql: (name) => `HEX(CONCAT("${name}"))`,
};
const LONG_AGO = new Date('2001-02-03T04:05:06.789Z');

describe.each(PROVIDERS)('on %s', (provider) => {
  let on, validator;
  beforeAll(async () => {
    on = await openPrisma(provider, schemaOf(provider));
    validator = new Validator({ store: prismaStore(on.prisma, on.models) });
  });
  afterAll(() => on.close());

  const delegateOf = (model) => on.prisma[model[0].toLowerCase() + model.slice(1)];
  const dtoOf = (model) => ModelSerializer(on.models[model], { fields: '__all__' });
  const create = (model, data) => delegateOf(model).create({ data: { ...data, updatedAt: LONG_AGO } });
  const inSql = (model, { columns } = storeOf().describe(on.models[model])) =>
    on.query(
      `SELECT ${columns.map((name) => `${AS_TEXT[provider](name)} AS "${name}"`)} FROM "${model}" ORDER BY "${columns[0]}"`,
    );
  const storeOf = () => prismaStore(on.prisma, on.models);
  const shown = async (Dto, row) => {
    const copy = { ...row };
    await validator.loadRelations(Dto, copy);
    return JSON.parse(JSON.stringify(validator.serialize(Dto, copy)));
  };
  const update = async (Dto, input, instance) =>
    validator.save(await validator.validateOrThrow(Dto, input, { instance, many: Array.isArray(instance) }));

  /** Sends the rows back as they are shown, each alone and all together. */
  async function expectUnchanged(model, rows) {
    const [Dto, before] = [dtoOf(model), await inSql(model)];
    const inputs = await Promise.all(rows.map((row) => shown(Dto, row)));
    for (const [index, row] of rows.entries()) await update(Dto, inputs[index], { ...row });
    await update(
      Dto,
      inputs,
      rows.map((row) => ({ ...row })),
    );
    expect(await inSql(model)).toEqual(before);
  }

  const wideRow = fc.record(
    Object.fromEntries(Object.entries(COLUMNS[provider]).map(([name, [, , values]]) => [name, values])),
    { requiredKeys: [], noNullPrototype: true },
  );

  test('a row of every column type that is sent back as it was shown stays as it is', async () => {
    const property = fc.asyncProperty(wideRow, wideRow, async (first, second) => {
      await on.prisma.wide.deleteMany();
      await expectUnchanged('Wide', [await create('Wide', first), await create('Wide', second)]);
    });
    await fc.assert(property, propertyRuns(20));
  });

  test('what a row shows gives another row the same values, by each way of writing', async () => {
    const texts = Object.keys(COLUMNS[provider]).filter((name) => /^(?:text|varchar|char|longtext)/.test(name));
    const exact = { trimWhitespace: false, allowBlank: true };
    const overrides = Object.fromEntries(texts.filter((name) => name !== 'texts').map((name) => [name, exact]));
    const fields = ['id', ...Object.keys(COLUMNS[provider]).filter((name) => !['texts', 'inet'].includes(name))];
    const Dto = ModelSerializer(on.models.Wide, { fields, overrides });
    const property = fc.asyncProperty(wideRow, async (data) => {
      await on.prisma.wide.deleteMany();
      const input = await shown(Dto, await create('Wide', data));
      const blanks = [await create('Wide', {}), await create('Wide', {}), await create('Wide', {})];
      await update(Dto, input, blanks.pop());
      await update(
        Dto,
        blanks.map(({ id }) => ({ ...input, id })),
        blanks,
      );
      await validator.save(await validator.validateOrThrow(Dto, input));
      await validator.save(await validator.validateOrThrow(Dto, [input, input], { many: true }));
      // A list that was never set is NULL, which the client shows as empty.
      const [original, ...copies] = (await inSql('Wide', { columns: fields })).map(({ id: _id, ...row }) =>
        Object.entries(row).map(([name, value]) => [
          name,
          value ?? (COLUMNS[provider][name][0].includes('[]') ? '{}' : null),
        ]),
      );
      expect(copies).toEqual(copies.map(() => original));
    });
    await fc.assert(property, propertyRuns(12));
  });

  test('a key with spaces around it names its own row', async () => {
    await on.prisma.named.deleteMany();
    const rows = [await create('Named', { id: 'a', note: 'old' }), await create('Named', { id: ' a', note: 'old' })];
    await update(dtoOf('Named'), [{ id: ' a', note: 'new' }], rows);
    expect(await on.prisma.named.findMany({ where: { note: 'new' } })).toMatchObject([{ id: ' a' }]);
  });

  test.each(Object.entries(keysOf(provider)))(
    'a key of the kind %s survives, and so does a relation to it',
    async (model, parts) => {
      const chosen = Object.entries(parts).flatMap(([name, [, , values]]) => (values ? [[name, values]] : []));
      const key = fc.record(Object.fromEntries(chosen), { noNullPrototype: true });
      const property = fc.asyncProperty(key, key, async (first, second) => {
        fc.pre(chosen.length === 0 || fc.stringify(first).toLowerCase() !== fc.stringify(second).toLowerCase());
        const child = `${model}Child`;
        for (const name of [child, model]) await delegateOf(name).deleteMany();
        const [parents, children] = [[], []];
        for (const own of [first, second]) {
          const parent = await create(model, { ...own, note: 'old' });
          parents.push(parent);
          children.push(
            await create(child, Object.fromEntries(Object.keys(parts).map((name) => [`${name}Key`, parent[name]]))),
          );
        }
        await expectUnchanged(model, parents);
        await expectUnchanged(child, children);

        // The key that a row shows finds that row, to change it and to refer to it.
        const [Dto, ChildDto] = [dtoOf(model), dtoOf(child)];
        const inputs = await Promise.all(parents.map(async (row) => ({ ...(await shown(Dto, row)), note: 'new' })));
        await update(Dto, inputs, parents);
        expect(await delegateOf(model).count({ where: { note: 'new' } })).toBe(2);
        await update(ChildDto, await shown(ChildDto, children[1]), children[0]);
        const [moved, other] = await inSql(child, { columns: Object.keys(parts).map((name) => `${name}Key`) });
        expect(moved).toEqual(other);
        await delegateOf(child).deleteMany();
        await storeOf().remove(on.models[model], parents);
        expect(await inSql(model)).toEqual([]);
      });
      await fc.assert(property, propertyRuns(3));
    },
  );
});
