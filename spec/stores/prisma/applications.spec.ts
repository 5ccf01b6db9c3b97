// What the schemas and client extensions of real applications have.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { CountField, ExistsField, is, toJsonSchema, NestedField, ValidationError, Validator } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { codes, pause, range, refusalOf } from '../../support/helpers';
import { fromPrismaHome, openPrisma, PROVIDERS } from './project';

const MODELS = `
  model Farm {
    id     Int     @id @default(autoincrement())
    /// What the farm is called.
    /// @zod.string.min(3, { message: "Too short :)" })
    code   String  @unique
    /// [FarmNotes]
    notes  Json?
    /// Write to help@farm.example, or to @ann. @DtoReadOnly
    /// @Validator.Matches({
    ///   pattern: "x"
    /// })
    /// @deprecated Use notes.
    remark String?
    barns  Barn[]
    goats  Goat[]
    signs  Sign[]
  }
  model Barn {
    id     Int     @id @default(autoincrement())
    farmId Int
    farm   Farm    @relation(fields: [farmId], references: [id])
    goats  Goat[]
    stalls Stall[]
    @@unique([id, farmId])
  }
  model Goat {
    id     Int    @id @default(autoincrement())
    name   String
    farmId Int
    farm   Farm   @relation(fields: [farmId], references: [id])
    barnId Int?
    barn   Barn?  @relation(fields: [barnId, farmId], references: [id, farmId])
  }
  model Stall {
    id     Int  @id @default(autoincrement())
    barnId Int
    farmId Int
    barn   Barn @relation(fields: [barnId, farmId], references: [id, farmId])
  }
  model Sign {
    id       Int    @id @default(autoincrement())
    farmCode String
    farm     Farm   @relation(fields: [farmCode], references: [code])
  }`;

const TABLES = `
  CREATE TABLE "Farm" (id $serial, code VARCHAR(30) NOT NULL UNIQUE, notes $json, remark TEXT);
  CREATE TABLE "Barn" (id $serial, "farmId" INTEGER NOT NULL REFERENCES "Farm" (id), UNIQUE (id, "farmId"));
  CREATE TABLE "Goat" (id $serial, name VARCHAR(30) NOT NULL CHECK (name <> 'Wolf'),
    "farmId" INTEGER NOT NULL REFERENCES "Farm" (id), "barnId" INTEGER,
    FOREIGN KEY ("barnId", "farmId") REFERENCES "Barn" (id, "farmId"));
  CREATE TABLE "Stall" (id $serial, "barnId" INTEGER NOT NULL, "farmId" INTEGER NOT NULL,
    FOREIGN KEY ("barnId", "farmId") REFERENCES "Barn" (id, "farmId"));
  CREATE TABLE "Sign" (id $serial, "farmCode" VARCHAR(30) NOT NULL REFERENCES "Farm" (code));`;

const LEAVES = 'outside the transaction of the save';

describe.each(PROVIDERS)('on %s', (provider) => {
  let on, prisma, models;
  beforeAll(async () => ({ prisma, models } = on = await openPrisma(provider, { models: MODELS, tables: TABLES })));
  afterAll(() => on.close());
  beforeEach(async () => {
    for (const table of ['Sign', 'Stall', 'Goat', 'Barn', 'Farm']) await on.query(`DELETE FROM "${table}"`);
    await on.query(`INSERT INTO "Farm" (id, code, notes) VALUES (-1, 'hill', '[1]'), (-2, 'dale', '[2]')`);
    await on.query(`INSERT INTO "Barn" (id, "farmId") VALUES (-1, -1), (-2, -2)`);
  });

  const dto = (model, fields, options) => ModelSerializer(models[model], { fields, ...options });
  const through = (client, settings) => new Validator({ store: prismaStore(client, models), ...settings });
  const write = async (client, Dto, input, { extra, ...options } = {}) => {
    const validator = through(client);
    const partial = options.instance !== undefined;
    const data = await validator.validateOrThrow(Dto, input, { many: Array.isArray(input), partial, ...options });
    return validator.save(data, { extra });
  };
  const farms = () => prisma.farm.findMany({ orderBy: { code: 'desc' } });
  const farmCodes = async () => (await farms()).map(({ code }) => code);
  const withGoats = () => {
    const GoatDto = dto('Goat', ['name']);
    class Dto extends dto('Farm', ['code']) {
      @NestedField(() => GoatDto, { many: true }) goats;
    }
    return Dto;
  };

  describe('relations that share a column', () => {
    const goats = () => prisma.goat.findMany({ select: { farmId: true, barnId: true } });

    test('must agree on it', async () => {
      const Dto = dto('Goat', ['name', 'farm', 'barn']);
      await expect(write(prisma, Dto, { name: 'Clover', farm: -1, barn: -2 })).rejects.toThrow(ValidationError);
      const instance = await write(prisma, Dto, { name: 'Clover', farm: -2, barn: -2 });
      await expect(write(prisma, Dto, { barn: -1 }, { instance })).rejects.toThrow(ValidationError);
      expect(await goats()).toEqual([{ farmId: -2, barnId: -2 }]);
    });

    test('the columns of a composite foreign key are not needed beside their relation', async () => {
      const stall = await write(prisma, dto('Stall', ['id', 'barnId', 'farmId', 'barn']), { barn: -2 });
      expect(await prisma.stall.findMany()).toEqual([{ id: stall.id, barnId: -2, farmId: -2 }]);
    });

    test('keep it when the optional one is null', async () => {
      const Dto = dto('Goat', ['name', 'farm', 'barn']);
      await write(prisma, Dto, { name: 'Clover', farm: -1, barn: null });
      await write(
        prisma,
        Dto,
        { barn: null },
        { instance: await write(prisma, Dto, { name: 'Fern', farm: -1, barn: -1 }) },
      );
      expect(await goats()).toEqual(range(2).map(() => ({ farmId: -1, barnId: null })));
    });
  });

  describe('JSON', () => {
    const countWith = (name) => prisma.farm.count({ where: { notes: { equals: on.Prisma[name] } } });

    test.each([1, 2])("Prisma's markers of null mean what they do in the client (%i rows)", async (count) => {
      for (const name of ['JsonNull', 'DbNull', 'JsonNull']) {
        const instance = (await farms()).slice(0, count);
        const input = instance.map(({ id }) => ({ id }));
        const extra = { notes: on.Prisma[name] };
        const rows = await write(prisma, dto('Farm', ['id']), input, { instance, extra });
        expect([await countWith(name), rows[0].notes]).toEqual([count, null]);
      }
      const extra = { notes: on.Prisma.AnyNull };
      await expect(write(prisma, dto('Farm', ['code']), { code: 'moor' }, { extra })).rejects.toThrow('AnyNull');
    });

    test('null clears an optional field', async () => {
      await write(prisma, dto('Farm', ['notes']), { notes: null }, { instance: (await farms())[0] });
      expect(await countWith('DbNull')).toBe(1);
    });

    test("a value that looks like a part of Prisma's protocol is stored as it came", async () => {
      const odd = [
        { __prismaRawParameters__: true, values: 'other' },
        { $type: 'Param', value: 'x' },
        { $type: 'Raw', value: 1 },
        { prisma__type: 'date', prisma__value: 'x' },
        { set: { equals: 1 } },
        'AnyNull',
      ];
      const Dto = dto('Farm', ['code', 'notes']);
      for (const [index, notes] of [...odd, ...odd.map((value) => ({ within: [value] }))].entries()) {
        const [first, second] = await write(
          prisma,
          Dto,
          ['a', 'b'].map((name) => ({ code: `${name}${index}`, notes: 0 })),
        );
        await write(prisma, Dto, { notes }, { instance: first });
        const third = await write(prisma, Dto, { code: `c${index}`, notes });
        await write(
          prisma,
          Dto,
          ['d', 'e'].map((name) => ({ code: `${name}${index}`, notes })),
        );
        const text = provider === 'mysql' ? 'CAST(notes AS CHAR)' : 'CAST(notes AS text)';
        const stored = await on.query(
          `SELECT ${text} AS notes FROM "Farm" WHERE code LIKE '_${index}' AND id <> ${second.id}`,
        );
        expect(stored.map((row) => JSON.parse(row.notes))).toEqual(range(4).map(() => notes));
        expect([first.notes, third.notes]).toEqual([notes, notes]);
      }
    });
  });

  describe('an extension that leaves the transaction', () => {
    const everywhere = (hook) => ({ query: { $allOperations: hook } });
    const onModels = (hook) => ({ query: { $allModels: { $allOperations: hook } } });
    const inBatch = async ({ args, query }) =>
      (await prisma.$transaction([prisma.$queryRaw`SELECT 1`, query(args)]))[1];
    const inOwnTransaction = ({ model, operation, args }) =>
      prisma.$transaction((tx) => (model ? tx[model][operation](args) : tx[operation](...args)));
    const onOuterClient = ({ model, operation, args }) => prisma[model][operation](args);

    test.each([
      ['in a batch', () => everywhere(inBatch)],
      ['in a batch, for models only', () => onModels(inBatch)],
      ['in a batch, for one operation', () => ({ query: { goat: { create: inBatch } } })],
      // There the extension's transaction would wait for the save's.
      ...(provider === 'sqlite' ? [] : [['in a transaction of its own', () => everywhere(inOwnTransaction)]]),
      ...(provider === 'sqlite' ? [] : [['on the outer client', () => onModels(onOuterClient)]]),
    ])('is refused before it writes: %s', async (_, extension) => {
      const client = prisma.$extends(extension());
      expect(codes(await through(client).validate(withGoats(), { code: 'hill', goats: [] }))).toEqual(['code: unique']);
      await expect(write(client, withGoats(), { code: 'moor', goats: [{ name: 'Fern' }] })).rejects.toThrow(LEAVES);
      expect([await farmCodes(), await prisma.goat.count()]).toEqual([['hill', 'dale'], 0]);
    });

    test("is refused within the application's transaction too", async () => {
      const client = prisma.$extends({ query: { farm: { create: inBatch } } });
      const saving = client.$transaction((tx) => write(tx, dto('Farm', ['code']), { code: 'moor' }));
      await expect(saving).rejects.toThrow(LEAVES);
      expect(await farmCodes()).toEqual(['hill', 'dale']);
    });

    test('works where it passes on the calls of a transaction', async () => {
      const client = prisma.$extends(
        everywhere((call) => (call.__internalParams.transaction ? call.query(call.args) : inBatch(call))),
      );
      const input = (name) => ({ code: 'moor', goats: [{ name }] });
      await expect(write(client, withGoats(), input('Wolf'))).rejects.toThrow(ValidationError);
      await write(client, withGoats(), input('Fern'));
      expect(await farmCodes()).toEqual(['moor', 'hill', 'dale']);
    });

    if (provider !== 'sqlite')
      test('for one operation on the outer client is reported, and from then on refused beforehand', async () => {
        const client = prisma.$extends({ query: { farm: { create: onOuterClient } } });
        for (const code of ['moor', 'fell'])
          await expect(write(client, dto('Farm', ['code']), { code })).rejects.toThrow('runs Farm.create outside');
        expect(await farmCodes()).not.toContain('fell');
      });

    if (provider === 'postgresql')
      test('does not wait for ever for the row that the save has locked', async () => {
        let stray;
        const client = prisma.$extends({ query: { farm: { update: (call) => (stray = onOuterClient(call).then()) } } });
        const saving = write(client, dto('Farm', ['remark']), { remark: 'x' }, { instance: (await farms())[0] });
        await expect(saving).rejects.toThrow('runs Farm.update outside');
        await stray;
      });
  });

  describe('a computed field in place of a column', () => {
    const showing = (property, compute) =>
      prisma.$extends({ result: { farm: { [property]: { needs: { [property]: true }, compute } } } });
    const shouting = () => showing('code', ({ code }) => code.toUpperCase());

    test('does not reach a foreign key', async () => {
      const Dto = dto('Sign', ['farm']);
      const instance = await write(shouting(), Dto, { farm: -1 });
      expect((await prisma.sign.findFirst()).farmCode).toBe('hill');
      await write(shouting(), Dto, { farm: -2 }, { instance });
      await expect(write(shouting(), dto('Sign', ['farmCode']), { farmCode: 'hill' })).rejects.toThrow(
        'computed field',
      );
      expect(await prisma.sign.findMany()).toEqual([{ id: instance.id, farmCode: 'dale' }]);
    });

    test('may retype the primary key, but not change it', async () => {
      const [same, other] = [showing('id', ({ id }) => id), showing('id', ({ id }) => id - 1)];
      await write(same, withGoats(), { code: 'moor', goats: [{ name: 'Fern' }] });
      await write(same, dto('Barn', ['farm']), { farm: -1 });
      await expect(write(other, dto('Barn', ['farm']), { farm: -1 })).rejects.toThrow('primary key of Farm');
      const far = showing('id', ({ id }) => id + 1000);
      await expect(write(far, dto('Farm', ['code']), { code: 'fell' })).rejects.toThrow('primary key of Farm');
      expect(await farmCodes()).toEqual(['moor', 'hill', 'dale']);
    });
  });

  describe.each([
    ['a plain where', { name: { not: 'Shy' } }],
    ['a where that only the client can read', { NOT: { name: { startsWith: 'Sh' } } }],
  ])('rows that are hidden by %s', (_, where) => {
    const hiding = () =>
      prisma.$extends({
        query: { goat: { findMany: ({ args, query }) => query({ ...args, where: { AND: [args.where, where] } }) } },
      });
    beforeEach(() =>
      prisma.goat.createMany({
        data: [{ name: 'Fern', farmId: -1 }, ...range(2).map(() => ({ name: 'Shy', farmId: -2 }))],
      }),
    );

    test('are not counted', async () => {
      class Dto extends dto('Farm', ['code']) {
        @CountField('goats') herd;
        @ExistsField('goats') isGrazed;
      }
      expect(await through(hiding()).serializeAsync(Dto, await farms(), { many: true })).toEqual([
        { code: 'hill', herd: 1, isGrazed: true },
        { code: 'dale', herd: 0, isGrazed: false },
      ]);
    });

    test('have no say in an order', async () => {
      const order = [
        { property: 'goats', count: {}, descending: true },
        { property: 'id', descending: false },
      ];
      const codesBy = async (client) =>
        (await prismaStore(client, models).list({ model: models.Farm, where: {}, order })).map(({ row }) => row.code);
      expect([await codesBy(prisma), await codesBy(hiding())]).toEqual([
        ['dale', 'hill'],
        ['hill', 'dale'],
      ]);
    });
  });

  test('with read replicas, lists and counts are one statement there, and all else is on the primary', async () => {
    const replica = await openPrisma(provider, { models: MODELS, tables: TABLES });
    try {
      await replica.prisma.farm.createMany({ data: range(50).map((at) => ({ code: `lagging ${at}` })) });
      const { readReplicas } = jest.requireActual('@prisma/extension-read-replicas');
      const client = prisma.$extends(readReplicas({ replicas: [replica.prisma] }));
      const store = prismaStore(client, models);
      const { result, queries } = await replica.queriesOf(async () => [
        await store.count(models.Farm, {}),
        (await store.list({ model: models.Farm, where: {}, order: [{ property: 'id' }], limit: 2 })).length,
      ]);
      expect([result, queries.length]).toEqual([[50, 2], 2]);

      const saving = () =>
        write(
          client,
          dto('Barn', ['farm']),
          range(20).map(() => ({ farm: -1 })),
        );
      const onReplica = await replica.queriesOf(() => on.queriesOf(saving));
      expect(onReplica.queries).toEqual([]);
      expect(onReplica.result.queries.length).toBeLessThan(10);
      expect(await client.$transaction((tx) => prismaStore(tx, models).count(models.Farm, {}))).toBe(2);
    } finally {
      await replica.close();
    }
  });

  test('a scope may list 70,000 keys', async () => {
    const ids = range(70_000).map((index) => -2 - index);
    const validator = through(prisma, { scopes: [[models.Farm, () => ({ id: is.in(ids) })]] });
    const rows = [{ farmId: -1 }, { farmId: -2 }];
    expect(codes(await validator.validate(dto('Barn', ['farmId']), rows, { many: true }))).toEqual([
      '0.farmId: does_not_exist',
    ]);
  });

  describe('transactions', () => {
    test("a refused save leaves the application's transaction usable, and a rollback undoes one that succeeded", async () => {
      const run = (end) =>
        prisma.$transaction(async (tx) => {
          const refused = write(tx, withGoats(), { code: 'fell', goats: [{ name: 'Wolf' }] });
          await expect(refused).rejects.toThrow(ValidationError);
          await write(tx, withGoats(), { code: 'moor', goats: [{ name: 'Fern' }] });
          end();
        });
      await expect(run(() => JSON.parse(''))).rejects.toThrow(SyntaxError);
      expect(await farmCodes()).toEqual(['hill', 'dale']);
      await run(() => undefined);
      expect(await farmCodes()).toEqual(['moor', 'hill', 'dale']);
    });

    test('a save whose transaction expires after its last statement fails, as the fault of the server', async () => {
      class Slow extends dto('Farm', ['code']) {
        static async create(data, { store }) {
          const row = await store.client.farm.create({ data: { ...data } });
          await pause(500);
          return row;
        }
      }
      const validator = new Validator({ store: prismaStore(prisma, models, { timeout: 300 }) });
      const saves = [
        async () => validator.save(await validator.validateOrThrow(Slow, { code: 'moor' })),
        () => prisma.$transaction((tx) => write(tx, Slow, { code: 'moor' }), { timeout: 300 }),
      ];
      for (const save of saves) await expect(save()).rejects.toMatchObject({ code: 'P2028' });
      expect(await farmCodes()).toEqual(['hill', 'dale']);
    });

    if (provider === 'postgresql') {
      test('a save fails where a hook has swallowed the error that aborted its transaction', async () => {
        class Careless extends dto('Farm', ['code']) {
          static async create(data, { store }) {
            const row = await store.client.farm.create({ data: { ...data } });
            await store.client.farm.create({ data: { code: 'hill' } }).catch(() => undefined);
            return row;
          }
        }
        await expect(write(prisma, Careless, { code: 'moor' })).rejects.toThrow();
        expect(await farmCodes()).toEqual(['hill', 'dale']);
      });

      test('an updated row needs no reading back, unless a trigger or a view may have changed it since', async () => {
        const store = prismaStore(prisma, models);
        const change = async (remark) =>
          (await store.update(models.Farm, [{ instance: (await farms())[0], values: { remark } }]))[0];
        expect(store.isAsStored(await change('first'))).toBe(true);
        await on.query('CREATE FUNCTION idle() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$');
        await on.query('CREATE TRIGGER later AFTER UPDATE ON "Farm" FOR EACH ROW EXECUTE FUNCTION idle()');
        expect(store.isAsStored(await change('second'))).toBe(false);
        await on.query('DROP TRIGGER later ON "Farm"');
        await on.query('ALTER TABLE "Farm" RENAME TO land');
        await on.query('CREATE VIEW "Farm" AS SELECT * FROM land');
        try {
          expect(store.isAsStored(await change('third'))).toBe(false);
        } finally {
          await on.query('DROP VIEW "Farm"');
          await on.query('ALTER TABLE land RENAME TO "Farm"');
        }
      });

      test('a scoped update takes a lock and a write, and a create a write and a read', async () => {
        const validator = through(prisma, { scopes: [[models.Farm, () => ({ remark: 'ours' })]] });
        const statementsOf = async (input, options) => {
          const data = await validator.validateOrThrow(dto('Farm', ['code']), input, options);
          const { result, queries } = await on.queriesOf(() => validator.save(data));
          return [result, queries.map((text) => text.split(' ')[0]).filter((word) => word !== 'BEGIN')];
        };
        const [instance, creating] = await statementsOf({ code: 'moor' });
        const [, updating] = await statementsOf({ code: 'fell' }, { instance });
        expect([creating, updating]).toEqual([
          ['INSERT', 'SELECT', 'COMMIT'],
          ['SELECT', 'UPDATE', 'COMMIT'],
        ]);
      });

      test('one connection serves overlapping saves, extensions and refusals included', async () => {
        const client = on
          .connect({}, { poolSize: 1 })
          .$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
        const Unchecked = dto('Farm', ['code'], { overrides: { code: { unique: false } } });
        const outcomes = await Promise.all([
          ...range(4).map((at) => refusalOf(write(client, withGoats(), { code: `n${at}`, goats: [{ name: 'Fern' }] }))),
          refusalOf(write(client, Unchecked, { code: 'hill' })),
        ]);
        expect(outcomes).toEqual([...range(4).map(() => 'saved'), 'code: unique']);
      });
    }
  });

  if (provider === 'sqlite') {
    test("other generators' annotations stay out of descriptions", () => {
      const { properties } = toJsonSchema(dto('Farm', ['code', 'notes', 'remark']));
      expect(Object.values(properties).map(({ description }) => description)).toEqual([
        'What the farm is called.',
        undefined,
        'Write to help@farm.example, or to @ann.\n@deprecated Use notes.',
      ]);
    });

    test.each([
      ['5.22.0', {}, '5.22.0'],
      ['6.15.0', { adapter: {} }, '6.15.0'],
      ['6.19.3', {}, '6.19.3 without a driver adapter'],
    ])('a client of %s is refused, with the versions that work', (_clientVersion, _engineConfig, found) => {
      expect(() => prismaStore({ _clientVersion, _engineConfig }, undefined)).toThrow(
        `cannot work with @prisma/client ${found}. Use @prisma/client 7.0 or later, or 6.16 or later with a driver adapter`,
      );
    });

    test("the generator's output of 0.2.0 still opens", async () => {
      const source = readFileSync(join(__dirname, 'models-of-0.2.0.txt'), 'utf8');
      const module = { exports: {} };
      new Function('module', 'require', transformSync(source, { loader: 'ts', format: 'cjs' }).code)(
        module,
        fromPrismaHome,
      );
      const frozen = module.exports.models;
      const validator = new Validator({ store: prismaStore(prisma, frozen) });
      const Dto = ModelSerializer(frozen.Farm, { fields: ['code', 'notes', 'barns'] });
      expect(codes(await validator.validate(Dto, { code: 'hill' }))).toEqual(['code: unique']);
      const farm = await validator.save(
        await validator.validateOrThrow(Dto, { code: 'moor', notes: null, barns: [-1] }),
      );
      expect(validator.serialize(Dto, farm)).toEqual({ code: 'moor', notes: null, barns: [-1] });
      expect(await prisma.farm.count({ where: { notes: { equals: on.Prisma.DbNull } } })).toBe(1);
    });
  }
});
